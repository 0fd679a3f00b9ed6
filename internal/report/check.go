package report

import (
	"fmt"
	"strings"

	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/assess"
)

// DescribeCheckup has a line for each check and figure, and ends with OK or what failed.
func DescribeCheckup(c assess.Checkup) string {
	var out strings.Builder
	line := func(name, level, detail string) { fmt.Fprintf(&out, "%-20s %-8s %s\n", name, level, detail) }
	fmt.Fprintf(&out, "%s\n\n", Source(c.Origin))
	line("samples", "", checkedSamples(c))
	line("rate", "", checkedRate(c))
	var failed []string
	for _, check := range c.Checks {
		level := string(check.Level)
		if check.Level == extractor.LevelFailed {
			level = "FAILED"
			failed = append(failed, check.Name)
		}
		line(check.Name, level, CheckDetail(check, Flags))
	}
	finished := c.Origin.Device.FinishedBits
	if !finished {
		line("bandwidth", "", Bandwidths(c.Dynamics))
		line("delay signature", "", DelaySignature(c.Dynamics))
	}
	if c.Entropy != nil {
		line("entropy", "", EntropyLine(*c.Entropy))
	} else {
		line("entropy", "", fmt.Sprintf("unknown: too few samples, of the %d needed", assess.MinSamples))
	}
	if !finished {
		line("recommended", "", recommendation(c))
	}
	if c.Recommended != nil {
		line("its output", "", outputAmount(*c.Entropy.Output))
	}
	if c.OK {
		return out.String() + "\nOK"
	}
	return out.String() + "\nFAILED: " + strings.Join(failed, ", ")
}

// CheckDetail words what a check has found.
func CheckDetail(c extractor.Check, v advice.Vocabulary) string {
	if c.Advice == nil {
		return c.Detail
	}
	return c.Advice.In(v)
}

func checkedSamples(c assess.Checkup) string {
	line := fmt.Sprintf("%s of %d bits in %s",
		textio.Count(c.Samples, "code"), c.Origin.Device.ADCBits, textio.Count(c.Records, "record"))
	if c.Judged < c.Samples {
		line += "; judged on the last " + textio.Count(c.Judged, "code")
	}
	return line
}

func checkedRate(c assess.Checkup) string {
	line := "not known at the ADC"
	if rate := c.Origin.Device.SampleRate; rate > 0 {
		line = Rate(rate, "S") + " at the ADC"
	}
	if c.Delivered > 0 {
		line += ", " + Rate(c.Delivered, "S") + " delivered"
	}
	return line
}

func recommendation(c assess.Checkup) string {
	switch {
	case c.Recommended != nil:
		return fmt.Sprintf("--order %d --lsbs %d", c.Recommended.Order, c.Recommended.LSBs)
	case !c.OK:
		return "nothing: first mend what has failed"
	case c.Judged < extractor.MinRecommendSamples:
		return fmt.Sprintf("nothing: too few samples, of the %d needed", extractor.MinRecommendSamples)
	}
	reason := "no setting gives flat, uncorrelated bits that last a long run"
	if c.Entropy.Least() < 1 {
		reason = "these samples hold less than one bit each"
	}
	return onlyHashing.In(Flags) + ": " + reason
}

// onlyHashing is the advice where no derivative of a healthy source is good.
var onlyHashing = advice.Textf("nothing will do but hashing (%v)", advice.Method.To(extractor.Toeplitz))
