package runs

import (
	"context"
	"io"
	"os"

	"rbglab/internal/base/disk"
	"rbglab/internal/base/progress"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/profiles"
)

// Temporary is an unfinished run in the system's temporary folder. It records every sample behind
// its Sequence, until it is moved by a [Job] and then removed, or only removed.
type Temporary struct {
	Sequence *lab.Sequence

	recorder *recorder
	feed     acquire.Feed
}

// NewTemporary starts to record an open source. The sequence owns it.
func NewTemporary(ctx context.Context, p profiles.Profile, feed acquire.Feed) (*Temporary, error) {
	dir, err := os.MkdirTemp("", "rbglab-run-")
	if err != nil {
		return nil, disk.TempError(err)
	}
	t := &Temporary{feed: feed}
	if err := t.start(ctx, dir, p); err != nil {
		t.recorder.release()
		_ = os.RemoveAll(dir)
		return nil, err
	}
	return t, nil
}

func (t *Temporary) start(ctx context.Context, dir string, p profiles.Profile) error {
	f, err := New(dir, p, nil)
	if err != nil {
		return err
	}
	f.temporary = true
	job := Job{Open: func() (acquire.Feed, error) { return t.feed, nil }, Meter: &progress.Meter{}}
	if t.recorder, t.Sequence, err = f.begin(ctx, job); err != nil {
		return err
	}
	return t.recorder.start(t.Sequence, nil)
}

// copyTo gives a planned run the samples and the history. They stay here too, until that run has begun.
func (t *Temporary) copyTo(r *recorder) error {
	t.recorder.mu.Lock()
	defer t.recorder.mu.Unlock()
	m := t.recorder.manifest()
	moved := &r.folder.manifest
	moved.Began = m.Began
	moved.Instrument = m.Instrument
	moved.Kept = m.Kept
	moved.History = m.History
	moved.Hash = m.Hash
	return r.captureFile.fill(func(w io.Writer) error {
		_, err := io.Copy(w, io.NewSectionReader(t.recorder.captureFile, 0, t.recorder.folder.size(CaptureFile)))
		return err
	})
}

// Leave stops recording, and returns the folder, which stays for the user to open.
func (t *Temporary) Leave() string {
	defer t.recorder.release()
	_ = t.recorder.finish(lab.Result{Partial: true}, nil) // the folder is a run at every moment
	return t.recorder.folder.Dir
}

// Remove stops recording and deletes the folder.
func (t *Temporary) Remove() {
	t.recorder.release()
	_ = os.RemoveAll(t.recorder.folder.Dir)
}
