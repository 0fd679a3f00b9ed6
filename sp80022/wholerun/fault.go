package wholerun

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"rbglab/internal/base/textio"
)

// A Fault is one thing that is wrong. Fields that its test has no use for are zero.
type Fault struct {
	Test Test `json:"test"`

	// P bounds how often a good source shows anything as strong, in any test.
	P float64 `json:"p"`

	// Sigma is how far out a normal variable is as rarely as this one statistic.
	Sigma float64 `json:"sigma,omitempty"`

	// Size is a share of ones less a half (bias, position, drift), a correlation
	// coefficient (correlation, patterns) or a share of the bits (dropouts, duplicates).
	Size float64 `json:"size,omitempty"`

	// Lag is the distance in bits, of a correlation or of duplicates.
	Lag        int64   `json:"lag,omitempty"`
	LagSamples float64 `json:"lag_samples,omitempty"`
	LagSeconds float64 `json:"lag_seconds,omitempty"`
	AtDelay    bool    `json:"at_delay,omitempty"` // the lag is the laser's delay, or a multiple of it

	// Period is that of a position, or the stride of a recurrence, in bits.
	Period int `json:"period,omitempty"`

	// Positions count from 1: the most biased within the period, or the bits of a pattern.
	Positions []int `json:"positions,omitempty"`

	// Span is the bits of a pattern, of the groups that drift, of a dropout, or of a recurrence's rule.
	Span  int64 `json:"span,omitempty"`
	Count int64 `json:"count,omitempty"` // of the dropouts that long or longer

	// Bit counts from 0: inside the first duplicate, or where the longest dropout or the one group that drifted starts.
	Bit *int64 `json:"bit,omitempty"`

	Cores int `json:"cores,omitempty"` // that take turns, in the symbols test

	// Frequency and Bandwidth of a tone are in cycles a bit. Hertz is that in the
	// samples, which cannot be told from its aliases above half their rate.
	Frequency float64 `json:"frequency,omitempty"`
	Bandwidth float64 `json:"bandwidth,omitempty"`
	Hertz     float64 `json:"hertz,omitempty"`

	// Many marks the strongest of many lags or tones that are not related.
	Many bool `json:"many,omitempty"`

	What  string `json:"what"`  // what is wrong, and where
	Cause string `json:"cause"` // what that is on the bench, and what tends to cause it
}

// String joins the two: "bits 4 apart agree too often (36σ): that is one sample, as from uneven ADC codes".
func (f Fault) String() string { return f.What + ": " + f.Cause }

const dropoutCause = "as from dropouts, or a signal that clips"

// describe completes the fault of a look.
func (r runFacts) describe(l look) Fault {
	f := l.Fault
	f.Positions = slices.Clone(f.Positions)
	if f.Bit != nil {
		f.Bit = new(*f.Bit)
	}
	f.P = math.Exp(l.logChance())
	r.locate(&f)
	f.What, f.Cause = r.words(f)
	if l.stuck && f.Test == Patterns {
		f.What, f.Cause = "long runs of equal bits are too common", dropoutCause
	}
	if l.dof > 0 {
		f.Sigma = sigmaOf(l.logP)
		f.What += " (" + rounded(f.Sigma, 2) + "σ)"
	}
	if f.Many {
		f.Cause = "it is one of many, as from a software generator or digital interference"
	}
	return f
}

// locate gives lags and tones in the units of the source.
func (r runFacts) locate(f *Fault) {
	if r.symbolBits == 0 {
		return
	}
	f.LagSamples = float64(f.Lag) / float64(r.symbolBits)
	if rate := r.source.SampleRate; rate > 0 {
		f.LagSeconds = f.LagSamples / rate
		f.Hertz = offWhole(f.Frequency*float64(r.symbolBits)) * rate
	}
	if delay := r.source.Delay; delay > 0 && f.Test == Correlation {
		// A derivative spreads the peak over a few samples.
		trips := math.Round(f.LagSamples / delay)
		f.AtDelay = trips >= 1 && trips <= 4 && math.Abs(f.LagSamples-trips*delay) <= min(delay/8, max(4, delay/50))
	}
}

func (r runFacts) words(f Fault) (what, cause string) {
	switch f.Test {
	case Bias:
		return fmt.Sprintf("%s of the bits are ones", percentOfOnes(f.Size)),
			"as from an offset, or even and odd ADC codes that differ in width"
	case Position:
		return positionWords(f), r.positionCause(f)
	case Symbols:
		if f.Cores == 1 {
			return "some values of a sample's bits are too common", "as from uneven ADC codes, or too many LSBs"
		}
		return fmt.Sprintf("the values that are too common change in a cycle of %d samples", f.Cores),
			"as from interleaved ADC cores that differ"
	case Correlation:
		return correlationWords(f), r.correlationCause(f)
	case Patterns:
		const cause = "as from uneven ADC codes, too many LSBs, or a parity rule"
		if f.Positions == nil {
			return fmt.Sprintf("some patterns of %d bits are too common", f.Span), cause
		}
		return fmt.Sprintf("the XOR of bits %s of any %d in a row is %s too often",
			list(f.Positions), f.Span, either(f.Size > 0, "0", "1")), cause
	case Tone:
		return toneWords(f)
	case Drift:
		if f.Bit != nil {
			return fmt.Sprintf("the share of ones is %s for %s from bit %s", either(f.Size > 0, "high", "low"),
				textio.Count(f.Span, "bit"), number(*f.Bit)), "as from a dropout, a knock or a change of setting"
		}
		return fmt.Sprintf("the share of ones wanders by %s%% between stretches of %s",
			rounded(100*f.Size, 2), textio.Count(f.Span, "bit")), "as from temperature or a drifting supply"
	case Dropouts:
		if f.Bit != nil {
			return fmt.Sprintf("%s in a row are equal, from bit %s", textio.Count(f.Span, "bit"), number(*f.Bit)), dropoutCause
		}
		return fmt.Sprintf("%s of %d or more equal bits, where %s is usual", textio.Count(f.Count, "run"), f.Span,
			rounded(math.Ldexp(r.n, -int(f.Span)), 2)), dropoutCause
	case Duplicates:
		return fmt.Sprintf("the bits at %s came %s before", number(*f.Bit), textio.Count(f.Lag, "bit")),
			r.thatIs(f) + "as from a buffer sent twice" + either(f.Lag%8 == 0, " ("+textio.Count(f.Lag/8, "byte")+")", "")
	}
	taken := either(f.Period == 1, "the first bits follow", fmt.Sprintf("one bit of every %d follows", f.Period))
	if f.Span <= stuckSpan {
		return taken + " a fixed cycle", "as from a stuck line or a test pattern"
	}
	return fmt.Sprintf("%s a linear rule of %s", taken, textio.Count(f.Span, "bit")),
		"as from a test pattern or a software generator"
}

func positionWords(f Fault) string {
	switch len(f.Positions) {
	case 1:
		return fmt.Sprintf("bit %d of every %d is %s too often", f.Positions[0], f.Period, either(f.Size > 0, "1", "0"))
	case 2:
		return fmt.Sprintf("bits %s of every %d are biased", list(f.Positions), f.Period)
	}
	return fmt.Sprintf("the share of ones changes in a cycle of %d bits", f.Period)
}

func (r runFacts) positionCause(f Fault) string {
	width := r.symbolBits
	switch {
	case width == 0:
		return "as from a bad bit in each sample, or interleaved ADC cores that differ"
	case f.Period == width && slices.Equal(f.Positions, []int{width}):
		return "that is the lowest bit of each sample, as from uneven ADC codes"
	case f.Period == width:
		return "that is one sample, as from too many LSBs or a bad data line"
	case f.Period%width == 0:
		return fmt.Sprintf("that is %d samples, as from interleaved ADC cores that differ", f.Period/width)
	}
	return "as from a clock, or interleaved ADC cores that differ"
}

func correlationWords(f Fault) string {
	apart := number(f.Lag)
	if f.Lag > usualLags { // a good part of the pairs lie the other way round the ring
		apart += " or " + number(frameBits-f.Lag)
	}
	return fmt.Sprintf("bits %s apart %s too often", apart, either(f.Size > 0, "agree", "differ"))
}

func (r runFacts) correlationCause(f Fault) string {
	const fewSamples = 16
	switch {
	case f.AtDelay && f.LagSamples < 1.5*r.source.Delay:
		return r.thatIs(f) + "the laser's feedback delay"
	case f.AtDelay:
		return r.thatIs(f) + "a multiple of the laser's feedback delay"
	case f.LagSamples > 0 && f.LagSamples == float64(r.source.XORDelay):
		return r.thatIs(f) + "the delay of the XOR, as from uneven ADC codes or too many LSBs"
	case f.LagSamples == 1:
		return r.thatIs(f) + "as from uneven ADC codes"
	case f.LagSamples > 0 && f.LagSamples < 1:
		return "that is less than a sample, as from too many LSBs or uneven ADC codes"
	case f.Lag <= shortLags && f.LagSamples <= fewSamples:
		return r.thatIs(f) + "as from uneven ADC codes, or sampling faster than the signal changes"
	}
	return r.thatIs(f) + "as from a feedback delay or an echo in a cable"
}

// thatIs gives a lag in the units of the source, if they are known: "that is 1 ns or one sample, ".
func (r runFacts) thatIs(f Fault) string {
	if f.LagSamples == 0 {
		return ""
	}
	samples := either(f.LagSamples == 1, "one sample", strconv.FormatFloat(math.Round(10*f.LagSamples)/10, 'f', -1, 64)+" samples")
	if f.LagSeconds == 0 {
		return "that is " + samples + ", "
	}
	return fmt.Sprintf("that is %s or %s, ", withUnit(1e9*f.LagSeconds, 4, "ns", "µs", "ms", "s"), samples)
}

func toneWords(f Fault) (what, cause string) {
	digits := 6
	what, cause = "a tone at ", "as from a clock or an interleaved converter"
	if f.Bandwidth > 0 {
		digits = max(1, 1+int(math.Log10(f.Frequency/f.Bandwidth)))
		what, cause = "a broad tone near ", "as from a clock that wanders, or a resonance"
	}
	if f.Hertz > 0 {
		cause = fmt.Sprintf("that is %s or an alias of it, %s", withUnit(f.Hertz, min(digits, 5), "Hz", "kHz", "MHz", "GHz"), cause)
	}
	return what + rounded(f.Frequency, digits) + " cycles a bit", cause
}

// percentOfOnes has two digits of the bias.
func percentOfOnes(bias float64) string {
	decimals := max(0, 1-int(math.Floor(math.Log10(100*math.Abs(bias)))))
	return fmt.Sprintf("%.*f%%", decimals, 50+100*bias)
}

// rounded has at least so many digits, no exponent and no trailing zeros.
func rounded(x float64, digits int) string {
	if x <= 0 {
		return "0"
	}
	scale := math.Pow10(max(0, digits-1-int(math.Floor(math.Log10(x)))))
	return strconv.FormatFloat(math.Round(x*scale)/scale, 'f', -1, 64)
}

// withUnit chooses among units that are each a thousand of the one before.
func withUnit(x float64, digits int, units ...string) string {
	for x >= 1000 && len(units) > 1 {
		x, units = x/1000, units[1:]
	}
	return rounded(x, digits) + " " + units[0]
}

// number has commas between the thousands.
func number(n int64) string {
	digits, _, _ := strings.Cut(textio.Count(n, "bit"), " ")
	return digits
}

// list is "1, 4 and 8".
func list(numbers []int) string {
	var words []string
	for _, n := range numbers {
		words = append(words, strconv.Itoa(n))
	}
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " and " + words[last]
}

func either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}
