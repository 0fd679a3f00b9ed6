package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"rbglab/extractor"
	"rbglab/internal/base/numlist"
	"rbglab/internal/lab/tune"
	"rbglab/internal/report"
	"rbglab/sp80022"
)

func tuneCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "tune SOURCE",
		Short: "Test orders and LSBs, and find the fastest setting without a fault",
		Long: `Give the same samples to the derivative at every order and number of LSBs, and test
the bits with NIST's battery and over the whole run. The fastest setting that has no
fault and takes no more LSBs than a code is assessed at is then tested again, on later
samples. The status is 1 if no setting can be recommended.

` + sourceHelp,
		Example: `  rbglab tune sim --order 2..4 --lsbs 3..6 --blocks 2
  rbglab tune capture.npy --report map.pdf`,
		Args: arguments(0, 1),
	})
	plan := tune.Plan{Blocks: tune.DefaultBlocks}
	c.listFlag(&plan.Orders, "order", 0, extractor.MaxOrder, "the `LIST` of orders to try, such as 1,3,7 (default 0..7)")
	c.listFlag(&plan.LSBs, "lsbs", 1, extractor.MaxLSBs(16, extractor.MaxOrder),
		"the `LIST` of LSBs to try (default 1..8, and no more than the ADC has)")
	c.batteryFlags()
	c.Flags().Lookup("blocks").Usage = "blocks for each setting (default 20)"
	var reports reportFlag
	reports.define(c)
	c.sourceFlags()
	return c.run(func(args []string) (err error) {
		plan.Workers = c.workers
		if c.given("blocks") { // a profile's blocks are those of a run
			plan.Blocks = c.profile.Blocks
		}
		if plan.Battery, err = sp80022.New(c.profile.Battery); err != nil {
			return err
		}
		source, err := c.namedSource(args)
		if err != nil {
			return err
		}
		if err := reports.create(c); err != nil {
			return err
		}
		result, workErr := tune.Source(c.ctx, source, plan, &c.meter)
		if len(result.Cells) == 0 {
			return workErr
		}
		return conclude(workErr, reports.publish(c, report.OfTuning(result)), result.Recommended == nil)
	})
}

func (c *command) listFlag(list *[]int, name string, lowest, highest int, usage string) {
	text := c.Flags().String(name, "", usage)
	c.whenGiven(name, func() (err error) {
		*list, err = numlist.ParseWithin(*text, lowest, highest)
		if err != nil {
			return fmt.Errorf("--%s: %w", name, err)
		}
		return nil
	})
}
