package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/report"
	"rbglab/internal/runs"
)

// savedRun is the run command with --save or --resume.
type savedRun struct {
	*command
	verdict *verdictFlags
	folder  *runs.Folder
}

// adopt starts from a saved run's settings, unless a profile is given to be checked against them.
func (r *savedRun) adopt(dir string) error {
	if r.given("save") {
		return errors.New("--resume goes on in the run's own folder: leave out --save")
	}
	var err error
	if r.folder, err = runs.Open(dir); err != nil {
		return err
	}
	r.runFiles = r.folder.Files()
	saved := r.folder.Profile
	if r.profileName == "" {
		r.profile = saved
	}
	// These were filled in when the run began.
	r.profile.Source.Address = cmp.Or(r.profile.Source.Address, saved.Source.Address)
	r.profile.Source.Seed = cmp.Or(r.profile.Source.Seed, saved.Source.Seed)
	r.profile.Blocks = cmp.Or(r.profile.Blocks, saved.Blocks)
	return nil
}

func (r *savedRun) save(dir string, args []string, payload lab.Payload) error {
	source, err := r.source(args)
	if err != nil {
		return err
	}
	r.profile.Source = source.Config
	if r.folder, err = runs.New(dir, r.profile, payload.Message); err != nil {
		return err
	}
	r.runFiles = r.folder.Files()
	source.Config = r.folder.Profile.Source
	return r.record(source)
}

func (r *savedRun) resume(args []string) error {
	if err := r.folder.CheckSettings(r.profile); err != nil {
		return err
	}
	if r.given("message") {
		message, err := r.readMessage()
		if err != nil {
			return err
		}
		if r.folder.Message == nil || !bytes.Equal(message, r.folder.Message) {
			return fmt.Errorf("the run in %s was not begun with this message: leave out --message", r.folder.Dir)
		}
	}
	source, err := r.source(args)
	if err != nil {
		return err
	}
	return r.record(source)
}

func (r *savedRun) record(source acquire.Source) error {
	folder := r.folder
	plan, err := r.verdict.plan(r.command, lab.Payload{})
	if err != nil {
		return err
	}
	announce := func(*lab.Trial) {
		switch {
		case folder.State() == runs.Finished:
			r.status.say("the run in " + folder.Dir + " is finished: testing what it kept")
		case folder.Disk != (runs.DiskUse{}):
			r.status.say("saving in " + folder.Dir + ": " + report.DescribeDisk(folder.Disk))
		}
	}
	tested, saveErr := folder.Test(r.ctx, runs.Job{
		Open: func() (acquire.Feed, error) { return source.Open(r.ctx) },
		Plan: plan, AllBlocks: r.given("blocks"),
		Meter: &r.meter, Reports: report.OfRun, Warner: &r.status, Begun: announce,
	})
	if tested.Trial == nil {
		return saveErr
	}
	defer tested.Trial.Sequence().Close()
	if folder.State() != runs.Finished {
		r.status.say("what arrived is kept: to go on, use `rbglab run --resume " + folder.Dir + "`")
	}
	err = r.verdict.finish(r.command, tested.Trial, tested.Err)
	if errors.Is(err, errFinding) {
		return conclude(nil, saveErr, true)
	}
	return conclude(err, saveErr, false)
}
