package acquire

import (
	"time"

	"rbglab/device/file"
)

// SyncEvery is how often a capture is forced to the disk. A power cut can cost all that came since.
const SyncEvery = 10 * time.Second

// captureSyncer has the disk catch up beside the reading, since a port must be read meanwhile.
// The capture's own Sync then has little to wait for.
type captureSyncer struct {
	capture *file.Capture
	storage file.Storage
	last    time.Time
	flushed chan error // nil unless the disk is catching up
}

// tend is called after each write.
func (s *captureSyncer) tend() error {
	storage, canSync := s.storage.(interface{ Sync() error })
	if canSync && s.flushed == nil && time.Since(s.last) >= SyncEvery {
		flushed := make(chan error, 1)
		s.flushed = flushed
		go func() { flushed <- storage.Sync() }()
		return nil
	}
	select {
	case err := <-s.flushed:
		if err != nil {
			return nil // and it is not tried again: such a file system can still take the capture
		}
		s.flushed = nil
		s.last = time.Now()
		return s.capture.Sync()
	default:
		return nil
	}
}
