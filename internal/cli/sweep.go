package cli

import (
	"cmp"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"rbglab/embedding"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/sp80022"
)

func sweepCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "sweep BITS... -k LIST",
		Short: "Find the smallest K that a sequence bears: the paper's measure of strength",
		Long: `Embed at each K, test, and repair by skipping blocks, always on the same original.
k_min is the smallest K that does not fail. Given several sequences, it also shows
the share that fails at each K. The status is 1 only if every K fails.

` + liveHelp,
		Example: `  rbglab sweep bits.bin -k 9,10,20..30
  rbglab sweep sim --profile figa1 --seed 1 --resume --report sweep.html`,
		Args: arguments(1, math.MaxInt),
	})
	ks := c.Flags().StringP("segment", "k", "", "the `LIST` of K to try, such as 9,10,20..30")
	c.whenGiven("segment", func() (err error) {
		c.profile.SweepK, err = parseList("-k", *ks, embedding.MaxK)
		return err
	})
	scheme := c.schemeFlags()
	c.randomMessageFlag()
	resume := c.Flags().Bool("resume", false, "take over the finished points of an interrupted sweep on the same bits")
	c.batteryFlags()
	var reports reportFlag
	reports.define(c)
	c.carrierFlags()
	return c.does(func(args []string) (err error) {
		plan := lab.SweepPlan{K: c.profile.SweepK, Workers: c.workers, Random: c.profile.RandomMessage}
		if plan.Scheme, err = scheme.over(c); err != nil {
			return err
		}
		if plan.Battery, err = sp80022.New(c.profile.Battery); err != nil {
			return err
		}
		if err := reports.create(c); err != nil {
			return err
		}
		journal := c.keepJournal(&plan, args, *resume)
		sweep, err := lab.NewSweep(plan, len(args), &c.meter)
		if err != nil {
			return err
		}
		for _, name := range args {
			if err = c.sweepOne(sweep, name); err != nil {
				break
			}
		}
		result := sweep.Result()
		if len(result.Points) == 0 {
			return err
		}
		if err == nil {
			journal.remove()
		} else if journal.err == nil {
			c.status.say(fmt.Sprintf("%s kept: to go on, repeat the command with --resume%s", lab.Count(len(result.Points), "finished point"), seedAdvice(c, result)))
		}
		_, found := result.KMin()
		return conclude(err, reports.publish(c, report.OfSweep(result)), !found)
	})
}

func (c *command) sweepOne(sweep *lab.Sweep, name string) error {
	sequence, err := c.spooled(name)
	if err != nil {
		return err
	}
	return cmp.Or(sweep.Run(c.ctx, sequence), sequence.Close())
}

// seedAdvice gives the seed that was drawn for the simulator, without which the bits would differ.
func seedAdvice(c *command, r lab.SweepResult) string {
	if settings := r.Originals[0].Origin.Settings; settings != nil && settings.Seed != nil && c.profile.Source.Seed == nil {
		return fmt.Sprintf(" --seed %d", *settings.Seed)
	}
	return ""
}
