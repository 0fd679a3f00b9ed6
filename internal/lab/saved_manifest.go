package lab

import (
	"encoding/json"
	"fmt"
	"os"
	"time"

	"rbglab/device/connect"
	"rbglab/internal/base/outfile"
)

// runFormat is the version of a saved run's folder.
const runFormat = 1

// manifest is what a saved run knows that its capture does not.
type manifest struct {
	Format     int            `json:"format"`
	Began      time.Time      `json:"began"`
	Resumed    []time.Time    `json:"resumed,omitempty"`
	Finished   bool           `json:"finished"`
	Profile    string         `json:"profile"` // as TOML; it shows when the profile's own file has been edited
	HasMessage bool           `json:"has_message,omitempty"`
	Instrument *instrument    `json:"instrument,omitempty"` // nil until it has answered
	Link       connect.Status `json:"link"`                 // the faults of the whole run
	History    timeline       `json:"history"`
}

func readManifest(path string) (manifest, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return manifest{}, fmt.Errorf("cannot read %s: %w", path, outfile.Cause(err))
	}
	var m manifest
	err = json.Unmarshal(text, &m)
	if m.Format > runFormat {
		return manifest{}, fmt.Errorf("%s is of format %d, and this rbglab reads up to %d: upgrade rbglab",
			path, m.Format, runFormat)
	}
	if err != nil || m.Format < 1 || !m.History.isSound() {
		return manifest{}, damagedError(path)
	}
	return m, nil
}

func (m manifest) write(path string) error {
	text, err := json.MarshalIndent(m, "", " ")
	if err != nil {
		return err
	}
	return writeWhole(path, append(text, '\n'))
}

func damagedError(path string) error {
	return fmt.Errorf("%s is damaged, or is not a saved run's: %s beside it can still be tested with %s",
		path, CaptureFile, ProfileFile)
}
