package cli

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"rbglab/internal/base/outfile"
	"rbglab/internal/lab"
	"rbglab/internal/report"
)

const journalFormat = 1

// journal keeps a sweep's finished points in the user's cache folder, so that
// they outlive even a kill. Sweeps of the same inputs and battery share a file,
// and each adds and removes only its own points. A point names its bits by
// SHA-256, so points of other bits are harmless.
type journal struct {
	path    string
	err     error       // why it is not being kept
	foreign []lab.Point // of an interrupted sweep that this one does not resume
}

// journalFile is what a journal holds.
type journalFile struct {
	Format int         `json:"format"`
	Points []lab.Point `json:"points"`
}

// keepJournal makes the plan record its points and, to resume, know the recorded ones.
func (c *command) keepJournal(plan *lab.SweepPlan, inputs []string, resume bool) *journal {
	j := &journal{}
	j.path, j.err = journalPath(*plan, inputs)
	recorded, err := j.load()
	switch {
	case !resume:
		j.foreign = recorded
	case err != nil:
		c.status.warn(fmt.Sprintf("starting afresh: %v", err))
	default:
		plan.Known = recorded
	}
	warned := false
	plan.Finished = func(p lab.Point) {
		if isTerminal(c.stderr) {
			c.status.say(fmt.Sprintf("K=%d: %s", p.K, report.ShortFinding(p.Finding)))
		}
		j.update(func(points []lab.Point) []lab.Point { return append(slices.DeleteFunc(points, p.SameTrial), p) })
		if j.err != nil && !warned {
			warned = true
			c.status.warn(fmt.Sprintf("this sweep cannot be resumed: %v", j.err))
		}
	}
	return j
}

// journalPath depends on the inputs' names and on all that a point depends on but does not record.
func journalPath(plan lab.SweepPlan, inputs []string) (string, error) {
	dir, err := os.UserCacheDir()
	identity := sha256.New()
	_ = json.NewEncoder(identity).Encode([]any{plan.Battery.Params(), plan.Random})
	for _, name := range inputs {
		absolute, _ := filepath.Abs(name)
		fmt.Fprintln(identity, absolute)
	}
	return filepath.Join(dir, "rbglab", fmt.Sprintf("sweep-%x.json", identity.Sum(nil)[:12])), err
}

func (j *journal) load() ([]lab.Point, error) {
	if j.err != nil {
		return nil, j.err
	}
	text, err := os.ReadFile(j.path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errors.New("no interrupted sweep has these inputs and settings")
	}
	var stored journalFile
	if err != nil || json.Unmarshal(text, &stored) != nil || stored.Format != journalFormat {
		return nil, fmt.Errorf("%s cannot be read as a sweep's journal of format %d", j.path, journalFormat)
	}
	return stored.Points, nil
}

// update reads the file anew each time, since another sweep may be running too.
func (j *journal) update(change func([]lab.Point) []lab.Point) {
	if j.err != nil {
		return
	}
	points, _ := j.load() // a file that is missing or spoilt has none
	points = change(points)
	if len(points) == 0 {
		_ = os.Remove(j.path)
		return
	}
	j.err = outfile.Write(j.path, outfile.Options{Force: true}, func(w io.Writer) error {
		return json.NewEncoder(w).Encode(journalFile{journalFormat, points})
	})
}

// forget takes out the points of a sweep that has been reported.
func (j *journal) forget(finished []lab.Point) {
	j.update(func(points []lab.Point) []lab.Point {
		return slices.DeleteFunc(points, func(p lab.Point) bool {
			return slices.ContainsFunc(finished, p.SameTrial) && !slices.ContainsFunc(j.foreign, p.SameTrial)
		})
	})
}
