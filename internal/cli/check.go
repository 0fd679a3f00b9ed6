package cli

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"rbglab/extractor"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/internal/textio"
)

func checkCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "check SOURCE",
		Short: "Say in five seconds whether a source is healthy, and which settings suit it",
		Long: `Watch a source and say OK, or what is wrong with the signal or the link. The status
is 1 if a check fails.

` + sourceHelp,
		Example: `  rbglab check sim --duration 1s
  rbglab check /dev/usbtmc0`,
		Args: arguments(0, 1),
	})
	watch := c.Flags().Duration("duration", 4500*time.Millisecond, "the `TIME` to watch a live source or a pipe")
	c.sourceFlags()
	return c.run(func(args []string) error {
		if *watch <= 0 {
			return errors.New("--duration leaves no time: give one such as 5s")
		}
		source, err := c.namedSource(args)
		if err != nil {
			return err
		}
		checkup, err := lab.Check(c.ctx, source, *watch, &c.meter)
		if err != nil {
			return err
		}
		return conclude(nil, c.print(describeCheckup(checkup), checkup), !checkup.OK)
	})
}

func describeCheckup(c lab.Checkup) string {
	var out strings.Builder
	line := func(name, level, detail string) { fmt.Fprintf(&out, "%-20s %-8s %s\n", name, level, detail) }
	info := c.Origin.Device
	fmt.Fprintf(&out, "%s\n\n", report.Source(c.Origin))
	samples := fmt.Sprintf("%s of %d bits in %s", textio.Count(c.Samples, "code"), info.ADCBits, textio.Count(c.Records, "record"))
	if c.Judged < c.Samples {
		samples += "; judged on the last " + textio.Count(c.Judged, "code")
	}
	line("samples", "", samples)
	rate := "not known at the ADC"
	if info.SampleRate > 0 {
		rate = report.Rate(info.SampleRate, "S") + " at the ADC"
	}
	if c.Delivered > 0 {
		rate += ", " + report.Rate(c.Delivered, "S") + " delivered"
	}
	line("rate", "", rate)
	var failed []string
	for _, check := range c.Checks {
		level := string(check.Level)
		if check.Level == extractor.LevelFailed {
			level, failed = "FAILED", append(failed, check.Name)
		}
		line(check.Name, level, check.Detail)
	}
	line("entropy", "", fmt.Sprintf("at most %.2f bits a sample: an upper bound, not an estimate", c.EntropyBound))
	switch {
	case info.FinishedBits:
	case c.Recommended != nil:
		line("recommended", "", fmt.Sprintf("--order %d --lsbs %d", c.Recommended.Order, c.Recommended.LSBs))
	default:
		line("recommended", "", "nothing: no setting gives flat, uncorrelated bits from these samples")
	}
	if c.OK {
		return out.String() + "\nOK"
	}
	return out.String() + "\nFAILED: " + strings.Join(failed, ", ")
}
