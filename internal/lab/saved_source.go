package lab

import (
	"context"
	"errors"
	"io"
	"os"
	"sync/atomic"
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/device/file"
	"rbglab/internal/base/interrupt"
)

// runSource gives the samples that a saved run has kept, and then new ones, each after it is written.
type runSource struct {
	info    device.Info
	earlier connect.Status // of the link, before this part of the run

	kept      *file.Source // nil once it is read to its end
	keptUntil time.Time

	live      *Feed   // nil if only the kept samples are wanted
	end       error   // follows the kept samples if there is no live
	rest      []int32 // of live's last chunk
	discarder *discarder
	write     func(device.Chunk) error
	meter     *Meter
	goneLive  bool
}

// openKept returns a source of the samples in the run's capture.
func (r *SavedRun) openKept(ctx context.Context) (*runSource, error) {
	s := r.emptySource()
	path := r.path(CaptureFile)
	if info, err := os.Stat(path); err == nil {
		s.keptUntil = info.ModTime()
	}
	var err error
	s.kept, err = interrupt.Call(ctx, func() (*file.Source, error) { return file.Open(path, file.Options{}) })
	return s, err
}

func (r *SavedRun) emptySource() *runSource {
	s := &runSource{info: r.manifest.Instrument.Info, earlier: r.manifest.Link, end: io.EOF}
	if !r.Finished() {
		s.end = ErrUnfinished
	}
	return s
}

func (s *runSource) Info() device.Info {
	if s.live != nil {
		return s.live.Info()
	}
	return s.info
}

// status is that of the link now, with the faults of the whole run.
func (s *runSource) status() connect.Status {
	if s.live == nil {
		return s.earlier
	}
	status := s.live.status()
	if status.Faults == 0 {
		status.LastFault = s.earlier.LastFault
	}
	status.Faults += s.earlier.Faults
	status.Reconnects += s.earlier.Reconnects
	status.Repeated += s.earlier.Repeated
	status.Slips += s.earlier.Slips
	return status
}

// now dates the kept samples that the saved history lacks: those of the last seconds before a kill.
func (s *runSource) now() time.Time {
	if s.goneLive {
		return time.Now()
	}
	return s.keptUntil
}

func (s *runSource) Read(ctx context.Context) (device.Chunk, error) {
	if s.kept != nil {
		chunk, err := s.kept.Read(ctx)
		if !errors.Is(err, io.EOF) {
			return chunk, err
		}
		_ = s.kept.Close()
		s.kept = nil
	}
	if s.live == nil {
		return device.Chunk{}, s.end
	}
	chunk, err := s.readLive(ctx)
	if err != nil {
		return device.Chunk{}, err
	}
	if !s.goneLive {
		s.goneLive = true
		s.meter.forgetPace()
		chunk.First = true
	}
	return chunk, s.write(chunk)
}

func (s *runSource) readLive(ctx context.Context) (device.Chunk, error) {
	if s.discarder != nil {
		if err := s.discarder.finish(ctx); err != nil {
			return device.Chunk{}, err
		}
		s.discarder.cancel()
		s.discarder = nil
	}
	if rest := s.rest; len(rest) > 0 {
		s.rest = nil
		return device.Chunk{Codes: rest}, nil
	}
	return s.live.Read(ctx)
}

func (s *runSource) Close() error {
	if s.discarder != nil {
		s.discarder.cancel()
		<-s.discarder.done
	}
	if s.kept != nil {
		_ = s.kept.Close()
	}
	if s.live != nil {
		return s.live.Close()
	}
	return nil
}

// discarder reads an instrument while the kept samples are tested again. A port
// that is left unread overflows, and would hide a gap in the middle of a record.
type discarder struct {
	enough atomic.Bool
	cancel context.CancelFunc
	done   chan struct{}
	err    error
}

func startDiscarding(source device.Source) *discarder {
	ctx, cancel := context.WithCancel(context.Background())
	d := &discarder{cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(d.done)
		d.err = interrupt.Guard(func() error {
			for !d.enough.Load() {
				if _, err := source.Read(ctx); err != nil {
					return err
				}
			}
			return nil
		})
	}()
	return d
}

// finish waits for the read that is under way.
func (d *discarder) finish(ctx context.Context) error {
	d.enough.Store(true)
	select {
	case <-d.done:
		return d.err
	case <-ctx.Done():
		return ctx.Err()
	}
}
