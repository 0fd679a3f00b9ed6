package runs

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/device/file"
	"rbglab/internal/base/outfile"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
)

// A run is synced this often. A fast one is synced sooner, or all its writing would wait for its end.
const (
	syncEvery        = acquire.SyncEvery
	syncEverySamples = 16 << 20
)

// recorder holds the lock on a folder, and writes its files.
type recorder struct {
	folder      *Folder
	captureFile *runFile
	made        []string // the paths that a planned run has made, newest last, until it starts
	found       contents // its digest and time follow the capture
	sequence    *lab.Sequence
	warn        func(string)
	bitFiles    []*bitFile
	hadBlocks   int // in the files of bits, at the start

	syncSoon chan struct{}
	quit     chan struct{}
	syncing  sync.WaitGroup

	mu       sync.Mutex
	capture  *file.Capture // nil unless it is being written
	unsynced int           // samples
	syncErr  error
}

// start makes the first changes to a folder that has passed its inspection.
func (r *recorder) start(sequence *lab.Sequence, warn func(string)) error {
	f := r.folder
	r.sequence = sequence
	r.warn = warn
	if err := f.ensureProfileFile(); err != nil {
		return err
	}
	if err := r.openCapture(); err != nil {
		return err
	}
	r.made = nil
	f.state = Unfinished
	r.hadBlocks = min(int(8*f.size(OriginalFile)/int64(f.Profile.Battery.BlockBits)), r.found.blocks)
	for _, name := range r.found.foreign {
		aside := filepath.Base(outfile.OldName(f.path(name)))
		if err := f.rename(patience, name, aside); err != nil {
			return err
		}
		warn(fmt.Sprintf("%s had bits that %s does not give, as after a power cut: it is kept as %s, and made again",
			f.path(name), CaptureFile, aside))
	}
	for _, name := range f.bitFiles() {
		opened, err := f.openBitFile(name)
		if err != nil {
			return err
		}
		r.bitFiles = append(r.bitFiles, opened)
	}
	r.syncing.Go(r.keepSyncing)
	return nil
}

// openCapture leaves the manifest with the hash of all the samples.
func (r *recorder) openCapture() (err error) {
	if r.found.digest != nil {
		if err := r.sync(); err != nil {
			return err
		}
		r.capture, err = file.ReopenCapture(r.captureFile, r.folder.size(CaptureFile))
		if err == nil && r.capture.Samples() != r.found.digest.samples {
			return errors.New("another program has changed the run's samples: open the run again")
		}
		return err
	}
	// Until the manifest names the instrument, the capture has at most a header.
	if err := r.captureFile.Truncate(0); err != nil {
		return err
	}
	info := r.folder.manifest.Instrument.Info
	r.found.digest = newDigest(info.ADCBits)
	if r.capture, err = file.NewCapture(r.captureFile, info); err != nil {
		return err
	}
	return r.sync()
}

func (r *recorder) isRecording() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.capture != nil
}

func (r *recorder) writeChunk(chunk device.Chunk) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.capture == nil || r.syncErr != nil { // after the run, a source that repeats is read on unsaved
		return r.syncErr
	}
	if err := r.capture.Write(chunk); err != nil {
		return err
	}
	r.found.digest.add(chunk)
	r.found.arrived = time.Now()
	r.unsynced += len(chunk.Codes)
	if r.unsynced >= syncEverySamples {
		select {
		case r.syncSoon <- struct{}{}:
		default:
		}
	}
	return nil
}

func (r *recorder) writeBlock(columns [][]byte) error {
	for i, f := range r.bitFiles {
		if err := f.bits.WriteBits(columns[i], r.folder.Profile.Battery.BlockBits); err != nil {
			return err
		}
	}
	return nil
}

func (r *recorder) keepSyncing() {
	ticker := time.NewTicker(syncEvery)
	defer ticker.Stop()
	var behind error // why the manifest is out of date
	for {
		select {
		case <-r.quit:
			return
		case <-ticker.C:
		case <-r.syncSoon:
		}
		r.mu.Lock()
		unsynced := r.unsynced
		r.unsynced = 0
		r.mu.Unlock()
		if unsynced == 0 && behind == nil {
			continue
		}
		manifestErr, err := r.syncWithin(0) // the source cannot be read while a name is waited for
		if err != nil {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.syncErr = err
			return
		}
		if manifestErr != nil && behind == nil {
			r.warn("the run goes on, and its samples are safe, but for now rbglab " + manifestErr.Error())
		}
		behind = manifestErr
	}
}

func (r *recorder) sync() error {
	manifestErr, err := r.syncWithin(patience)
	return cmp.Or(err, manifestErr)
}

// syncWithin makes the capture durable, and then a manifest that claims no more than it holds.
// If only that fails, the one before it still holds, and it can be tried again.
func (r *recorder) syncWithin(wait time.Duration) (manifestErr, err error) {
	// Most of the waiting is done without the lock, since a port must be read meanwhile.
	for _, f := range r.bitFiles {
		if err := f.Sync(); err != nil {
			return nil, err
		}
	}
	if err := r.captureFile.Sync(); err != nil {
		return nil, err
	}
	if manifestErr, err = r.checkpoint(wait); err != nil {
		return nil, err
	}
	return manifestErr, r.folder.syncNames()
}

// checkpoint writes the manifest's hash first: the capture's own checksum of its latest samples ends with its Sync.
// That follows even without the hash, or a power cut would cost all the samples since the last manifest.
func (r *recorder) checkpoint(wait time.Duration) (manifestErr, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.syncErr != nil { // the system may have dropped what it could not write, and would not say so twice
		return nil, r.syncErr
	}
	if err := r.captureFile.Sync(); err != nil {
		return nil, err
	}
	manifestErr = r.folder.writeManifest(r.manifest(), wait)
	if r.capture == nil {
		return manifestErr, nil
	}
	return manifestErr, r.capture.Sync()
}

// manifest returns that of this moment. The caller holds mu.
func (r *recorder) manifest() manifest {
	m := r.folder.manifest
	m.History = r.sequence.Timeline()
	origin := r.sequence.Origin()
	m.Hash.noteSizes(origin)
	if f := r.folder; f.temporary {
		m.Profile = f.profileText(max(f.Profile.Blocks, m.History.Blocks()))
	}
	m.Link = *origin.Status
	m.Link.State = connect.Connected
	m.Kept = checkpoint{Samples: r.found.digest.samples, SHA256: r.found.digest.sum(), Arrived: r.found.arrived}
	return m
}

// finish does all that it can, since on a full disk one file may fail and the next not.
// The manifest calls the run finished only once all the rest is in place.
func (r *recorder) finish(result lab.Result, reports Reports, stopped bool) error {
	f := r.folder
	r.stopSyncing()
	manifestErr, err := r.syncWithin(0)
	if err == nil { // or else the capture stays open, as after a kill
		f.adopt(r.manifest())
		err = r.capture.Close()
	}
	for _, bits := range r.bitFiles {
		err = cmp.Or(err, bits.finish())
	}
	outcome := result.Outcome()
	refused := result.Origin.HashFault() != nil // the same samples would be refused again, so the run is over
	// A run that was stopped while its earlier blocks were tested again keeps the reports that it had.
	if outcome.Tally != nil && (outcome.CheckTested() == nil || refused) && outcome.Blocks >= r.hadBlocks {
		json, html := reports(result)
		err = cmp.Or(err, f.replace(JSONReportFile, json), f.replace(HTMLReportFile, html))
	}
	err = cmp.Or(err, f.syncNames())
	// One that was stopped after its last block may lack the assessment in its reports.
	m := f.manifest
	m.Finished = !stopped && (!result.Partial || refused)
	if err != nil || !m.Finished && manifestErr == nil {
		return err
	}
	if err := f.writeManifest(m, patience); err != nil {
		return err
	}
	f.adopt(m)
	return f.syncNames()
}

func (r *recorder) stopSyncing() {
	select {
	case <-r.quit:
	default:
		close(r.quit)
	}
	r.syncing.Wait()
}
