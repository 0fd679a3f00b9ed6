package runs

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"rbglab/internal/base/disk"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
	"rbglab/profiles"
)

// Store keeps every sample behind a sequence in one run: the user's, or a temporary one.
// If the sequence is read on after the user's run has ended, a temporary copy of that takes the further samples.
// A temporary run is saved by making its store the From of a planned run.
type Store struct {
	Sequence *lab.Sequence
	live     *liveSource              // nil if no samples can follow the kept ones
	recorder atomic.Pointer[recorder] // nil if the folder is only read
}

const temporaryPrefix = "rbglab-run-"

// NewTemporary starts to record the job's source in a temporary run.
func NewTemporary(ctx context.Context, p profiles.Profile, job Job) (*Store, error) {
	f, err := planTemporary(p)
	if err != nil {
		return nil, err
	}
	s, err := f.begin(ctx, job)
	if err != nil {
		f.remove()
		return nil, err
	}
	if err := s.recorder.Load().start(s.Sequence, job.warn); err != nil {
		s.close()
		s.Remove()
		return nil, err
	}
	return s, nil
}

func planTemporary(p profiles.Profile) (*Folder, error) {
	place := disk.MakeLasting()
	dir, err := os.MkdirTemp(place.Dir, temporaryPrefix+time.Now().Format("2006-01-02-1504-"))
	if err != nil {
		return nil, place.Explain(err)
	}
	f, err := New(dir, p, nil)
	if err != nil {
		return nil, err
	}
	f.temporary = true
	return f, nil
}

// remove deletes a temporary run, and leaves whatever else was put in its folder.
func (f *Folder) remove() {
	for _, path := range append(f.Files(), f.Dir) {
		_ = os.Remove(path)
	}
}

// close is for a store that could not be begun.
func (s *Store) close() {
	switch {
	case s.Sequence != nil:
		_ = s.Sequence.Close()
	case s.live != nil:
		_ = s.live.Close()
	}
}

// IsTemporary reports whether the samples are in a temporary run. It may be called at any time, and on nil.
func (s *Store) IsTemporary() bool {
	if s == nil {
		return false
	}
	r := s.recorder.Load()
	return r != nil && r.folder.temporary
}

// keepRecording returns the recorder for the next samples.
func (s *Store) keepRecording(ctx context.Context) (*recorder, error) {
	ended := s.recorder.Load()
	if ended.isRecording() || s.live.Kind.Repeats() {
		return ended, nil
	}
	f, err := planTemporary(ended.folder.Profile)
	if err != nil {
		return nil, err
	}
	r, err := f.lock(ctx, s)
	if err == nil {
		r.found = contents{digest: ended.found.digest, arrived: ended.found.arrived}
		err = r.start(s.Sequence, ended.warn)
	}
	if err != nil {
		r.release()
		f.remove()
		return nil, err
	}
	s.recorder.Store(r)
	s.Sequence.Resume()
	return r, nil
}

// linkCapture gives a temporary run's capture a second name in the folder, if both are on one file system.
// It is the same file, which that run has locked, and which nobody adds to until takeOver.
func (r *recorder) linkCapture(from *Store) bool {
	if !from.IsTemporary() {
		return false
	}
	err := r.folder.change("link", CaptureFile, func() error {
		return os.Link(from.recorder.Load().folder.path(CaptureFile), r.folder.path(CaptureFile))
	})
	return err == nil
}

// takeSamples makes a planned run an unfinished copy of another, but for its settings.
func (r *recorder) takeSamples(ctx context.Context, from *recorder, linked bool) error {
	from.mu.Lock()
	theirs := from.manifest()
	from.mu.Unlock()
	f := r.folder
	f.manifest.Began = theirs.Began
	f.manifest.Instrument = theirs.Instrument
	f.manifest.Kept = theirs.Kept
	f.manifest.Link = theirs.Link
	f.manifest.History = theirs.History
	f.manifest.Hash = theirs.Hash
	if f.hashes() {
		f.setMatrix([]byte(from.folder.Profile.Extractor.Matrix))
	}
	if linked {
		return r.captureFile.Sync()
	}
	capture, err := textio.Open(from.folder.path(CaptureFile))
	if err != nil {
		return err
	}
	defer capture.Close()
	return r.captureFile.fill(func(w io.Writer) error {
		const bytesBetweenLooks = 16 << 20
		for ctx.Err() == nil {
			if _, err := io.CopyN(w, capture, bytesBetweenLooks); err != nil {
				return textio.IgnoreEOF(err)
			}
		}
		return ctx.Err()
	})
}

// takeOver ends a move, once the new folder is a whole run that has passed its checks.
// Until here a failure leaves the temporary run as it was; from here on it leaves the new one.
func (r *recorder) takeOver(from *Store) error {
	r.made = nil
	r.folder.state = Unfinished
	r.sequence = from.Sequence
	_ = r.captureFile.file.Close() // Windows removes no name of a file that is open
	from.Remove()
	from.recorder.Store(r)
	return r.lockCapture(0)
}

// Leave stops recording, and returns the folder of a temporary run, which stays for the user to open.
func (s *Store) Leave() string {
	r := s.recorder.Swap(nil)
	defer r.release()
	_ = r.finish(lab.Result{}, nil, true) // the folder is a run at every moment
	return r.folder.Dir
}

// Remove stops recording and deletes a temporary run. It leaves the user's run alone, and accepts nil.
func (s *Store) Remove() {
	if s.IsTemporary() {
		r := s.recorder.Load()
		r.release()
		r.folder.remove()
	}
}

// LeftBehind returns the temporary runs that no program is recording any more, the newest first.
func LeftBehind() (dirs []string) {
	place := disk.Lasting().Dir
	entries, _ := os.ReadDir(place)
	for _, entry := range slices.Backward(entries) {
		dir := filepath.Join(place, entry.Name())
		if strings.HasPrefix(entry.Name(), temporaryPrefix) && Exists(dir) && isUnlocked(filepath.Join(dir, CaptureFile)) {
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

func isUnlocked(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	return disk.Lock(file) == nil
}
