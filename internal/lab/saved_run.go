package lab

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"rbglab/device/connect"
	"rbglab/internal/base/advice"
	"rbglab/internal/base/outfile"
	"rbglab/profiles"
)

// The files of a saved run. The capture and the manifest are its whole state:
// resuming tests the capture from its start, and so makes all the others again.
const (
	CaptureFile    = "capture.npy"
	ProfileFile    = "profile.toml"
	MessageFile    = "message.bin"
	OriginalFile   = "original.bin"
	EmbeddedFile   = "embedded.bin"
	JSONReportFile = "report.json"
	HTMLReportFile = "report.html"
	manifestFile   = "run.json"
)

var runFiles = []string{
	manifestFile, CaptureFile, ProfileFile, MessageFile, OriginalFile, EmbeddedFile, JSONReportFile, HTMLReportFile,
}

// The settings that name a saved run's folder.
const (
	SaveSetting   advice.Setting = "save"
	ResumeSetting advice.Setting = "resume"
)

// ErrUnfinished ends the replay of a run that has yet to be resumed.
var ErrUnfinished = errors.New("the run is not finished: resume it for the rest")

// SavedRun is a trial that is kept in a folder as it goes on.
type SavedRun struct {
	Dir     string
	Profile profiles.Profile // with the seed and the number of blocks filled in
	Message []byte           // nil for none
	Disk    DiskUse          // set by Record

	manifest manifest
	isNew    bool
	writer   *runWriter // between Record and Close
}

// NewSavedRun prepares a run in a folder that has none. It writes nothing yet.
func NewSavedRun(dir string, p profiles.Profile, message []byte) (*SavedRun, error) {
	if IsSavedRun(dir) {
		return nil, advice.Errorf("%s holds a run already", dir).
			Try("choose another folder, or go on with %v", ResumeSetting.To(dir))
	}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is a file: name a folder for the run", dir)
	}
	r := &SavedRun{Dir: dir, Profile: p, Message: message, isNew: true}
	for _, path := range r.Files() {
		if _, err := os.Lstat(path); err == nil {
			return nil, fmt.Errorf("%s is in the way of the run: choose another folder", path)
		}
	}
	source := Source{Config: p.Source}.Seeded()
	r.Profile.Source = source.Config
	r.Profile.Tour = false
	var err error
	switch {
	case source.IsSimulator():
		r.Profile.Source.Address = "sim"
	case source.IsRepeatable(): // a file, which must be found from any folder
		r.Profile.Source.Address, err = filepath.Abs(p.Source.Address)
	}
	r.manifest = manifest{Format: runFormat, Began: time.Now(), HasMessage: message != nil}
	return r, err
}

// IsSavedRun reports whether dir is the folder of a saved run.
func IsSavedRun(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, manifestFile))
	return err == nil
}

// OpenSavedRun reads what a folder says of its run. It changes nothing, and opens no instrument.
func OpenSavedRun(dir string) (*SavedRun, error) {
	r := &SavedRun{Dir: dir}
	var err error
	r.manifest, err = readManifest(r.path(manifestFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, advice.Errorf("%s holds no saved run", dir).Try("check the name, or start one with %v", SaveSetting)
	}
	if err != nil {
		return nil, err
	}
	if r.Profile, err = profiles.Decode(strings.NewReader(r.manifest.Profile)); err != nil {
		return nil, damagedError(r.path(manifestFile))
	}
	if !r.manifest.HasMessage {
		return r, nil
	}
	if r.Message, err = os.ReadFile(r.path(MessageFile)); err != nil {
		return nil, fmt.Errorf("cannot read the run's message %s: %w: put it back", r.path(MessageFile),
			outfile.Cause(err))
	}
	return r, nil
}

func (r *SavedRun) path(name string) string { return filepath.Join(r.Dir, name) }

// Files returns the path of every file that the run may write.
func (r *SavedRun) Files() []string {
	var paths []string
	for _, name := range runFiles {
		paths = append(paths, r.path(name))
	}
	return paths
}

// BlocksKept returns how many blocks were surely kept. After a kill there may be a few seconds' more.
func (r *SavedRun) BlocksKept() int { return r.manifest.History.blocks() }

// Finished reports whether the run has all its blocks.
func (r *SavedRun) Finished() bool { return r.manifest.Finished }

// Payload returns what the run embeds.
func (r *SavedRun) Payload() Payload {
	return Payload{Key: r.Profile.Key, Message: r.Message, Random: r.Profile.RandomMessage && r.Message == nil}
}

// Replay returns the blocks that were kept, with their history. It changes nothing.
func (r *SavedRun) Replay(ctx context.Context) (*Sequence, error) {
	if r.manifest.Instrument == nil {
		return nil, advice.Errorf("%s holds no samples yet", r.Dir).Try("go on with %v", ResumeSetting.To(r.Dir))
	}
	source, err := r.openKept(ctx)
	if err != nil {
		return nil, err
	}
	return r.sequence(source, r.Profile.Source)
}

// Record starts the run, or goes on with it. The sequence gives the blocks that were
// kept and then new ones, from the source that open returns, unless none is needed.
// The caller tests it under Plan, and calls Close before closing the sequence.
func (r *SavedRun) Record(ctx context.Context, open func() (Feed, error), meter *Meter) (*Sequence, error) {
	w, err := newRunWriter(r)
	if err != nil {
		return nil, err
	}
	sequence, err := w.start(ctx, open, meter)
	if err != nil {
		w.abandon()
		return nil, err
	}
	r.writer = w
	return sequence, nil
}

// Plan returns a plan that embeds the run's payload, and writes the tested bits into the folder.
func (r *SavedRun) Plan(plan Plan) Plan {
	plan.Payload = r.Payload()
	plan.EachBlock = r.writer.writeBlock
	return plan
}

// Close makes all that was recorded durable. While the folder is still locked, it
// calls writeReports, which may be nil. It may be called twice.
func (r *SavedRun) Close(result Result, writeReports func() error) error {
	w := r.writer
	if w == nil {
		return nil
	}
	r.writer = nil
	return w.close(result, writeReports)
}

// sequence cuts a source of this run into blocks.
func (r *SavedRun) sequence(source *runSource, config connect.Config) (*Sequence, error) {
	feed := Feed{Source: source, config: config, status: source.status, now: source.now}
	feed.saved = &Saved{Folder: r.Dir, Began: r.manifest.Began, Resumed: append([]time.Time{}, r.manifest.Resumed...)}
	in, err := Extracting(feed, r.Profile.Extractor)
	if err != nil {
		_ = source.Close()
		return nil, err
	}
	s := NewSequence(in, Extent{BlockBits: r.Profile.Battery.BlockBits, Blocks: r.Profile.Blocks})
	if r.Finished() { // a capture that was cut short since must not pass for the whole run
		s.extent.Exactly = !source.info.Finite
	}
	if source.kept != nil {
		s.history = r.manifest.History.clone()
		s.history.Began = cmp.Or(s.history.Began, r.manifest.Began)
		s.unplacedFaults = max(source.earlier.Faults-s.history.sum().Faults, 0) // such as the one that stopped the run
	}
	return s, nil
}

// saveSettings writes the profile into the manifest, and into its own file.
func (r *SavedRun) saveSettings() error {
	var text strings.Builder
	if err := r.Profile.Encode(&text); err != nil {
		return err
	}
	r.manifest.Profile = text.String()
	if err := r.manifest.write(r.path(manifestFile)); err != nil {
		return err
	}
	return writeWhole(r.path(ProfileFile), []byte(text.String()))
}

func writeWhole(path string, content []byte) error {
	return outfile.Write(path, outfile.Options{Force: true}, func(w io.Writer) error {
		_, err := io.Copy(w, bytes.NewReader(content))
		return err
	})
}
