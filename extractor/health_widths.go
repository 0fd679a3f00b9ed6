package extractor

import (
	"fmt"
	"math"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// checkCodeWidths looks for codes of uneven width, and says when they will show in the output.
func (w window) checkCodeWidths() finding {
	g := newWidthGauge(w)
	if len(g.starts) == 0 {
		return findingf(LevelSkipped, "the histogram has no smooth stretch to measure them against")
	}
	whole := g.whole()
	cores, between := g.cores()
	var faults []string
	if whole.clear() {
		faults = append(faults, describeUnevenness(whole))
	}
	if cores > 1 {
		faults = append(faults,
			fmt.Sprintf("%d interleaved cores differ in their widths by %s", cores, percent(between.rms())))
	}
	if faults == nil {
		return findingf(LevelOK, "no unevenness is seen, as a whole or between 2 to %d cores", maxCores)
	}
	text := advice.Textf("%s: %v", strings.Join(faults, ", and "), g.forecast(cores).consequence(cores))
	return finding{level: LevelWarning, detail: text.String(), advice: &text}
}

// describeUnevenness blames the converter for certain only if even and odd codes differ.
// The histogram of a chaotic map has spikes, which look just like a few wide codes.
func describeUnevenness(u unevenness) string {
	const mostly = 0.9
	switch {
	case u.alternation() < mostly*u.rms():
		return "either the widths are uneven by " + percent(u.rms()) + ", or the signal's own histogram has spikes"
	case u.evenWider:
		return "even codes are " + percent(u.alternation()) + " too wide"
	}
	return "odd codes are " + percent(u.alternation()) + " too wide"
}

func (f *Forecast) consequence(cores int) advice.Text {
	s := DefaultSettings()
	hashing := advice.Method.To(Toeplitz)
	bits := bitsToPairFault(f.power[residues/2], s.LSBs)
	soonest := min(bits, bitsToPairFault(f.mostImbalance, s.LSBs))
	uneven := f.bitsToUnevenSymbols(s)
	if uneven < soonest { // the signal's own shape may be the cause
		return advice.Textf("at order %d, %d LSBs will show a fault after about %s bits, and hashing (%v) mends it",
			s.Order, s.LSBs, textio.Roughly(uneven), hashing)
	}
	if math.IsInf(bits, 1) {
		return advice.Textf(
			"at order %d that alone will not show in %d LSBs before about %s bits, and hashing (%v) mends it",
			s.Order, s.LSBs, textio.Roughly(soonest), hashing)
	}
	// Order 3 joins codes that are 4 apart. If they are of different cores, their faults may cancel in a test.
	verb := "will"
	if 4%cores != 0 {
		verb = "may"
	}
	return advice.Textf("that alone %s show in %d LSBs after about %s bits, and only hashing (%v) mends it",
		verb, s.LSBs, textio.Roughly(bits), hashing)
}
