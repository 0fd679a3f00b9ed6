package tui

import (
	"errors"
	"io"
	"io/fs"

	"rbglab/internal/base/outfile"
	"rbglab/internal/report"
	"rbglab/internal/runs"
	"rbglab/profiles"
)

// A saveFunc writes or begins a file under a name, and returns what the app does next.
// It must not read the app, since it runs beside it.
type saveFunc func(name string, replace bool) (next func(), err error)

// askToSave prompts for a name and writes in the background. It asks before
// replacing, and after a failure gives the name back to be corrected.
func (s *shell) askToSave(label, hint string, f field, noun string, write saveFunc) {
	asking := &prompt{shell: s, label: label, hint: hint, field: f}
	var save func(name string, replace bool)
	save = func(name string, replace bool) {
		s.notify(faint, "Writing…")
		s.inBackground(func() func() {
			next, err := write(name, replace)
			return func() {
				s.notice = ""
				switch {
				case err == nil:
					next()
				case s.dialog != nil: // what is being typed there must not answer a question
					s.showError(err)
				case errors.Is(err, fs.ErrExist) && !replace:
					s.confirm(noun+name+" exists. Replace it?", "replace", func() { save(name, true) })
				default:
					asking.problem = err
					s.open(asking)
				}
			}
		})
	}
	asking.accept = func(name string) error {
		save(name, false)
		return nil
	}
	s.open(asking)
}

// askForFile is askToSave for an ordinary file that is neither the source nor another input.
func (p *panel) askForFile(label, hint, suggestion string,
	write func(path string, o outfile.Options) (next func(), err error)) {
	source := p.state.Profile.Source.Address
	protected := p.options.Protected
	p.askToSave(label, hint, newPathField(suggestion), "", func(path string, replace bool) (func(), error) {
		switch {
		case path == "" || outfile.IsStream(path):
			return nil, errors.New("this needs an ordinary file: type a name such as " + suggestion)
		case outfile.AreOneFile(path, source):
			return nil, errors.New("that file is the source: choose another name")
		}
		if err := runs.CheckOutput(path); err != nil {
			return nil, err
		}
		return write(path, outfile.Options{Force: replace, Inputs: protected})
	})
}

func (s *shell) saved(path string) func() { return func() { s.notify(good, "Saved "+path) } }

func (p *panel) saveProfile() {
	profile := p.state.Profile
	profile.Tour = false
	profile.NoKey = len(profile.Key) == 0
	profile.Description = "Saved at the bench: " + provenance(p.state.Signal.Origin, &profile.Extractor)
	const hint = "A name, for --profile and the list under o."
	p.askToSave("Save the profile as", hint, newField(""), "The profile ",
		func(name string, replace bool) (func(), error) {
			path, err := profiles.Save(name, profile, replace)
			return p.saved(path), err
		})
}

// saveReport writes a result as layOut gives it, unless the program has a writer of its own.
func saveReport[R any](p *panel, suggestion string, result R, layOut func(R) report.Report,
	own func(path string, replace bool, result R) error) {
	const hint = "The extension chooses the format: .html, .json, .csv, .md, .tex or .txt; .svg or .pdf for a plot."
	p.askForFile("Write the report to", hint, suggestion, func(path string, o outfile.Options) (func(), error) {
		if own != nil {
			return p.saved(path), own(path, o.Force, result)
		}
		write, err := report.Format(path)
		if err != nil {
			return nil, err
		}
		return p.saved(path), outfile.Write(path, o, func(w io.Writer) error { return write(layOut(result), w) })
	})
}
