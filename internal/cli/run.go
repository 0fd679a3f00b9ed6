package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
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
	c.whenGiven("resume", func() error { return c.adoptSavedRun(*resumeDir) }) // first: the other flags lie over it
	c.keyFlags()
	c.messageFlags()
	c.extractorFlags()
	c.batteryFlags()
	verdict := c.verdictFlags()
	c.sourceFlags()
	return c.run(func(args []string) error {
		if c.given("resume") {
			return c.resumeRun(args, verdict)
		}
		payload, err := c.runPayload()
		if err != nil {
			return err
		}
		if c.given("save") {
			return c.saveRun(*saveDir, args, payload, verdict)
		}
		return c.runTrial(verdict, payload, func() (*lab.Sequence, error) { return c.samples(args) })
	})
}

// adoptSavedRun starts from a saved run's settings, unless a profile is given to be checked against them.
func (c *command) adoptSavedRun(dir string) error {
	if c.given("save") {
		return errors.New("--resume goes on in the run's own folder: leave out --save")
	}
	var err error
	if c.savedRun, err = runs.Open(dir); err != nil {
		return err
	}
	saved := c.savedRun.Profile
	if c.profileName == "" {
		c.profile = saved
	}
	// These were filled in when the run began.
	c.profile.Source.Address = cmp.Or(c.profile.Source.Address, saved.Source.Address)
	c.profile.Source.Seed = cmp.Or(c.profile.Source.Seed, saved.Source.Seed)
	c.profile.Blocks = cmp.Or(c.profile.Blocks, saved.Blocks)
	return nil
}

func (c *command) saveRun(dir string, args []string, payload lab.Payload, verdict *verdictFlags) error {
	source, err := c.source(args)
	if err != nil {
		return err
	}
	c.profile.Source = source.Config
	if c.savedRun, err = runs.New(dir, c.profile, payload.Message); err != nil {
		return err
	}
	source.Config = c.savedRun.Profile.Source
	return c.recordRun(source, verdict)
}

func (c *command) resumeRun(args []string, verdict *verdictFlags) error {
	run := c.savedRun
	if err := run.CheckSettings(c.profile); err != nil {
		return err
	}
	if c.given("message") {
		message, err := c.readMessage()
		if err != nil {
			return err
		}
		if run.Message == nil || !bytes.Equal(message, run.Message) {
			return fmt.Errorf("the run in %s was not begun with this message: leave out --message", run.Dir)
		}
	}
	source, err := c.source(args)
	if err != nil {
		return err
	}
	return c.recordRun(source, verdict)
}

func (c *command) recordRun(source acquire.Source, verdict *verdictFlags) error {
	folder := c.savedRun
	plan, err := verdict.plan(c, lab.Payload{})
	if err != nil {
		return err
	}
	announce := func(*lab.Trial) {
		switch {
		case folder.State() == runs.Finished:
			c.status.say("the run in " + folder.Dir + " is finished: testing what it kept")
		case folder.Disk != (runs.DiskUse{}):
			c.status.say("saving in " + folder.Dir + ": " + report.DescribeDisk(folder.Disk))
		}
	}
	tested, saveErr := folder.Test(c.ctx, runs.Job{
		Open: func() (acquire.Feed, error) { return source.Open(c.ctx) },
		Plan: plan, AllBlocks: c.given("blocks"),
		Meter: &c.meter, Reports: report.OfRun, Warner: &c.status, Begun: announce,
	})
	if tested.Trial == nil {
		return saveErr
	}
	defer tested.Trial.Sequence().Close()
	if folder.State() != runs.Finished {
		c.status.say("what arrived is kept: to go on, use `rbglab run --resume " + folder.Dir + "`")
	}
	err = verdict.finish(c, tested.Trial, tested.Err)
	if errors.Is(err, errFinding) {
		return conclude(nil, saveErr, true)
	}
	return conclude(err, saveErr, false)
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
