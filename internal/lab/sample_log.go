package lab

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"sync/atomic"

	"rbglab/device"
)

// SampleLog is a source that keeps on disk all that it gives, so that a run of an
// instrument can still be saved from its first sample after it has begun. If the
// disk fails it, the log is given up and the samples flow on.
type SampleLog struct {
	device.Source
	file   *os.File
	size   int64
	lost   atomic.Bool
	buffer []byte
}

// LogSamples puts a log between a feed and its source.
func LogSamples(feed Feed) (Feed, *SampleLog) {
	log := &SampleLog{Source: feed.Source}
	var err error
	log.file, err = scratchFile()
	log.lost.Store(err != nil)
	feed.Source = log
	return feed, log
}

// Whole reports whether the log has every sample. It may be called while another goroutine reads.
func (l *SampleLog) Whole() bool { return l != nil && !l.lost.Load() }

// Read logs a chunk as varints: its length, whether it starts a record, and the steps between its codes.
func (l *SampleLog) Read(ctx context.Context) (device.Chunk, error) {
	chunk, err := l.Source.Read(ctx)
	if err != nil || !l.Whole() {
		return chunk, err
	}
	header := 2 * int64(len(chunk.Codes))
	if chunk.First {
		header++
	}
	l.buffer = binary.AppendVarint(l.buffer[:0], header)
	previous := int64(0)
	for _, code := range chunk.Codes {
		l.buffer = binary.AppendVarint(l.buffer, int64(code)-previous)
		previous = int64(code)
	}
	if _, err := l.file.Write(l.buffer); err != nil {
		l.giveUp()
	}
	l.size += int64(len(l.buffer))
	return chunk, nil
}

func (l *SampleLog) giveUp() {
	if !l.lost.Swap(true) {
		_ = l.file.Close()
	}
}

// Close removes the log and closes the source.
func (l *SampleLog) Close() error {
	l.giveUp()
	return l.Source.Close()
}

// Replay is a source of the samples in a log, and then of those that follow, which are not logged.
type Replay struct {
	device.Source
	logged *bufio.Reader // nil once it is read to its end
	codes  []int32
}

// Replay starts from the log's first sample. The log must stay open until the replay has caught up.
func (l *SampleLog) Replay() *Replay {
	return &Replay{Source: l.Source, logged: bufio.NewReader(io.NewSectionReader(l.file, 0, l.size))}
}

// CaughtUp reports whether all the logged samples have been read.
func (r *Replay) CaughtUp() bool { return r.logged == nil }

func (r *Replay) Read(ctx context.Context) (device.Chunk, error) {
	if r.CaughtUp() {
		return r.Source.Read(ctx)
	}
	header, err := binary.ReadVarint(r.logged)
	if errors.Is(err, io.EOF) {
		r.logged = nil
		return r.Source.Read(ctx)
	}
	r.codes = r.codes[:0]
	for code := int64(0); err == nil && int64(len(r.codes)) < header/2; {
		var step int64
		step, err = binary.ReadVarint(r.logged)
		code += step
		r.codes = append(r.codes, int32(code))
	}
	return device.Chunk{Codes: r.codes, First: header%2 == 1}, scratchError(err)
}

// ContinueHistory gives a sequence that is about to repeat an earlier one the times of that one.
func (s *Sequence) ContinueHistory(earlier *Sequence) {
	history := earlier.timeline()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.history = history
}
