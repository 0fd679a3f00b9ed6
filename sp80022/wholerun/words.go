package wholerun

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"rbglab/internal/base/textio"
)

const dropoutCause = "as from dropouts, or a signal that clips"

// words says what is wrong and where, and what tends to cause it.
func (r runFacts) words(f Fault) (what, cause string) {
	switch f.Test {
	case Bias:
		return fmt.Sprintf("%s of the bits are ones", percentOfOnes(f.Size)),
			"as from an offset, or even and odd ADC codes that differ in width"
	case Position:
		return positionWords(f), r.positionCause(f)
	case Symbols:
		return symbolsWords(f)
	case Correlation:
		return correlationWords(f), r.correlationCause(f)
	case Patterns:
		return patternsWords(f), "as from uneven ADC codes, too many LSBs, or a parity rule"
	case Tone:
		return toneWords(f)
	case Drift:
		return driftWords(f)
	case Dropouts:
		return r.dropoutsWords(f), dropoutCause
	case Duplicates:
		return r.duplicatesWords(f)
	}
	return recurrenceWords(f)
}

func symbolsWords(f Fault) (what, cause string) {
	if f.Cores == 1 {
		return "some values of a sample's bits are too common", "as from uneven ADC codes, or too many LSBs"
	}
	return fmt.Sprintf("the values that are too common change in a cycle of %d samples", f.Cores),
		"as from interleaved ADC cores that differ"
}

func patternsWords(f Fault) string {
	if f.Positions == nil {
		return fmt.Sprintf("some patterns of %d bits are too common", f.Span)
	}
	return fmt.Sprintf("the XOR of bits %s of any %d in a row is %s too often",
		list(f.Positions), f.Span, either(f.Size > 0, "0", "1"))
}

func driftWords(f Fault) (what, cause string) {
	span := textio.Count(f.Span, "bit")
	if f.Bit == nil {
		return fmt.Sprintf("the share of ones wanders by %s%% between stretches of %s", rounded(100*f.Size, 2), span),
			"as from temperature or a drifting supply"
	}
	level := either(f.Size > 0, "high", "low")
	return fmt.Sprintf("the share of ones is %s for %s from bit %s", level, span, number(*f.Bit)),
		"as from a dropout, a knock or a change of setting"
}

func (r runFacts) dropoutsWords(f Fault) string {
	if f.Bit != nil {
		return fmt.Sprintf("%s in a row are equal, from bit %s", textio.Count(f.Span, "bit"), number(*f.Bit))
	}
	usual := rounded(math.Ldexp(r.n, -int(f.Span)), 2)
	return fmt.Sprintf("%s of %d or more equal bits, where %s is usual", textio.Count(f.Count, "run"), f.Span, usual)
}

func (r runFacts) duplicatesWords(f Fault) (what, cause string) {
	distance := textio.Count(f.Lag, "bit")
	if f.Lag%8 == 0 {
		distance += " (" + textio.Count(f.Lag/8, "byte") + ")"
	}
	return fmt.Sprintf("the bits around bit %s came %s before", number(*f.Bit), distance),
		r.thatIs(f) + "as from a buffer sent twice"
}

func recurrenceWords(f Fault) (what, cause string) {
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
		return "the cycle is one sample, as from too many LSBs or a bad data line"
	case f.Period%width == 0:
		return fmt.Sprintf("the cycle is %d samples, as from interleaved ADC cores that differ", f.Period/width)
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
	case f.LagSamples == 0 && f.Lag > windowBits && f.Lag <= shortLags: // a few wide samples, or many narrow ones
		return "as from a short feedback delay, or uneven ADC codes"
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
	samples := strconv.FormatFloat(math.Round(10*f.LagSamples)/10, 'f', -1, 64) + " samples"
	if f.LagSamples == 1 {
		samples = "one sample"
	}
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
	if f.Period > 0 {
		what = fmt.Sprintf("the bias repeats every %d bits, with its strongest tone at ", f.Period)
		cause = "as from a header or a bad bit in frames of that length, or interleaved ADC cores"
	}
	if f.Hertz > 0 {
		hertz := withUnit(f.Hertz, min(digits, 5), "Hz", "kHz", "MHz", "GHz")
		cause = fmt.Sprintf("that is %s or an alias of it, %s", hertz, cause)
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

// list is "1, 4 and 8", or "1 to 12". The numbers ascend.
func list(numbers []int) string {
	last := len(numbers) - 1
	if last > 2 && numbers[last]-numbers[0] == last {
		return fmt.Sprintf("%d to %d", numbers[0], numbers[last])
	}
	var words []string
	for _, n := range numbers {
		words = append(words, strconv.Itoa(n))
	}
	return strings.Join(words[:last], ", ") + " and " + words[last]
}

func either(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}
