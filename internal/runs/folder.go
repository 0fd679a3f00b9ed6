// Package runs owns the folders in which runs are saved. Nothing else writes in one.
//
// The capture is a run's only data: the bits and the reports are made from it. Whoever writes
// holds a lock on the capture, checks the folder before changing it, only ever adds to the capture
// and the bits, and replaces the other files whole. A finished run is never written to.
package runs

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"rbglab/device/connect"
	"rbglab/internal/advice"
	"rbglab/internal/base/outfile"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/profiles"
)

// The files of a run.
const (
	CaptureFile    = "capture.npy"
	ProfileFile    = "profile.toml"
	MessageFile    = "message.bin"
	MatrixFile     = "matrix.bin"
	OriginalFile   = "original.bin"
	EmbeddedFile   = "embedded.bin"
	JSONReportFile = "report.json"
	HTMLReportFile = "report.html"
	manifestFile   = "run.json"
)

// runFiles ends with the capture, which is the first to be made.
var runFiles = []string{
	manifestFile, ProfileFile, MessageFile, MatrixFile, OriginalFile, EmbeddedFile, JSONReportFile, HTMLReportFile,
	CaptureFile,
}

// The settings that name a folder.
const (
	SaveSetting   advice.Setting = "save"
	ResumeSetting advice.Setting = "resume"
)

// State is how far a run has come.
type State int

// The states, in the order in which a run passes through them.
const (
	Planned    State = iota // nothing is on the disk
	Unfinished              // it can be resumed
	Finished                // it has all its blocks, its bits and its reports
)

// Folder is a run and its place. It is used by one goroutine at a time.
type Folder struct {
	Dir     string
	Profile profiles.Profile // with the seed and the number of blocks filled in
	Message []byte           // nil for none
	Disk    DiskUse          // set when a Test has begun to record

	state     State
	manifest  manifest
	temporary bool // it has only samples, of which it takes as many as are read
	// intercept, if set, makes each change on the disk, so that a test can fail it or look at the folder first.
	intercept func(operation, path string, do func() error) error
}

// New plans a run in a folder that has none. It writes nothing yet.
func New(dir string, p profiles.Profile, message []byte) (*Folder, error) {
	f := &Folder{Dir: dir, Profile: p, Message: message}
	if err := f.checkVacant(runFiles); err != nil {
		return nil, err
	}
	source := acquire.Source{Config: p.Source}.Seeded()
	f.Profile.Source = source.Config
	f.Profile.Tour = false
	kind := source.Kind()
	if p.Blocks == 0 && !kind.Ends() {
		f.Profile.Blocks = lab.DefaultBlocks
	}
	var err error
	switch kind {
	case connect.Simulator:
		f.Profile.Source.Address = "sim"
	case connect.File: // it must be found from any folder
		if f.Profile.Source.Address, err = filepath.Abs(p.Source.Address); err != nil {
			return nil, err
		}
	}
	f.manifest = manifest{Began: time.Now(), HasMessage: message != nil}
	f.settleMatrix()
	f.manifest.Profile = f.profileText(f.Profile.Blocks)
	return f, nil
}

// profileText is the profile as the folder has it, with that number of blocks.
func (f *Folder) profileText(blocks int) string {
	p := f.Profile
	p.Blocks = blocks
	if f.hashes() {
		p.Extractor.MatrixFile = MatrixFile
	}
	var text strings.Builder
	_ = p.Encode(&text) // plain data
	return text.String()
}

// checkVacant refuses a folder in which one of the names is taken.
func (f *Folder) checkVacant(names []string) error {
	if Exists(f.Dir) {
		return advice.Errorf("%s holds a run already", f.Dir).
			Try("choose another folder, or go on with %v", ResumeSetting.To(f.Dir))
	}
	if info, err := os.Stat(f.Dir); err == nil && !info.IsDir() {
		return fmt.Errorf("%s is a file: name a folder for the run", f.Dir)
	}
	for _, name := range names {
		if _, err := os.Lstat(f.path(name)); err == nil {
			return f.inTheWay(name)
		}
	}
	return nil
}

func (f *Folder) inTheWay(name string) error {
	return fmt.Errorf("%s is in the way of the run: choose another folder", f.path(name))
}

// Exists reports whether dir is the folder of a run.
func Exists(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, manifestFile))
	return err == nil
}

// CheckOutput refuses to replace a file from which a saved run's bits are made.
func CheckOutput(path string) error {
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return nil // there is nothing to replace
	}
	f := &Folder{Dir: filepath.Dir(target)}
	isTarget := func(name string) bool { return !f.lacks(name) && outfile.AreOneFile(target, f.path(name)) }
	irreplaceable := []string{CaptureFile, manifestFile, MessageFile, MatrixFile}
	if !slices.ContainsFunc(irreplaceable, isTarget) {
		return nil
	}
	// A run whose manifest is damaged is still known by its other files.
	hasRunFiles := Exists(f.Dir) && !f.lacks(CaptureFile) && !f.lacks(ProfileFile)
	if hasRunFiles || f.readManifest() == nil {
		return fmt.Errorf("%s belongs to a saved run: write to another file", path)
	}
	return nil
}

// Open reads what a folder says of its run. It changes nothing, and opens no instrument.
func Open(dir string) (*Folder, error) {
	f := &Folder{Dir: dir}
	if err := f.readManifest(); err != nil {
		return nil, err
	}
	if err := f.readMessage(); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *Folder) readMessage() (err error) {
	if !f.manifest.HasMessage {
		return nil
	}
	path := f.path(MessageFile)
	if f.Message, err = os.ReadFile(path); err != nil {
		return fmt.Errorf("cannot read the run's message %s: %w: put it back", path, outfile.Cause(err))
	}
	if known := f.manifest.MessageSHA256; known != "" && known != hashOf(f.Message) {
		return fmt.Errorf("%s is not the message that the run began with: put that back", path)
	}
	return nil
}

func hashOf(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

// State returns the state in which the folder was last seen or left.
func (f *Folder) State() State { return f.state }

// BlocksKept returns how many blocks were surely kept. After a kill there may be a few seconds' more.
func (f *Folder) BlocksKept() int { return f.manifest.History.Blocks() }

// Capture returns the run's samples as a source.
func (f *Folder) Capture() connect.Config { return connect.Config{Address: f.path(CaptureFile)} }

// Files returns the path of every file that the run may have.
func (f *Folder) Files() []string {
	var paths []string
	for _, name := range runFiles {
		paths = append(paths, f.path(name))
	}
	return paths
}

func (f *Folder) path(name string) string { return filepath.Join(f.Dir, name) }

// size is 0 for a file that is not there.
func (f *Folder) size(name string) int64 {
	info, err := os.Stat(f.path(name))
	if err != nil {
		return 0
	}
	return info.Size()
}

func (f *Folder) lacks(name string) bool {
	_, err := os.Lstat(f.path(name))
	return errors.Is(err, fs.ErrNotExist)
}

// bitFiles names the files of the tested bits, one for each column of the trial.
func (f *Folder) bitFiles() []string {
	switch {
	case f.temporary:
		return nil
	case len(f.Profile.Key) == 0:
		return []string{OriginalFile}
	}
	return []string{OriginalFile, EmbeddedFile}
}

func (f *Folder) payload() lab.Payload {
	return lab.Payload{Key: f.Profile.Key, Message: f.Message, Random: f.Profile.RandomMessage && f.Message == nil}
}
