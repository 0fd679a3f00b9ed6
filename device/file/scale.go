package file

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"rbglab/device"
	"rbglab/device/internal/grid"
)

const maxBits = 16

// scale turns a file's numbers into codes.
type scale struct {
	grid   grid.Grid
	bits   int
	signed bool
	exact  bool   // values must hit the grid, with no allowance for rounding
	rounds bool   // values need not lie on the grid
	note   string // what the user should know of it
}

// code returns the code of v, and whether that is a true one within the ADC's range.
func (s scale) code(v float64) (int32, bool) {
	code, onGrid := s.nearest(v)
	lowest, highest := device.Info{ADCBits: s.bits, Signed: s.signed}.Range()
	return code, onGrid && lowest <= code && code <= highest
}

func (s scale) nearest(v float64) (code int32, onGrid bool) {
	code, onGrid = s.grid.Code(v)
	if s.exact {
		onGrid = v == s.grid.Origin+float64(code)*s.grid.Step
	}
	return code, onGrid || s.rounds
}

func (s scale) covers(values survey) bool {
	_, low := s.code(values.lowest)
	_, high := s.code(values.highest)
	return low && high
}

// fitted gives the scale a width that holds the values: the given one, or else
// the narrowest in which ADCs are commonly made.
func (s scale) fitted(values survey, width int, preferSigned bool) (scale, bool) {
	widths := []int{8, 10, 12, 14, 16}
	if width != 0 {
		widths = []int{width}
	} else if values.partial {
		widths = []int{maxBits}
	}
	for _, s.bits = range widths {
		for _, s.signed = range []bool{preferSigned, !preferSigned} {
			if s.covers(values) {
				return s, true
			}
		}
	}
	return s, false
}

var unitGrid = grid.Grid{Step: 1}

// chooseScale finds how to get true codes from a trace, reading it through if need be.
func chooseScale(t *trace, o Options) (scale, error) {
	const override = "save plain samples, or round these with --quantize"
	switch {
	case t.holds == recorded:
		return scale{grid: unitGrid, exact: true, bits: cmp.Or(o.ADCBits, t.info.ADCBits), signed: t.info.Signed}, nil
	case t.altered != "" && !o.Quantize:
		return scale{}, fmt.Errorf("this is %s, not ADC codes: %s", t.altered, override)
	case t.word.Size == 1 && t.altered == "" && cmp.Or(o.ADCBits, 8) >= 8:
		return scale{grid: unitGrid, exact: true, bits: cmp.Or(o.ADCBits, 8), signed: t.word.Kind == 'i'}, nil
	}
	t.endless = t.endless && !o.Quantize // rounding needs the whole range
	values, err := surveyTrace(t)
	if err != nil {
		return scale{}, err
	}
	s, err := trueScale(t, values, o.ADCBits)
	width := cmp.Or(o.ADCBits, 8)
	switch {
	case err != nil && !o.Quantize:
		return scale{}, fmt.Errorf("%w: %s", err, override)
	case err != nil, t.altered != "" && s.bits > width:
		step := (values.highest - values.lowest) / float64(int(1)<<width-1)
		s = scale{grid: grid.Grid{Origin: values.lowest, Step: cmp.Or(step, 1)}, bits: width, rounds: true}
		s.note = fmt.Sprintf("not true ADC codes: --quantize rounded %s to %d bits", cmp.Or(t.altered, "the values"), width)
	case t.altered != "":
		s.note = "not true ADC codes: this is " + t.altered
	}
	if s.note != "" {
		t.note("%s", s.note)
	}
	return s, nil
}

// trueScale returns the scale of the ADC that made the values. width is 0 if unknown.
func trueScale(t *trace, values survey, width int) (scale, error) {
	if !values.integers || t.holds == volts {
		return voltScale(t, values, cmp.Or(width, t.adcBits))
	}
	s, ok := integerScale(t, values, width)
	if !ok {
		return scale{}, fmt.Errorf("values from %.10g to %.10g are not the codes of an ADC of %d bits",
			values.lowest, values.highest, cmp.Or(width, maxBits))
	}
	if levels := (values.highest-values.lowest)/s.grid.Step + 1; t.adcBits > 0 && levels > float64(int(1)<<t.adcBits) {
		return scale{}, fmt.Errorf("the words have finer steps than the scope's %d-bit ADC, so they were averaged, filtered or interpolated", t.adcBits)
	}
	return s, nil
}

func integerScale(t *trace, values survey, width int) (scale, bool) {
	signedWords := t.hasWords() && t.word.Kind == 'i'
	standing, fits := scale{grid: unitGrid, exact: true}.fitted(values, width, signedWords)
	g, exact, padded := grid.Padding(values.levels)
	switch {
	case !padded:
		if step := grid.UsualStep(values.levels); step > 1 {
			standing.note = fmt.Sprintf("nearly all values are %g apart, as padded codes are, but a few are not, so all are taken as they stand: look for damage", step)
		} else if width == 0 && standing.bits != 8*t.word.Size && (t.hasWords() || standing.bits > 8) {
			standing.note = fmt.Sprintf("taken for a %d-bit ADC, going by the values: --adc-bits sets the width", standing.bits)
		}
		return standing, fits
	case fits && t.holds == plainCodes:
		standing.note = fmt.Sprintf("all values are %.6g apart but are taken as they stand: if they are padded codes, give the true width with --adc-bits", g.Step)
		return standing, true
	case fits && width != 0 && (width == maxBits || g.Step < 0.9*float64(int(1)<<(maxBits-width))):
		// The step is not that of such an ADC's padding: its low bits are stuck.
		return standing, true
	}
	// Padding that fills a 16-bit word leaves the ADC's width; a step of 2 or 3 is no such padding.
	if width == 0 && t.word.Size == 2 && g.Step > 3.5 {
		width = max(bits.Len(uint(math.MaxUint16/g.Step)), 1)
		if !exact {
			width += width & 1
		}
	}
	s, ok := scale{grid: g, exact: exact}.fitted(values, width, signedWords && exact)
	if !ok { // an offset beyond the ADC's range
		g.Origin = values.lowest
		s, ok = scale{grid: g, exact: exact}.fitted(values, width, false)
	}
	s.note = fmt.Sprintf("padding removed: the words are %.6g apart, and give %d-bit codes", g.Step, s.bits)
	if fits {
		s.note += " (--adc-bits 16 keeps the words)"
	}
	return s, ok
}

func voltScale(t *trace, values survey, width int) (scale, error) {
	const byteLevels = 256
	g, err := grid.Find(values.levels)
	if err != nil {
		return scale{}, fmt.Errorf("%w, as happens with averaging, interpolation or too few digits", err)
	}
	// Any numbers at all lie on the grid of their last printed digit.
	onlyDigits := g.Levels > 2 && math.Abs(g.Step/t.digit-1) < 1e-3
	if onlyDigits && g.Levels > byteLevels && width == 0 {
		return scale{}, errors.New("the values lie on no grid but that of their last printed digit (if that is the ADC's step, give --adc-bits)")
	}
	values.partial = false
	s, ok := scale{grid: g}.fitted(values, width, false)
	if !ok {
		return scale{}, fmt.Errorf("the values span %d steps of %.6g, too many for an ADC of %d bits", g.Levels-1, g.Step, width)
	}
	s.note = fmt.Sprintf("codes recovered from a grid of %d steps of %.6g, with the lowest value as code 0", g.Levels-1, g.Step)
	switch {
	case g.Levels == 1:
		s.note = "all samples have the same value"
	case onlyDigits:
		s.note += "; that is also the last printed digit, so the ADC's own step may be finer"
	case g.Levels > byteLevels && width == 0:
		s.note += "; they are not 8-bit codes, so if the ADC has 8 bits the trace was averaged or filtered"
	}
	return s, nil
}
