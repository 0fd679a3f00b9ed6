package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/outfile"
	"rbglab/internal/report"
	"rbglab/tui"
)

const (
	sourceHelp = `SOURCE is sim (the simulated laser), a file of samples, a serial port,
/dev/usbtmcN, tcp://HOST:PORT or a VISA resource.`
	liveHelp = "BITS may also be a live source: sim, a port or an address."
	keyHelp  = "KEY is -k 55 [-g 5], with -m 1 -q 23 or --taps 1,24 for scheme 2; or --key FILE."
)

func screenCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "rbglab [SOURCE]",
		Short: "A bench instrument for physical random bit generators",
		Long: `A bench instrument for physical random bit generators. Without a command it opens
the screen, on the simulated laser if no source is named.

` + sourceHelp + `

The exit status is 0 for pass or marginal, 1 for fail, 2 for an error, and 130 when
interrupted.`,
		Example: `  rbglab
  rbglab --profile demo
  rbglab /dev/ttyACM0 --driver stream`,
		SuggestionsMinimumDistance: 2,
		Args: func(cmd *cobra.Command, args []string) error {
			return cmp.Or(mistypedCommand(cmd, args), arguments(0, 1)(cmd, args))
		},
	})
	ascii := c.Flags().Bool("ascii", false, "draw with ASCII characters only")
	c.extractorFlags()
	c.keyFlags()
	c.randomMessageFlag()
	c.batteryFlags()
	c.sourceFlags()
	return c.run(func(args []string) error {
		if !isTerminal(c.stdout) {
			return errors.New("the screen needs a terminal: use `rbglab run` for the same chain without it")
		}
		source, err := c.source(args)
		if err != nil {
			return err
		}
		c.status.stop()
		c.profile.Source = source.Config
		instrument := bench.New(c.ctx, c.profile, source.Options, c.workers)
		defer instrument.Close()
		waiting := time.AfterFunc(time.Second, func() {
			c.status.say("waiting for the source's first samples; Ctrl-C gives up")
		})
		err = instrument.Connected(c.ctx)
		if waiting.Stop(); err != nil {
			return err
		}
		err = tui.Run(c.ctx, instrument, tui.Options{
			ASCII:       *ascii,
			SaveBattery: c.saveTrial,
			SaveSweep: func(path string, replace bool, r lab.SweepResult) error {
				return c.saveReport(path, replace, report.OfSweep(r))
			},
		})
		instrument.Close()
		return cmp.Or(err, c.printLastResults(instrument.Snapshot()))
	})
}

func mistypedCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 || !isMissing(args[0]) {
		return nil
	}
	advice := "check the path, or see `rbglab --help`"
	if near := root.SuggestionsFor(args[0]); len(near) > 0 {
		advice = "did you mean `rbglab " + near[0] + "`?"
	}
	return fmt.Errorf("%s is neither a command nor a file: %s", args[0], advice)
}

func (c *command) saveTrial(path string, replace bool, r lab.Result) error {
	if r.Outcome().Tally == nil || r.Outcome().CheckTested() != nil {
		return errors.New("there is no table to report yet: let the battery finish, or stop it")
	}
	return c.saveReport(path, replace, report.OfTrial(r))
}

func (c *command) saveReport(path string, replace bool, laidOut report.Report) error {
	write, err := report.Format(path)
	if err != nil {
		return err
	}
	return outfile.Write(path, outfile.Options{Force: replace, Inputs: c.inputs()}, func(w io.Writer) error {
		return write(laidOut, w)
	})
}

// printLastResults leaves the screen's tables in the terminal's history.
func (c *command) printLastResults(s bench.Snapshot) (err error) {
	var none reportFlag
	if s.Sweep != nil && len(s.Sweep.Points) > 0 {
		err = none.publish(c, report.OfSweep(*s.Sweep))
	}
	if s.Battery != nil && s.Battery.Outcome().CheckTested() == nil {
		err = cmp.Or(err, none.publish(c, report.OfTrial(*s.Battery)))
	}
	return err
}
