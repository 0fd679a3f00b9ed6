package tui

import (
	"strconv"

	"rbglab/embedding"
	"rbglab/internal/base/advice"
	"rbglab/internal/bench"
	"rbglab/profiles"
)

// paperScheme is the first of the paper's Fig. 3.
var paperScheme = embedding.Scheme{K: 55, G: profiles.DefaultG}

// change edits the bench's settings, or says why not.
func (a *app) change(edit func(*profiles.Profile)) error {
	defer a.refresh()
	return a.bench.Change(edit)
}

// applyProfile makes a profile the settings, with what the screens need where it is silent.
func (a *app) applyProfile(p profiles.Profile) error {
	if len(p.Key) == 0 && !p.NoKey {
		p.Key = embedding.Key{paperScheme}
	}
	if len(p.SweepK) == 0 {
		figure, _ := profiles.Load("figa1") // failing that, the Sweep screen asks for a list
		p.SweepK = figure.SweepK
	}
	if err := a.change(func(old *profiles.Profile) { *old = p }); err != nil {
		return err
	}
	a.tour = nil
	if p.Tour {
		a.startTour()
	}
	return nil
}

// askNumber prompts for a whole number.
func (a *app) askNumber(label, hint string, now int, set func(n int) error) *prompt {
	return a.ask(label, hint, newField(strconv.Itoa(now)), func(text string) error {
		n, err := parseNumber(text)
		if err != nil {
			return err
		}
		return set(n)
	})
}

// askSetting is askNumber for one of the controls.
func (a *app) askSetting(s advice.Setting, hint string, now int, set func(n int) error) {
	a.askNumber(controls[s].label, hint, now, set).place = controls[s].place
}

func (a *app) askForBlocks() {
	const hint = "The paper tests 1000. A shorter file gives as many as it holds."
	a.askSetting(advice.Blocks, hint, bench.BlocksOf(a.state.Profile), func(n int) error {
		if n == 0 {
			return advice.Errorf("%v is 0", advice.Blocks).Try("use 1 to %d", profiles.MaxBlocks)
		}
		return a.change(func(p *profiles.Profile) { p.Blocks = n })
	})
}

func (a *app) askForBlockLength() {
	const hint = "In bits. The paper takes 1000000. Tests that need longer blocks show n/a."
	a.askSetting(advice.BlockBits, hint, a.state.Profile.Battery.BlockBits, func(n int) error {
		return a.change(func(p *profiles.Profile) { p.Battery.BlockBits = n })
	})
}
