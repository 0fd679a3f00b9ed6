package cli

import (
	"github.com/spf13/cobra"

	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/internal/runs"
)

func runCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "run [SOURCE] [KEY]",
		Short: "Extract, embed and test, without the screen",
		Long: `Extract bits from a source and test them. With a key, test the same bits after
embedding too; the verdict is then that of the embedded sequence.

With --save, the samples, the bits, the settings and the reports are kept in a folder
as the run goes on. Whatever stops it, --resume takes it up from there.

` + sourceHelp + "\n" + keyHelp,
		Example: `  rbglab run sim --blocks 100 -k 55
  rbglab run tcp://127.0.0.1:5555 --order 4 --lsbs 3 --save night1
  rbglab run --resume night1
  rbglab run night1/capture.npy --profile night1/profile.toml`,
		Args: arguments(0, 1),
	})
	saveDir := c.Flags().String("save", "", "keep the run in the folder `DIR`")
	resumeDir := c.Flags().String("resume", "", "go on with the run in the folder `DIR`")
	saved := &savedRun{command: c}
	c.whenGiven("resume", func() error { return saved.adopt(*resumeDir) }) // first: the other flags lie over it
	c.keyFlags()
	c.messageFlags()
	c.extractorFlags()
	c.batteryFlags()
	saved.verdict = c.verdictFlags()
	c.sourceFlags()
	return c.run(func(args []string) error {
		if c.given("resume") {
			return saved.resume(args)
		}
		payload, err := c.runPayload()
		if err != nil {
			return err
		}
		if c.given("save") {
			return saved.save(*saveDir, args, payload)
		}
		return c.runTrial(saved.verdict, payload, func() (*lab.Sequence, error) { return c.samples(args) })
	})
}

// runPayload is empty without a key. The profile of a saved run brings that run's message with it.
func (c *command) runPayload() (payload lab.Payload, err error) {
	ownMessage := c.given("message") || c.given("random-message")
	if len(c.profile.Key) > 0 || ownMessage {
		if payload, err = c.payload(""); err != nil {
			return payload, err
		}
	}
	wantMessage := len(c.profile.Key) > 0 && !ownMessage
	repeat, err := runs.PrepareRepeat(c.ctx, c.profileName, c.Flags().Arg(0), wantMessage, &c.meter)
	if repeat.Doubt != nil && err == nil {
		c.status.warn("this may not repeat the saved run: " + report.Flags.Explain(repeat.Doubt))
	}
	if wantMessage && repeat.Message != nil {
		c.status.say("note: embedding the saved run's " + runs.MessageFile)
		payload.Message = repeat.Message
		payload.Random = false
	}
	return payload, err
}
