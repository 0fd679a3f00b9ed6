package codes

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"

	"rbglab/device/internal/grid"
	"rbglab/internal/advice"
	"rbglab/internal/format/word"
)

// enoughLevels is the fewest different values that show a habit.
const enoughLevels = 17

// Meaning is what a format's numbers are.
type Meaning int

// The meanings. Fractions are volts in any case.
const (
	MaybePadded Meaning = iota // integers may be padded codes
	Plain                      // integers are codes as they stand, unless they do not fit
	Volts                      // even if they happen to be integers
)

// Source is what is known of some numbers, other than their values.
type Source struct {
	Word       word.Format // how they are stored
	Holds      Meaning
	HeaderBits int    // the ADC's width, if a header gives it
	Altered    string // what they are, such as "an averaged trace", if not plain samples
	Live       bool   // the survey was of a port's first moments, so the scale must leave room

	Bits     int // the ADC's width, if the user gives it
	Quantize bool
}

// Choose finds how to get true codes from a source. It calls survey only if it needs the values.
func Choose(src Source, survey func() (*Survey, error)) (Scale, error) {
	width := cmp.Or(src.Bits, 8)
	if src.Word.Size == 1 && src.Altered == "" && width >= 8 {
		return AsTheyStand(width, src.Word.Signed), nil
	}
	values, err := survey()
	if err != nil {
		return Scale{}, err
	}
	c := chooser{Source: src, Survey: values}
	if !values.tooMany() {
		c.sorted = slices.Sorted(maps.Keys(values.levels))
	}
	s, err := c.trueScale()
	switch {
	case src.Altered != "" && !src.Quantize:
		return Scale{}, c.advise(fmt.Errorf("this is %s, not ADC codes", src.Altered))
	case err != nil && (!src.Quantize || src.Live):
		return Scale{}, c.advise(err)
	case err != nil, src.Altered != "" && s.Bits > width:
		step := (values.highest - values.lowest) / float64(int(1)<<width-1)
		s = Scale{Bits: width, grid: grid.Grid{Origin: values.lowest, Step: cmp.Or(step, 1)}, rounds: true}
		if stray := c.findStray(); stray != nil {
			s = s.noted("%v, so rounding leaves them few codes", stray)
		}
		return s.noted("not true ADC codes: %v rounded %s to %d bits",
			advice.Quantize, cmp.Or(src.Altered, "the values"), width), nil
	case src.Altered != "":
		s.Notes = []advice.Text{advice.Textf("not true ADC codes: this is %s", src.Altered)}
	}
	return s, nil
}

type chooser struct {
	Source
	*Survey
	sorted []float64 // the different values; nil if they are too many
}

// trueScale returns the scale of the ADC that made the values.
func (c chooser) trueScale() (Scale, error) {
	if c.fractions || c.Holds == Volts {
		return c.voltScale(cmp.Or(c.Bits, c.HeaderBits))
	}
	s, ok := c.integerScale()
	if !ok {
		return s, c.errWide()
	}
	if levels := (c.highest-c.lowest)/s.grid.Step + 1; c.HeaderBits > 0 && levels > math.Ldexp(1, c.HeaderBits) {
		return s, c.errFiner()
	}
	return s, nil
}

func (c chooser) errFiner() error {
	return fmt.Errorf("the values have finer steps than the scope's %d-bit ADC, "+
		"so they were averaged, filtered or interpolated", c.HeaderBits)
}

func (c chooser) integerScale() (Scale, bool) {
	signedWords := c.Word.Size <= 2 && c.Word.Signed
	standing, fits := AsTheyStand(0, false).fitted(c.Survey, c.Bits, signedWords)
	if s, ok := c.repeatedScale(); ok && (!fits || c.Holds != Plain) {
		return s, true
	}
	g, exact, padded := grid.Padding(c.sorted)
	if c.Live && !exact && c.Bits == 0 && len(c.sorted) < 4*enoughLevels {
		padded = false // a wrong guess would last, and a port's opening may be short
	}
	step := math.Ldexp(1, MaxBits-c.Bits)
	if !fits && c.Bits != 0 && (!padded || c.Live) && c.Word.Size == 2 &&
		!slices.ContainsFunc(c.sorted, func(v float64) bool { return math.Mod(v, step) != 0 }) {
		g = grid.Grid{Step: step} // the width explains even a few levels
		exact = true
		padded = true
	}
	switch {
	case !padded && !fits:
		return c.offsetScale()
	case !padded:
		if step := grid.UsualStep(c.sorted); step > 1 {
			return standing.noted("nearly all values are %g apart, as padded codes are, but a few are not, "+
				"so all are taken as they stand: look for damage", step), true
		}
		if c.Bits == 0 && c.Partial {
			return standing.noted("the ADC's width is taken for 16 bits: give %v if it is less", advice.ADCBits), true
		}
		if c.Bits == 0 && standing.Bits != 8*c.Word.Size && (c.Word.Size <= 2 || standing.Bits > 8) {
			return standing.noted("taken for an ADC of %d bits, going by the values: %v sets the width",
				standing.Bits, advice.ADCBits), true
		}
		return standing, true
	case fits && c.Holds == Plain:
		return standing.noted("all values are %.6g apart but are taken as they stand: "+
			"if they are padded codes, give the true width with %v", g.Step, advice.ADCBits), true
	case fits && c.Bits != 0 && (c.Bits == MaxBits || g.Step < 0.9*math.Ldexp(1, MaxBits-c.Bits)):
		// The step is not that of such an ADC's padding: its low bits are stuck.
		return standing, true
	}
	s, ok := c.paddedScale(g, exact, signedWords)
	const note = "padding removed: the words are %.6g apart, and give %d-bit codes"
	if fits {
		return s.noted(note+" (%v keeps the words)", g.Step, s.Bits, advice.ADCBits.To(MaxBits)), ok
	}
	return s.noted(note, g.Step, s.Bits), ok
}

func (c chooser) paddedScale(g grid.Grid, exact, signedWords bool) (Scale, bool) {
	width := c.Bits
	// Padding that fills a 16-bit word leaves the ADC's width; a step of 2 or 3 is no such padding.
	if width == 0 && c.Word.Size == 2 && g.Step > 3.5 {
		width = max(bits.Len(uint(math.MaxUint16/g.Step)), 1)
		if !exact {
			width += width & 1
		}
	}
	if !exact && c.Live {
		return c.withRoom(g, width)
	}
	s, ok := Scale{grid: g, exact: exact}.fitted(c.Survey, width, signedWords && exact)
	if !ok { // an offset beyond the ADC's range
		g.Origin = c.lowest
		s, ok = Scale{grid: g, exact: exact}.fitted(c.Survey, width, false)
	}
	return s, ok
}

// withRoom moves a grid that starts at the lowest value, so that lower ones have codes too.
// Code 0 is the level nearest to zero if that fits, and otherwise the values lie in the middle.
func (c chooser) withRoom(g grid.Grid, width int) (Scale, bool) {
	spare := math.Ldexp(1, cmp.Or(width, MaxBits)) - float64(g.Levels)
	below := math.Round(c.lowest / g.Step)
	if below < 0 || below > spare {
		below = math.Floor(spare / 2)
	}
	g.Origin -= below * g.Step
	return Scale{grid: g}.fitted(c.Survey, width, false)
}

// repeatedScale knows codes that were scaled to 16 bits as MicroPython's read_u16 does it.
func (c chooser) repeatedScale() (Scale, bool) {
	for _, width := range []int{8, 9, 10, 11, 12, 13, 14} {
		spare := MaxBits - width
		s := Scale{Bits: width, repeats: true, grid: grid.Grid{Step: math.MaxUint16 / (math.Ldexp(1, width) - 1)}}
		// Below this, the repeated bits are zeros, as in plain padding.
		showsRepeat := c.highest >= math.Ldexp(1, width)
		if (c.Bits == width || c.Bits == 0 && spare*len(c.sorted) >= 24) && showsRepeat && len(c.sorted) > 1 &&
			!slices.ContainsFunc(c.sorted, func(v float64) bool { return !s.OnGrid(v) }) {
			return s.noted("padding removed: the words are %d-bit codes with their top bits repeated", width), true
		}
	}
	return Scale{}, false
}

// offsetScale takes away what does not change: a tag above the ADC's bits, or the top of a wider ADC's codes.
func (c chooser) offsetScale() (Scale, bool) {
	s := AsTheyStand(0, false)
	size := math.Ldexp(1, cmp.Or(c.Bits, MaxBits))
	tag := math.Floor(c.lowest / size)
	// Signed codes under a tag would jump from one end of the range to the other at each zero crossing.
	wraps := slices.IndexFunc(c.sorted, func(v float64) bool { return math.Abs(v-(tag+0.5)*size) < size/8 }) < 0 &&
		c.highest-c.lowest > size*7/8
	if c.Bits != 0 && len(c.sorted) >= 4 && c.highest < (tag+1)*size && !wraps {
		s.grid.Origin = tag * size
		s, ok := s.fitted(c.Survey, c.Bits, false)
		return s.noted("the bits above the ADC's %d are always %.0f, and are dropped as a tag", c.Bits, tag), ok
	}
	if _, narrow := s.fitted(c.Survey, MaxBits, false); narrow || len(c.sorted) < 2 || max(-c.lowest, c.highest) > 1<<32 {
		return s, false
	}
	// A multiple of 256 leaves the low bits as they are.
	lowest := c.lowest
	if c.Partial {
		lowest -= max(size-(c.highest-c.lowest), 0) / 2
	}
	for _, s.grid.Origin = range []float64{256 * math.Floor(lowest/256), c.lowest} {
		if s, ok := s.fitted(c.Survey, c.Bits, false); ok {
			return s.noted("the values need more than 16 bits, so %.0f is subtracted from each", s.grid.Origin), true
		}
	}
	return s, false
}

func (c chooser) voltScale(width int) (Scale, error) {
	const byteLevels = 256
	g, err := grid.Find(c.sorted)
	if err != nil || c.Live && len(c.sorted) < enoughLevels {
		return Scale{}, fmt.Errorf("%w, as happens with averaging, interpolation or too few digits", grid.ErrNoGrid)
	}
	// Any numbers at all lie on the grid of their last printed digit.
	onlyDigits := g.Levels > 2 && math.Abs(g.Step/c.Digit-1) < 1e-3
	if onlyDigits && c.Live {
		return Scale{}, advice.Errorf("the values lie on no grid but that of their last printed digit")
	}
	if onlyDigits && g.Levels > byteLevels && width == 0 {
		needed, _ := Scale{grid: g}.fitted(c.Survey, 0, false)
		return Scale{}, advice.Errorf("the values lie on no grid but that of their last printed digit "+
			"(if that is the ADC's step, give %v or more)", advice.ADCBits.To(needed.Bits))
	}
	c.Partial = c.Live
	s, ok := Scale{grid: g}.fitted(c.Survey, width, c.Live)
	if c.Live && width != 0 {
		s, ok = c.withRoom(g, width)
	}
	note := "codes recovered from a grid of %d steps of %.6g, with the lowest value as code 0"
	switch {
	case !ok && c.Bits == 0 && c.HeaderBits != 0:
		return s, c.errFiner()
	case !ok:
		return s, fmt.Errorf("the values span %d steps of %.6g, too many for an ADC of %d bits", g.Levels-1, g.Step, width)
	case c.Live:
		return s.noted("codes recovered from a grid with steps of %.6g", g.Step), nil
	case g.Levels == 1:
		return s.noted("all samples have the same value"), nil
	case onlyDigits:
		note += "; that is also the last printed digit, so the ADC's own step may be finer"
	case g.Levels > byteLevels && width == 0:
		note += "; they are not 8-bit codes, so if the ADC has 8 bits the trace was averaged or filtered"
	}
	return s.noted(note, g.Levels-1, g.Step), nil
}
