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

func runCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "run [SOURCE] [KEY]",
		Short: "Extract, embed and test, without the screen",
		Long: `Extract bits from a source and test them. With a key, test the same bits after
embedding too; the verdict is then that of the embedded sequence.

` + sourceHelp + "\n" + keyHelp,
		Example: `  rbglab run sim --blocks 100 -k 55
  rbglab run tcp://127.0.0.1:5555 --order 4 --lsbs 3 --report run.html`,
		Args: arguments(0, 1),
	})
	c.keyFlags()
	c.messageFlags()
	c.extractorFlags()
	c.batteryFlags()
	verdict := c.verdictFlags()
	c.sourceFlags()
	return c.run(func(args []string) (err error) {
		var payload lab.Payload
		if len(c.profile.Key) > 0 || c.given("message") || c.given("random-message") {
			if payload, err = c.payload(""); err != nil {
				return err
			}
		}
		return c.runTrial(verdict, payload, func() (*lab.Sequence, error) { return c.samples(args) })
	})
}

func (c *command) runTrial(verdict *verdictFlags, payload lab.Payload, open func() (*lab.Sequence, error)) error {
	trial, err := c.newTrial(verdict, payload, open)
	if err != nil {
		return err
	}
	return verdict.finish(c, trial, trial.Run(c.ctx, "testing"))
}

func (c *command) newTrial(verdict *verdictFlags, payload lab.Payload, open func() (*lab.Sequence, error)) (*lab.Trial, error) {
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
