package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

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
the screen, on the simulated laser if no source is named. The screen also opens a
file of bits, or the folder of a saved run.

` + sourceHelp + `

The exit status is 0 for pass or marginal, 1 for fail, 2 for an error, and 130 when
interrupted.`,
		Example: `  rbglab
  rbglab --profile demo
  rbglab /dev/ttyACM0 --driver stream`,
		SuggestionsMinimumDistance: 2,
		Args: func(cmd *cobra.Command, args []string) error {
			if err := mistypedCommand(cmd, args); err != nil {
				return err
			}
			return arguments(0, 1)(cmd, args)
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
		err = tui.Run(c.ctx, c.profile, tui.Options{
			ASCII:     *ascii,
			Workers:   c.workers,
			Connect:   source.Options,
			Protected: c.inputs(),
			Waiting:   func() { c.status.say("waiting for the source's first samples; Ctrl-C gives up") },
			Results:   c.stdout,
			JSON:      c.json,
		})
		return c.reportContact(err)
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
