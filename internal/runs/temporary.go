package runs

import (
	"context"
	"os"

	"rbglab/internal/base/disk"
	"rbglab/internal/lab"
	"rbglab/profiles"
)

// Temporary is an unfinished run in the system's temporary folder. It records every sample behind
// its Sequence. It is saved by making it the From of a planned run, and removing it once that has begun.
type Temporary struct {
	Sequence *lab.Sequence
	recorder *recorder
}

// NewTemporary starts to record the job's source, after the samples of its From, if any.
func NewTemporary(ctx context.Context, p profiles.Profile, job Job) (*Temporary, error) {
	dir, err := os.MkdirTemp("", "rbglab-run-")
	if err != nil {
		return nil, disk.TempError(err)
	}
	t := &Temporary{}
	f, err := New(dir, p, nil)
	if err == nil {
		f.temporary = true
		t.recorder, t.Sequence, err = f.begin(ctx, job)
	}
	if err == nil {
		err = t.recorder.start(t.Sequence, job.warn)
	}
	if err != nil {
		t.recorder.release()
		_ = os.RemoveAll(dir)
		return nil, err
	}
	return t, nil
}

// Folder returns the run as it stands, even if its disk is too full for the manifest to say so.
func (t *Temporary) Folder() *Folder {
	t.recorder.mu.Lock()
	defer t.recorder.mu.Unlock()
	now := *t.recorder.folder
	now.manifest = t.recorder.manifest()
	return &now
}

// Leave stops recording, and returns the folder, which stays for the user to open.
func (t *Temporary) Leave() string {
	defer t.recorder.release()
	_ = t.recorder.finish(lab.Result{}, nil, true) // the folder is a run at every moment
	return t.recorder.folder.Dir
}

// Remove stops recording and deletes the folder.
func (t *Temporary) Remove() {
	t.recorder.release()
	_ = os.RemoveAll(t.recorder.folder.Dir)
}
