package runs

import (
	"fmt"
	"slices"
	"strings"

	"rbglab/internal/base/textio"
	"rbglab/profiles"
)

// CheckSettings returns an error unless p has the run's settings. The address
// and the patience with the link may differ, since they change no sample.
func (f *Folder) CheckSettings(p profiles.Profile) error {
	saved, given := settingLines(f.Profile), settingLines(p)
	if f.hashes() && !strings.HasPrefix(string(f.Profile.Extractor.Matrix), string(p.Extractor.Matrix)) {
		return fmt.Errorf("the run in %s was not begun with the matrix in %s: go on without that, or start a new run",
			f.Dir, p.Extractor.MatrixFile)
	}
	for _, line := range given {
		if !slices.Contains(saved, line) {
			return fmt.Errorf("the run in %s was not begun with %s: go on without that, or start a new run", f.Dir,
				line)
		}
	}
	for _, line := range saved {
		if !slices.Contains(given, line) {
			return fmt.Errorf("the run in %s was begun with %s: keep to that, or start a new run", f.Dir, line)
		}
	}
	return nil
}

// settingLines returns the settings that decide a run's results, as "[table] key = value".
func settingLines(p profiles.Profile) []string {
	p.Description = ""
	p.Tour = false
	p.NoKey = false
	p.SweepK = nil
	p.Source.Address = ""
	p.Extractor.MatrixFile = ""
	p.Source.Timeout = 0
	p.Source.GiveUp = 0
	var text strings.Builder
	_ = p.Encode(&text) // plain data
	var lines []string
	table := ""
	steps := 0
	for line := range strings.SplitSeq(text.String(), "\n") {
		switch {
		case strings.HasPrefix(line, "[["):
			steps++
			table = fmt.Sprintf("%s step %d", line, steps)
		case strings.HasPrefix(line, "["):
			table = line
		case table != "" && line != "" && line != "none = false":
			lines = append(lines, table+" "+textio.Printable(line))
		}
	}
	return lines
}

// checkProfileFile refuses a profile that was edited, since it would no longer repeat the run.
func (f *Folder) checkProfileFile() error {
	path := f.path(ProfileFile)
	if f.lacks(ProfileFile) {
		return nil // an unfinished run writes it again
	}
	p, err := profiles.Load(path)
	if err == nil {
		err = f.CheckSettings(p)
	}
	if err != nil {
		return fmt.Errorf("%s has been changed: %w", path, err)
	}
	return nil
}

// ensureProfileFile leaves a temporary run without one, since its number of blocks is still open.
func (f *Folder) ensureProfileFile() error {
	if f.temporary || !f.lacks(ProfileFile) {
		return nil
	}
	return f.replace(ProfileFile, content([]byte(f.manifest.Profile)))
}
