package runs

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"rbglab/device/connect"
	"rbglab/internal/advice"
	"rbglab/internal/base/outfile"
	"rbglab/internal/lab/history"
	"rbglab/profiles"
)

// format is the version of a folder. Format 1 has no hashes, and becomes format 2 when its run is resumed.
const format = 2

// manifest is what a run knows that its capture does not.
type manifest struct {
	Format        int              `json:"format"`
	SHA256        string           `json:"sha256"` // of the manifest without its blanks, while this is unsigned
	Began         time.Time        `json:"began"`
	Resumed       []time.Time      `json:"resumed,omitempty"`
	Finished      bool             `json:"finished"`
	Profile       string           `json:"profile"` // as TOML; it shows when the profile's own file has been edited
	HasMessage    bool             `json:"has_message,omitempty"`
	MessageSHA256 string           `json:"message_sha256,omitempty"`
	Hash          hashRecord       `json:"toeplitz,omitzero"`
	Instrument    *instrument      `json:"instrument,omitempty"` // nil until it has answered
	Kept          checkpoint       `json:"kept,omitzero"`
	Link          connect.Status   `json:"link"` // the faults of the whole run
	History       history.Timeline `json:"history"`
}

// checkpoint is the first part of the capture, which was on the disk for sure.
type checkpoint struct {
	Samples int64     `json:"samples"`
	SHA256  string    `json:"sha256"`
	Arrived time.Time `json:"arrived"` // the last of them
}

// unsigned stands in for a manifest's hash while that is computed.
const unsigned = "-"

func (f *Folder) readManifest() error {
	path := f.path(manifestFile)
	text, err := os.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && f.size(CaptureFile) > 0:
		return fmt.Errorf("%s is missing, so the run cannot go on: put it back, or test %s as a file of samples",
			path, CaptureFile)
	case errors.Is(err, fs.ErrNotExist):
		return advice.Errorf("%s holds no saved run", f.Dir).Try("check the name, or start one with %v", SaveSetting)
	case err != nil:
		return fmt.Errorf("cannot read %s: %w", path, outfile.Cause(err))
	}
	var m manifest
	err = json.Unmarshal(text, &m)
	if m.Format > format {
		return fmt.Errorf("%s is of format %d, and this rbglab reads up to %d: upgrade rbglab", path, m.Format, format)
	}
	if err != nil || !m.isSound() || !m.hasItsHash(text) {
		return f.damagedManifest()
	}
	if f.Profile, err = profiles.Decode(strings.NewReader(m.Profile)); err != nil {
		return f.damagedManifest()
	}
	f.adopt(m)
	return f.readMatrix()
}

func (f *Folder) adopt(m manifest) {
	f.manifest = m
	f.state = Unfinished
	if m.Finished {
		f.state = Finished
	}
}

func (m manifest) isSound() bool {
	if m.Instrument == nil {
		return m.Format >= 1 && !m.Finished && len(m.History.Spans) == 0
	}
	return m.Format >= 1 && m.History.IsSound() && m.Instrument.ADCBits >= 1 && m.Instrument.ADCBits <= 16
}

func (m manifest) hasItsHash(text []byte) bool {
	if m.SHA256 == "" {
		return m.Format == 1
	}
	var compact bytes.Buffer
	_ = json.Compact(&compact, text) // it has been parsed
	return m.SHA256 == hashOf(bytes.Replace(compact.Bytes(), []byte(m.SHA256), []byte(unsigned), 1))
}

func (f *Folder) writeManifest(m manifest, wait time.Duration) error {
	m.Format = format
	if m.HasMessage && m.MessageSHA256 == "" {
		m.MessageSHA256 = hashOf(f.Message)
	}
	m.SHA256 = unsigned
	compact, err := json.Marshal(m)
	if err != nil {
		return err
	}
	m.SHA256 = hashOf(compact)
	text, _ := json.MarshalIndent(m, "", " ") // as above
	return f.replaceWithin(wait, manifestFile, content(append(text, '\n')))
}

func (f *Folder) damagedManifest() error {
	return fmt.Errorf("%s is damaged, or is not a saved run's: %s beside it can still be tested with %s",
		f.path(manifestFile), CaptureFile, ProfileFile)
}
