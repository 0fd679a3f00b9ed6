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

	"rbglab/internal/lab"
	"rbglab/internal/outfile"
)

const journalFormat = 1

// journal keeps a sweep's finished points in the user's cache folder, so that
// they outlive even a kill. Each point names its bits by SHA-256, so a journal
// of other bits is harmless.
type journal struct {
	Format int         `json:"format"`
	Points []lab.Point `json:"points"`

	path string
	err  error // why it is not being kept
}

// keepJournal makes the plan record its points and, to resume, know the recorded ones.
func (c *command) keepJournal(plan *lab.SweepPlan, inputs []string, resume bool) *journal {
	j := &journal{Format: journalFormat}
	j.path, j.err = journalPath(*plan, inputs)
	if resume && j.err == nil {
		if err := j.load(); err != nil {
			c.status.warn(fmt.Sprintf("starting afresh: %v", err))
		}
		plan.Known = slices.Clone(j.Points)
	}
	warned := false
	plan.Finished = func(p lab.Point) {
		if isTerminal(c.stderr) {
			c.status.say(fmt.Sprintf("K=%d: %s", p.K, p.Verdict))
		}
		if j.Points = append(j.Points, p); j.err == nil {
			j.err = outfile.Write(j.path, outfile.Options{Force: true}, func(w io.Writer) error { return json.NewEncoder(w).Encode(j) })
		}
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

func (j *journal) load() error {
	text, err := os.ReadFile(j.path)
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("no interrupted sweep has these inputs and settings")
	}
	var stored journal
	if err != nil || json.Unmarshal(text, &stored) != nil || stored.Format != journalFormat {
		return fmt.Errorf("%s cannot be read as a sweep's journal of format %d", j.path, journalFormat)
	}
	j.Points = stored.Points
	return nil
}

func (j *journal) remove() {
	if j.err == nil {
		_ = os.Remove(j.path)
	}
}
