package runs

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"rbglab/internal/base/disk"
	"rbglab/internal/base/outfile"
)

// lock makes this program the folder's only writer. A planned run can be resumed from here on.
func (f *Folder) lock(ctx context.Context, from *Store) (*recorder, error) {
	r := &recorder{folder: f, syncSoon: make(chan struct{}, 1), quit: make(chan struct{})}
	take := r.reopen
	if f.state == Planned {
		take = func() error { return r.create(ctx, from) }
	}
	if err := take(); err != nil {
		r.release()
		return nil, err
	}
	return r, nil
}

// create claims the folder by making the capture, which only one of two programs can do.
func (r *recorder) create(ctx context.Context, from *Store) error {
	f := r.folder
	if f.lacks(".") {
		r.made = append(r.made, f.Dir)
	}
	if err := os.MkdirAll(f.Dir, 0o777); err != nil {
		return outfile.WriteError(f.Dir, err)
	}
	linked := r.linkCapture(from)
	if err := r.claimCapture(linked); err != nil {
		return err
	}
	if err := f.checkVacant(runFiles[:len(runFiles)-1]); err != nil {
		return err
	}
	r.made = append(r.made, f.path(MessageFile), f.path(MatrixFile), f.path(ProfileFile), f.path(manifestFile))
	if from != nil {
		if err := r.takeSamples(ctx, from.recorder.Load(), linked); err != nil {
			return err
		}
	}
	if f.Message != nil {
		if err := f.replace(MessageFile, content(f.Message)); err != nil {
			return err
		}
	}
	if f.hashes() {
		if err := f.replace(MatrixFile, content([]byte(f.Profile.Extractor.Matrix))); err != nil {
			return err
		}
	}
	if err := f.ensureProfileFile(); err != nil {
		return err
	}
	if err := f.writeManifest(f.manifest, patience); err != nil {
		return err
	}
	disk.SyncFolder(filepath.Join(f.Dir, "..")) // for the folder's own name
	return f.syncNames()
}

func (r *recorder) claimCapture(linked bool) (err error) {
	f := r.folder
	if linked {
		r.made = append(r.made, f.path(CaptureFile))
		r.captureFile, err = f.openFile(CaptureFile, 0)
		return err
	}
	err = r.lockCapture(os.O_CREATE | os.O_EXCL)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("another run has just begun in %s: choose another folder", f.Dir)
	}
	if err == nil {
		r.made = append(r.made, f.path(CaptureFile))
	}
	return err
}

// reopen reads the manifest again, since another program may have gone on with the run since Open.
func (r *recorder) reopen() error {
	f := r.folder
	if f.lacks(CaptureFile) {
		return f.damagedCapture(errors.New("it is missing"))
	}
	if err := r.lockCapture(0); err != nil {
		return err
	}
	began := f.manifest.Began
	if err := f.readManifest(); err != nil {
		return err
	}
	if !f.manifest.Began.Equal(began) {
		return fmt.Errorf("%s holds another run by now: open it again", f.Dir)
	}
	return nil
}

func (r *recorder) lockCapture(flags int) error {
	opened, err := r.folder.openFile(CaptureFile, flags)
	if err != nil {
		return err
	}
	r.captureFile = opened
	if err := disk.Lock(opened.file); err != nil {
		return fmt.Errorf("the run in %s is still going on (%w): stop that first", r.folder.Dir, err)
	}
	return nil
}

// release gives up the lock. A planned run that never started leaves nothing behind.
// It may be called twice, and on nil.
func (r *recorder) release() {
	if r == nil {
		return
	}
	r.stopSyncing()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.capture = nil
	r.syncErr = nil
	for _, f := range r.bitFiles {
		_ = f.file.Close()
	}
	// The manifest goes first, under the lock, so that nobody resumes the run. Windows removes no open file.
	if slices.Contains(r.made, r.folder.path(manifestFile)) {
		_ = os.Remove(r.folder.path(manifestFile))
	}
	if r.captureFile != nil {
		_ = r.captureFile.file.Close()
	}
	for _, path := range slices.Backward(r.made) {
		_ = os.Remove(path)
	}
	r.made = nil
}
