package cli

import (
	"cmp"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"rbglab/device/connect"
	"rbglab/embedding"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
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
	return c.run(func(args []string) (err error) {
		if i := slices.IndexFunc(args, isMissing); i >= 0 { // now, and not after the ones before it
			return fmt.Errorf("%s: %w: check the path", args[i], fs.ErrNotExist)
		}
		plan := lab.SweepPlan{K: c.profile.SweepK, Workers: c.workers, Random: c.profile.RandomMessage}
		if plan.Scheme, err = scheme.over(&c.settings); err != nil {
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
		if err != nil && journal.err == nil {
			c.status.say(textio.Count(len(result.Points), "finished point") + " kept: " + resumeAdvice(result))
		}
		reportErr := reports.publish(c, report.OfSweep(result))
		if err == nil && reportErr == nil {
			journal.forget(result.Points)
		}
		_, found := result.KMin()
		return conclude(err, reportErr, !found)
	})
}

func (c *command) sweepOne(sweep *lab.Sweep, name string) error {
	sequence, err := c.spooled(name)
	if err != nil {
		return err
	}
	if seed := seedOf(sequence.Origin()); seed != nil {
		c.profile.Source.Seed = new(*seed + 1) // a further sim is another sequence, and one seed repeats all
	}
	err = sweep.Run(c.ctx, sequence)
	return cmp.Or(err, sequence.Close())
}

func seedOf(o acquire.Origin) *uint64 {
	if o.Settings == nil {
		return nil
	}
	return o.Settings.Seed
}

// resumeAdvice says how to get the same bits again, without which no point can be taken over.
func resumeAdvice(r lab.SweepResult) string {
	advice := "to go on, repeat the command with --resume"
	for _, original := range slices.Backward(r.Originals) {
		o := original.Origin
		if o.Kind == connect.Instrument || o.Kind == connect.Device {
			return "a device never gives the same bits again, so --resume needs a file from `rbglab extract`"
		}
		if seed := seedOf(o); seed != nil {
			advice = fmt.Sprintf("to go on, repeat the command with --resume --seed %d", *seed)
		}
		if o.Hashing != nil && o.Extractor.MatrixFile == "" {
			return "a matrix that is drawn anew gives other bits, so --resume needs a file from `rbglab extract`"
		}
	}
	return advice
}
