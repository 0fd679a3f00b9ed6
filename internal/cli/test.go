package cli

import (
	"github.com/spf13/cobra"

	"rbglab/internal/lab"
)

func testCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "test BITS",
		Short: "Run the 15 tests of NIST SP 800-22 on a file of bits",
		Long: `Run the 15 tests of NIST SP 800-22 on every whole block of a file of bits.
The form of the file is told by its content; - is standard input.`,
		Example: `  rbglab test bits.bin
  rbglab test bits.txt --block-bits 100000 --report table.tex`,
		Args: arguments(1, 1),
	})
	c.bitsFlags()
	c.batteryFlags()
	verdict := c.verdictFlags()
	return c.run(func(args []string) error {
		return c.runTrial(verdict, lab.Payload{}, func() (*lab.Sequence, error) { return c.bits(args[0]) })
	})
}

// A sequenceOpener is called only once the outputs are known to be writable.
type sequenceOpener func() (*lab.Sequence, error)

func (c *command) runTrial(verdict *verdictFlags, payload lab.Payload, open sequenceOpener) error {
	trial, err := c.newTrial(verdict, payload, open)
	if err != nil {
		return err
	}
	return verdict.finish(c, trial, trial.Run(c.ctx, "testing"))
}

func (c *command) newTrial(verdict *verdictFlags, payload lab.Payload, open sequenceOpener) (*lab.Trial, error) {
	plan, err := verdict.plan(c, payload)
	if err != nil {
		return nil, err
	}
	sequence, err := open()
	if err != nil {
		return nil, err
	}
	return lab.NewTrial(sequence, plan, &c.meter)
}
