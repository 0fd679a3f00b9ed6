// Package connect opens any source by name: the simulated laser, a file, a
// stream or an oscilloscope. It sees a live device through its faults.
package connect

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"

	"rbglab/device"
	"rbglab/device/file"
	"rbglab/device/laser"
	"rbglab/internal/advice"
	"rbglab/internal/base/interrupt"
)

// Options are what a program, rather than a profile, decides.
type Options struct {
	Trace   io.Writer // gets a line for each message, reply and fault
	Stdin   io.Reader // what the address "-" reads; os.Stdin by default
	Content io.Reader // if set, is read in place of the file or pipe that the address names
	Persist bool      // never give up reconnecting, as suits a screen
	Warner  Warner    // may be nil
}

// Warner is told what the user should know but is no error: that a scope is
// slow to answer, or may be left stopped. The message is safe to print.
type Warner interface {
	Warn(message string)
}

// Source is an open device.Source of any kind.
type Source struct {
	inner   device.Source
	config  Config
	kind    Kind
	monitor *monitor
}

// Open opens a source. For a live device it waits for the first samples, so
// that Info is complete and a wrong setting is an error here: for a
// scope, a [*ContactError]. The context bounds only the opening.
func Open(ctx context.Context, c Config, o Options) (*Source, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	s := &Source{config: c, kind: KindOf(c.Address), monitor: newMonitor(o.Trace)}
	var err error
	switch s.kind {
	case Simulator:
		s.inner, err = openLaser(c)
	case Instrument:
		s.inner, err = openLive(ctx, c, o, s.monitor)
	case Device:
		c.SampleFormat = cmp.Or(c.SampleFormat, "u8")
		s.inner, err = openFile(ctx, c, o)
	default:
		s.inner, err = openFile(ctx, c, o)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

func openLaser(c Config) (device.Source, error) {
	if c.FinishedBits {
		return nil, errors.New("the simulator gives samples, not finished bits: name the generator's port or a file")
	}
	if c.Points > maxSimulatedPoints {
		return nil, advice.Errorf("%d points are too many for the simulator", c.Points).
			Try("give %v from 1 to %d", advice.Points, maxSimulatedPoints)
	}
	seed := uint64(rand.Uint32()) // short enough to type again
	if c.Seed != nil {
		seed = *c.Seed
	}
	return laser.New(laser.Config{Seed: seed, RecordSamples: c.Points, Knobs: new(c.Knobs())}), nil
}

// openFile does not outlast its context, though opening a pipe or surveying a
// long file cannot be interrupted.
func openFile(ctx context.Context, c Config, o Options) (device.Source, error) {
	options := file.Options{
		Format: c.SampleFormat, Channel: c.Channel, ADCBits: c.ADCBits, SampleRate: c.SampleRate, Quantize: c.Quantize,
		FinishedBits: c.FinishedBits, Channels: c.Channels, RecordLength: c.RecordLength,
	}
	if c.FinishedBits {
		options.ADCBits = 8
	}
	name, content := c.Address, o.Content
	if name == "-" {
		name = "standard input"
		content = cmp.Or[io.Reader](content, o.Stdin, os.Stdin)
	}
	open := func() (device.Source, error) {
		if content != nil {
			return file.Read(content, name, options)
		}
		return file.Open(c.Address, options)
	}
	return interrupt.Open(ctx, open, device.Source.Close)
}

// Kind returns what the address led to when it was opened.
func (s *Source) Kind() Kind { return s.kind }

// Info describes the source. It is safe to call while another goroutine reads.
func (s *Source) Info() device.Info {
	info := s.inner.Info()
	if s.kind != Simulator {
		info.SampleRate = cmp.Or(s.config.SampleRate, info.SampleRate)
	}
	info.Simulated = info.Simulated || s.config.Simulated
	info.FinishedBits = info.FinishedBits || s.config.FinishedBits
	info.Finite = s.kind.Ends()
	return info
}

// Read waits for the next samples. When a live device fails, Read ends the
// record, reconnects and goes on; it returns an error once Config.GiveUp has
// passed without samples, unless Options.Persist is set.
func (s *Source) Read(ctx context.Context) (device.Chunk, error) { return s.inner.Read(ctx) }

// RecordEnded reports whether the chunk just read was the last of a scope's record, so that another Read may arm
// the scope again. It is false for other sources, whose records end where the next begin. Do not call it during a Read.
func (s *Source) RecordEnded() bool {
	l, isLive := s.inner.(*live)
	return isLive && l.scope != nil && l.held.Codes == nil && l.scope.RecordEnded()
}

// Close sets a scope running again, or stops a stream, and releases the
// source. It may be called twice, but not during a Read.
func (s *Source) Close() error { return s.inner.Close() }

// Status tells how the connection is doing. It is safe to call while another goroutine reads.
func (s *Source) Status() Status { return s.monitor.snapshot() }
