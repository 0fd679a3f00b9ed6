package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"rbglab/internal/lab/assess"
	"rbglab/internal/report"
)

func entropyCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "entropy SOURCE",
		Short: "Estimate how many bits of each sample are random, by NIST SP 800-90B",
		Long: `Assess a source's raw codes with the ten estimators of NIST SP 800-90B and with a
predictor of our own, and measure its bandwidth and its time-delay signature.
A file of bits, in any form that ` + "`rbglab test`" + ` reads, is assessed bit by bit, or
in symbols of --symbol-bits.

` + sourceHelp,
		Example: `  rbglab entropy sim --samples 100000
  rbglab entropy capture.npy --report entropy.html --plots figures
  rbglab entropy bits.txt`,
		Args: arguments(0, 1),
	})
	var plan assess.EntropyPlan
	c.from(assess.MinSamples)(&plan.Samples, "samples", assess.StandardSamples,
		"raw codes to assess; a file may have fewer")
	c.Flags().BoolVar(&plan.StandardOnly, "standard-only", false, "leave out the predictor, which is not NIST's")
	var reports reportFlag
	reports.define(c)
	c.workersFlag()
	c.extractorFlags()
	c.sourceFlags()
	c.formFlags()
	return c.run(func(args []string) error {
		if plan.Samples > assess.MaxSamples {
			return fmt.Errorf("--samples %d is more than can be assessed: give at most %d",
				plan.Samples, assess.MaxSamples)
		}
		source, err := c.namedSource(args)
		if err != nil {
			return err
		}
		if err := reports.create(c); err != nil {
			return err
		}
		plan.Settings = c.profile.Extractor
		plan.Chosen = slices.ContainsFunc(extractionFlags, c.given)
		plan.Bits = c.bitOptions
		plan.Workers = c.workers
		result, workErr := assess.MeasureEntropy(c.ctx, source, plan, &c.meter)
		if result == nil {
			return workErr
		}
		return conclude(workErr, reports.publish(c, report.OfEntropy(*result)), false)
	})
}
