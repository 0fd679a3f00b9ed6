package tui

import (
	"rbglab/embedding"
	"rbglab/internal/advice"
	"rbglab/internal/bench"
	"rbglab/profiles"
)

// paperScheme is the first of the paper's Fig. 3.
var paperScheme = embedding.Scheme{K: 55, G: profiles.DefaultG}

// change edits the bench's settings, or says why not.
func (p *panel) change(edit func(*profiles.Profile)) error {
	defer p.refresh()
	return p.bench.Change(edit)
}

// applyProfile makes a profile the settings, with what the screens need where it is silent.
func (p *panel) applyProfile(profile profiles.Profile) error {
	if len(profile.Key) == 0 && !profile.NoKey {
		profile.Key = embedding.Key{paperScheme}
	}
	if len(profile.SweepK) == 0 {
		figure, _ := profiles.Load("figa1") // failing that, the Sweep screen asks for a list
		profile.SweepK = figure.SweepK
	}
	if err := p.change(func(old *profiles.Profile) { *old = profile }); err != nil {
		return err
	}
	p.tour = nil
	if profile.Tour {
		p.startTour()
	}
	return nil
}

// askSetting is askNumber for one of the controls.
func (p *panel) askSetting(s advice.Setting, hint string, now int, set func(n int) error) {
	p.askNumber(controls[s].label, hint, now, set).place = controls[s].place
}

func (p *panel) askForBlocks() {
	const hint = "The paper tests 1000. A shorter file gives as many as it holds."
	p.askSetting(advice.Blocks, hint, bench.BlocksOf(p.state.Profile), func(n int) error {
		if n == 0 {
			return advice.Errorf("%v is 0", advice.Blocks).Try("use 1 to %d", profiles.MaxBlocks)
		}
		return p.change(func(profile *profiles.Profile) { profile.Blocks = n })
	})
}

func (p *panel) askForBlockLength() {
	const hint = "In bits. The paper takes 1000000. Tests that need longer blocks show n/a."
	p.askSetting(advice.BlockBits, hint, p.state.Profile.Battery.BlockBits, func(n int) error {
		return p.change(func(profile *profiles.Profile) { profile.Battery.BlockBits = n })
	})
}
