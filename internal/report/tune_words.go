package report

import (
	"fmt"
	"slices"

	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/tune"
	"rbglab/sp80022"
)

// TuningFindings says what a tuning has shown, and ends with its advice.
func TuningFindings(r tune.Result, v advice.Vocabulary) []string {
	lines := []string{"Entropy: " + EntropyLine(r.Entropy) + "."}
	for _, check := range r.Health {
		if check.Level == extractor.LevelWarning || check.Level == extractor.LevelFailed {
			lines = append(lines, fmt.Sprintf("Check %q, %s: %s.", check.Name, check.Level, CheckDetail(check, v)))
		}
	}
	if faults := Faults(r.Origin); faults != "" {
		lines = append(lines, faults)
	}
	if len(r.Params.Tests) > 0 {
		lines = append(lines, "Of NIST's tests only these were run: "+titles(r.Params.Tests)+".")
	}
	short := func(c tune.Cell) bool { return c.Finding != sp80022.Fault && c.Blocks < r.Blocks }
	for _, c := range slices.Backward(r.Cells) {
		if short(c) {
			lines = append(lines, fmt.Sprintf("The samples ran out: from %s down, a setting got at most %s.",
				textio.Count(c.LSBs, "LSB"), textio.Count(c.Blocks, "block")))
			break
		}
	}
	for _, c := range r.Confirmations {
		if c.Cause != "" {
			lines = append(lines, fmt.Sprintf("Order %d with %s was not confirmed on further samples (%s): %s.",
				c.Order, textio.Count(c.LSBs, "LSB"), ShortFinding(c.Finding), c.Cause))
		}
	}
	if r.Recommended != nil {
		lines = append(lines, vouching(r), "Its output "+outputAmount(*r.Entropy.Output)+".")
	}
	return append(lines, tuningAdvice(r).In(v))
}

func vouching(r tune.Result) string {
	confirmed := r.Confirmations[len(r.Confirmations)-1]
	length := textio.Count(r.Vouched(), "bit")
	if rate := r.Origin.Device.SampleRate; rate > 0 {
		length += " (" + Quantity(float64(r.Vouched())/float64(confirmed.LSBs)/rate, "s") + " of signal)"
	}
	return fmt.Sprintf("The choice was confirmed on %s from later samples, which the map's tests had not seen. "+
		"That vouches for runs of about %s; a longer run may show a weaker fault.",
		textio.Count(confirmed.Blocks, "block"), length)
}

// tuningAdvice is the setting to use, or what to do where there is none.
func tuningAdvice(r tune.Result) advice.Text {
	switch r.Obstacle() {
	case tune.Unfinished:
		return advice.Textf("PARTIAL: stopped after %s, so none is recommended.", textio.Count(len(r.Cells), "setting"))
	case tune.Unhealthy:
		return advice.Textf("No setting is recommended: first mend what the health checks have found.")
	case tune.LowEntropy:
		return advice.Textf("A sample holds less than one bit, so %v.", onlyHashing)
	case tune.UnevenCodes:
		return advice.Textf("The histogram of the codes is uneven, so %v.", onlyHashing)
	case tune.TooFewSamples:
		return advice.Textf("No setting is recommended, since the samples are too few to confirm one: record more.")
	case tune.NoneTried:
		return advice.Textf("None of these settings will do: try fewer LSBs, or higher orders.")
	case tune.NonePasses:
		return advice.Textf("No setting passes, so %v.", onlyHashing)
	}
	s := *r.Recommended
	rate := ""
	if samples := r.Origin.Device.SampleRate; samples > 0 {
		rate = ", for " + Rate(samples*float64(s.LSBs), "b")
	}
	return advice.Textf("Recommended: %v %v%s.", advice.Order.To(s.Order), advice.LSBs.To(s.LSBs), rate)
}
