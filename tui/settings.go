package tui

import (
	"fmt"
	"strconv"

	"rbglab/embedding"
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

// applyProfile makes a profile the settings, with what the screens need where it is
// silent. One that describes itself and has no key means to have none.
func (a *app) applyProfile(p profiles.Profile) error {
	if len(p.Key) == 0 && p.Description == "" {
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

// askNumber prompts for one setting.
func (a *app) askNumber(label, hint string, now int, set func(n int) error) {
	a.ask(label, hint, newField(strconv.Itoa(now)), func(text string) error {
		n, err := parseNumber(text)
		if err != nil {
			return err
		}
		return set(n)
	})
}

func (a *app) blocksKey() binding {
	return binding{"b", "b", "blocks", "set the number of blocks", func(string) {
		a.askNumber("Blocks", "The paper tests 1000. A shorter file gives as many as it holds.",
			bench.BlocksOf(a.state.Profile), func(n int) error {
				if n == 0 {
					return fmt.Errorf("blocks is 0: use 1 to %d", profiles.MaxBlocks)
				}
				return a.change(func(p *profiles.Profile) { p.Blocks = n })
			})
	}}
}

func (a *app) blockLengthKey() binding {
	return binding{"l", "l", "", "set the length of a block, as --block-bits does", func(string) {
		hint := "The paper takes 1000000. Tests that need longer blocks show n/a."
		a.askNumber("Bits in a block", hint, a.state.Profile.Battery.BlockBits, func(n int) error {
			return a.change(func(p *profiles.Profile) { p.Battery.BlockBits = n })
		})
	}}
}
