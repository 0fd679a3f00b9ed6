package cli

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"rbglab/internal/lab/assess"
	"rbglab/internal/report"
)

func checkCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "check SOURCE",
		Short: "Say in about five seconds whether a source is healthy, and which settings suit it",
		Long: `Watch a source and say OK, or what is wrong with the signal or the link. The status
is 1 if a check fails. If a scope gives no samples, check says which step failed
and what the scope answered; the status is then 2.

` + sourceHelp,
		Example: `  rbglab check sim --duration 1s
  rbglab check /dev/usbtmc0`,
		Args: arguments(0, 1),
	})
	watch := c.Flags().Duration("duration", 4500*time.Millisecond, "the `TIME` to watch a live source or a pipe")
	printProfile := c.Flags().Bool("print-profile", false,
		"only ask a scope what it is, and print a profile with the commands of its family, or of the nearest")
	c.sourceFlags()
	return c.run(func(args []string) error {
		if *watch <= 0 {
			return errors.New("--duration leaves no time: give one such as 5s")
		}
		source, err := c.namedSource(args)
		if err != nil {
			return err
		}
		if *printProfile {
			return c.printProfile(source)
		}
		checkup, err := assess.Check(c.ctx, source, *watch, &c.meter)
		if err != nil {
			return c.reportContact(err)
		}
		return conclude(nil, c.print(report.DescribeCheckup(checkup), checkup), !checkup.OK)
	})
}
