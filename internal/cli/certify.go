package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"rbglab/internal/base/outfile"
	"rbglab/internal/lab"
	"rbglab/internal/report"
)

func certifyCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "certify BITS KEY -o BITS",
		Short: "Embed, test, and repair the rows that miss the threshold",
		Long: `Embed, test, and repair the rows that miss the threshold by changing a few blocks.
skip leaves them unmodified. replace drops them and appends fresh ones, so a file
needs spare blocks beyond --blocks. The output holds exactly the blocks tested.
` + report.RepairCaveat + "\n\n" + liveHelp + "\n" + keyHelp,
		Example: `  rbglab certify bits.bin -k 20 -o certified.bin
  rbglab certify sim -k 55 --blocks 200 --repair replace -o fresh.bin`,
		Args: arguments(1, 1),
	})
	path := c.outputFlag("write the certified bits to `FILE`")
	method := c.Flags().String("repair", string(lab.Skip), "the `METHOD` of repair: skip or replace")
	c.choices("repair", string(lab.Skip), string(lab.Replace))
	c.keyFlags()
	c.messageFlags()
	c.batteryFlags()
	verdict := c.verdictFlags()
	c.carrierFlags()
	return c.run(func(args []string) error {
		if m := lab.Method(*method); m != lab.Skip && m != lab.Replace {
			return fmt.Errorf("--repair %s is unknown: use skip or replace", m)
		}
		payload, err := c.payload("")
		if err != nil {
			return err
		}
		out, err := c.createBinary(*path, outfile.Options{})
		if err != nil {
			return err
		}
		trial, err := c.newTrial(verdict, payload, func() (*lab.Sequence, error) { return c.spooled(args[0]) })
		if err != nil {
			return err
		}
		if err = trial.Run(c.ctx, "testing"); err == nil {
			err = trial.Repair(c.ctx, lab.Method(*method))
		}
		return c.finishCertified(verdict, trial, out, err)
	})
}

// finishCertified writes the bits of a trial that ended well, and reports it in any case.
func (c *command) finishCertified(verdict *verdictFlags, trial *lab.Trial, out output, err error, more ...any) error {
	if err == nil {
		err = trial.Result().Outcome().CheckTested()
	}
	if err == nil {
		err = out.fill(func(w io.Writer) error { return trial.WriteBits(c.ctx, lab.RepairedBits, w) })
	} else if trial.Result().Outcome().Blocks > 0 {
		c.status.warn("the run did not end, so no bits were written to " + out.name)
	}
	return verdict.finish(c, trial, err, more...)
}
