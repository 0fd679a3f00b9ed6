package lab

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/device/file"
	"rbglab/internal/base/disk"
	"rbglab/internal/base/outfile"
)

// A run is synced this often. A fast one is synced sooner, or all its writing would wait for its end.
const (
	syncEvery        = 10 * time.Second
	syncEverySamples = 16 << 20
)

// runWriter holds the lock on a saved run's folder, and writes its files.
type runWriter struct {
	run         *SavedRun
	madeFolder  bool
	captureFile *os.File
	bitFiles    []*bitFile // the original and, with a key, the embedded bits
	sequence    *Sequence

	syncSoon chan struct{}
	quit     chan struct{}
	syncing  sync.WaitGroup

	mu       sync.Mutex
	capture  *file.Capture // nil until there is an instrument to describe
	unsynced int           // samples
	syncErr  error
	closed   bool
}

// newRunWriter locks the folder. A new run can be resumed from here on, even before its source has answered.
func newRunWriter(r *SavedRun) (*runWriter, error) {
	w := &runWriter{run: r, syncSoon: make(chan struct{}, 1), quit: make(chan struct{})}
	if _, err := os.Stat(r.Dir); errors.Is(err, fs.ErrNotExist) {
		w.madeFolder = true
	}
	if err := os.MkdirAll(r.Dir, 0o777); err != nil {
		return nil, outfile.WriteError(r.Dir, err)
	}
	if r.isNew {
		if err := w.describeNewRun(); err != nil {
			w.abandon()
			return nil, err
		}
	} else if err := r.checkProfileFile(); err != nil {
		return nil, err
	}
	flags := os.O_RDWR
	if r.BlocksKept() == 0 {
		flags |= os.O_CREATE
	}
	var err error
	if w.captureFile, err = os.OpenFile(r.path(CaptureFile), flags, 0o666); err != nil {
		w.abandon()
		return nil, fmt.Errorf("cannot open %s: %w: check the folder", r.path(CaptureFile), outfile.Cause(err))
	}
	if err := disk.Lock(w.captureFile); err != nil {
		_ = w.captureFile.Close()
		return nil, fmt.Errorf("the run in %s is still going on (%w): stop that first", r.Dir, err)
	}
	return w, nil
}

func (w *runWriter) describeNewRun() error {
	if r := w.run; r.Message != nil {
		if err := writeWhole(r.path(MessageFile), r.Message); err != nil {
			return err
		}
	}
	return w.run.saveSettings()
}

// abandon gives up before any sample was written. A new run leaves nothing behind.
func (w *runWriter) abandon() {
	w.closeFiles()
	if !w.run.isNew {
		return
	}
	for _, path := range w.run.Files() {
		_ = os.Remove(path)
	}
	if w.madeFolder {
		_ = os.Remove(w.run.Dir)
	}
}

func (w *runWriter) closeFiles() {
	for _, f := range w.bitFiles {
		_ = f.file.Close()
	}
	if w.captureFile != nil {
		_ = w.captureFile.Close()
	}
}

// beginFiles writes what is known now, and empties the files that are made from the capture.
func (w *runWriter) beginFiles() error {
	r := w.run
	outdated, _ := filepath.Glob(filepath.Join(r.Dir, outfile.DraftPattern))
	for _, path := range append(outdated, r.path(JSONReportFile), r.path(HTMLReportFile)) {
		_ = os.Remove(path)
	}
	names := []string{OriginalFile}
	if len(r.Profile.Key) > 0 {
		names = append(names, EmbeddedFile)
	}
	for _, name := range names {
		f, err := createBitFile(r.path(name))
		if err != nil {
			return err
		}
		w.bitFiles = append(w.bitFiles, f)
	}
	if w.capture != nil {
		if err := w.capture.Sync(); err != nil {
			return w.captureError(err)
		}
	}
	defer disk.SyncFolder(r.Dir)
	return r.saveSettings()
}

func (w *runWriter) captureError(err error) error {
	if _, ofTheSystem := errors.AsType[*fs.PathError](err); ofTheSystem {
		return outfile.WriteError(w.captureFile.Name(), err)
	}
	return err
}

func (w *runWriter) writeChunk(chunk device.Chunk) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.closed { // the sequence may be read on, unsaved
		return nil
	}
	if w.syncErr != nil {
		return w.syncErr
	}
	w.unsynced += len(chunk.Codes)
	if w.unsynced >= syncEverySamples {
		select {
		case w.syncSoon <- struct{}{}:
		default:
		}
	}
	return w.captureError(w.capture.Write(chunk))
}

func (w *runWriter) writeBlock(block TestedBlock) error {
	blockBits := w.run.Profile.Battery.BlockBits
	if err := w.bitFiles[0].write(block.Original, blockBits); err != nil || block.Embedded == nil {
		return err
	}
	return w.bitFiles[1].write(block.Embedded, blockBits)
}

func (w *runWriter) keepSyncing() {
	ticker := time.NewTicker(syncEvery)
	defer ticker.Stop()
	for {
		select {
		case <-w.quit:
			return
		case <-ticker.C:
		case <-w.syncSoon:
		}
		if err := w.sync(); err != nil {
			w.mu.Lock()
			defer w.mu.Unlock()
			w.syncErr = err
			return
		}
	}
}

// sync makes the capture durable, and then a manifest that claims no more than it holds.
func (w *runWriter) sync() error {
	w.mu.Lock()
	unsynced := w.unsynced
	w.unsynced = 0
	w.mu.Unlock()
	if unsynced == 0 {
		return nil
	}
	m := w.manifest()
	// Most of the waiting is done without the lock, since a port must be read meanwhile.
	for _, f := range w.bitFiles {
		if err := f.file.Sync(); err != nil {
			return outfile.WriteError(f.file.Name(), err)
		}
	}
	if err := w.captureFile.Sync(); err != nil {
		return w.captureError(err)
	}
	w.mu.Lock()
	err := w.capture.Sync()
	w.mu.Unlock()
	if err != nil {
		return w.captureError(err)
	}
	return m.write(w.run.path(manifestFile))
}

// manifest returns the run's manifest with the history and the link as they are now.
func (w *runWriter) manifest() manifest {
	m := w.run.manifest
	m.History = w.sequence.timeline()
	m.Link = *w.sequence.Origin().Status
	m.Link.State = connect.Connected
	return m
}

// close does all that it can, since on a full disk one file may fail and the next not.
func (w *runWriter) close(result Result, writeReports func() error) error {
	close(w.quit)
	w.syncing.Wait()
	defer w.closeFiles()
	w.mu.Lock()
	defer w.mu.Unlock()
	w.closed = true
	var errs []error
	if w.capture != nil {
		errs = append(errs, w.captureError(w.capture.Close()))
	}
	r := w.run
	if firstError(errs...) == nil { // or the manifest might claim samples that a power cut loses
		r.manifest = w.manifest()
		r.manifest.Finished = r.manifest.Finished || !result.Partial
		errs = append(errs, r.manifest.write(r.path(manifestFile)))
	}
	for _, f := range w.bitFiles {
		errs = append(errs, f.finish())
	}
	if writeReports != nil {
		errs = append(errs, writeReports())
	}
	disk.SyncFolder(r.Dir)
	return firstError(errs...)
}

func firstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
