package tui

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"

	"rbglab/embedding"
	"rbglab/internal/lab"
	"rbglab/profiles"
)

// paperScheme is the first of the paper's Fig. 3.
var paperScheme = embedding.Scheme{K: 55, G: profiles.DefaultG}

// change edits the bench's settings, or says why not.
func (a *app) change(edit func(*profiles.Profile)) error {
	defer a.refresh()
	return a.bench.Change(edit)
}

// adopt makes a profile the settings, with what the screens need where it is
// silent. One that describes itself and has no key means to have none.
func (a *app) adopt(p profiles.Profile) error {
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
	if a.tour = nil; p.Tour {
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
		a.askNumber("Blocks", "The paper tests 1000. A file gives as many as it holds.", lab.BlocksOf(a.now.Profile), func(n int) error {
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
		a.askNumber("Bits in a block", hint, a.now.Profile.Battery.BlockBits, func(n int) error {
			return a.change(func(p *profiles.Profile) { p.Battery.BlockBits = n })
		})
	}}
}

func (a *app) saveProfile() {
	p := a.now.Profile
	p.Tour, p.Description = false, "Saved at the bench: "+provenance(a.now.Signal.Origin, &p.Extractor)
	a.ask("Save the profile as", "A name, for --profile and the list under o.", newField(""), func(name string) error {
		a.save("The profile "+name, false, func(replace bool) (string, error) { return profiles.Save(name, p, replace) })
		return nil
	})
}

// saveReport asks where a report is to go. write must not read the app, since it runs beside it.
func (a *app) saveReport(suggestion string, write func(path string, replace bool) error) {
	hint := "The extension chooses the format: .html, .json, .csv, .md or .tex."
	a.ask("Write the report to", hint, newPathField(suggestion), func(path string) error {
		if path == "" || path == "-" {
			return errors.New("a report needs a file: type a name such as " + suggestion)
		}
		if sameFile(path, a.now.Profile.Source.Address) {
			return errors.New("that file is the source: choose another name")
		}
		a.save(path, false, func(replace bool) (string, error) { return path, write(path, replace) })
		return nil
	})
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// save writes a file in the background, and asks before it replaces one.
func (a *app) save(what string, replace bool, write func(replace bool) (path string, err error)) {
	a.tell(faint, "Writing…")
	a.later(func() func() {
		path, err := write(replace)
		return func() {
			switch a.notice = ""; {
			case errors.Is(err, fs.ErrExist) && !replace:
				a.confirm(what+" exists. Replace it?", "replace", func() { a.save(what, true, write) })
			case err != nil:
				a.report(err)
			default:
				a.tell(good, "Saved "+path)
			}
		}
	})
}
