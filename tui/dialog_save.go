package tui

import (
	"errors"
	"io/fs"
	"os"

	"rbglab/profiles"
)

// A saveFunc writes a file under a name and returns its path. It must not read
// the app, since it runs beside it.
type saveFunc func(name string, replace bool) (path string, err error)

func (a *app) saveProfile() {
	p := a.state.Profile
	p.Tour, p.Description = false, "Saved at the bench: "+provenance(a.state.Signal.Origin, &p.Extractor)
	a.askToSave("Save the profile as", "A name, for --profile and the list under o.", newField(""), "The profile ",
		func(name string, replace bool) (string, error) { return profiles.Save(name, p, replace) })
}

func saveReport[R any](a *app, suggestion string, result R, write func(path string, replace bool, result R) error) {
	if write == nil {
		a.notify(warn, "this screen was started without reports")
		return
	}
	source := a.state.Profile.Source.Address
	hint := "The extension chooses the format: .html, .json, .csv, .md or .tex."
	a.askToSave("Write the report to", hint, newPathField(suggestion), "",
		func(path string, replace bool) (string, error) {
			switch {
			case path == "" || path == "-":
				return "", errors.New("a report needs a file: type a name such as " + suggestion)
			case sameFile(path, source):
				return "", errors.New("that file is the source: choose another name")
			}
			return path, write(path, replace, result)
		})
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// askToSave prompts for a name and writes in the background. It asks before
// replacing, and after a failure gives the name back to be corrected.
func (a *app) askToSave(label, hint string, f field, noun string, write saveFunc) {
	asking := &prompt{app: a, label: label, hint: hint, field: f}
	var save func(name string, replace bool)
	save = func(name string, replace bool) {
		a.notify(faint, "Writing…")
		a.inBackground(func() func() {
			path, err := write(name, replace)
			return func() {
				a.notice = ""
				switch {
				case err == nil:
					a.notify(good, "Saved "+path)
				case a.dialog != nil: // what is being typed there must not answer a question
					a.showError(err)
				case errors.Is(err, fs.ErrExist) && !replace:
					a.confirm(noun+name+" exists. Replace it?", "replace", func() { save(name, true) })
				default:
					asking.problem = err
					a.open(asking)
				}
			}
		})
	}
	asking.accept = func(name string) error {
		save(name, false)
		return nil
	}
	a.open(asking)
}
