package runs

import (
	"context"
	"errors"
	"io"
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/device/file"
	"rbglab/internal/base/outfile"
	"rbglab/internal/lab/acquire"
)

// errUnfinished follows the kept samples of a run that has yet to be resumed.
var errUnfinished = errors.New("the run is not finished: resume it for the rest")

// runSource gives the samples that a run has kept, and then new ones.
type runSource struct {
	info    device.Info
	earlier connect.Status // of the link, before this part of the run

	kept    *file.Source // nil once it is read to its end
	arrived time.Time    // of the last kept sample; the history has the times of all but the last seconds

	live *liveSource // nil if only the kept samples are wanted
	end  error       // follows them then
}

// replay returns a source of the samples that were found. It needs closing even after an error.
func (f *Folder) replay(found contents) (*runSource, error) {
	s := &runSource{info: f.manifest.Instrument.Info, earlier: f.manifest.Link, arrived: found.arrived, end: io.EOF}
	if f.state != Finished {
		s.end = errUnfinished
	}
	if found.samples == 0 {
		return s, nil
	}
	var err error
	if s.kept, err = file.Open(f.path(CaptureFile), file.Options{}); err != nil {
		return s, f.damagedCapture(outfile.Cause(err))
	}
	return s, nil
}

func (f *Folder) feedOf(s *runSource) acquire.Feed {
	feed := acquire.Feed{Source: s, Kind: f.manifest.Instrument.kind(), Config: f.Profile.Source}
	if s.live != nil {
		feed.Kind = s.live.Kind
		feed.Config = s.live.Config
		feed.Planned = s.live.Planned
	}
	feed.Status = s.status
	feed.Now = s.now
	if !f.temporary {
		resumed := append([]time.Time{}, f.manifest.Resumed...)
		feed.Saved = &acquire.Saved{Folder: f.Dir, Began: f.manifest.Began, Resumed: resumed}
	}
	return feed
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
	status := s.live.Status()
	before := s.live.before
	if status.Faults == before.Faults {
		status.LastFault = s.earlier.LastFault
		status.LastError = nil
	}
	status.Faults += s.earlier.Faults - before.Faults
	status.Reconnects += s.earlier.Reconnects - before.Reconnects
	status.Repeated += s.earlier.Repeated - before.Repeated
	status.Slips += s.earlier.Slips - before.Slips
	return status
}

func (s *runSource) now() time.Time {
	if s.kept != nil {
		return s.arrived
	}
	return time.Now()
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
	return s.live.Read(ctx)
}

func (s *runSource) Close() error {
	if s.kept != nil {
		_ = s.kept.Close()
	}
	if s.live == nil {
		return nil
	}
	return s.live.Close()
}
