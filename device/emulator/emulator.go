// Package emulator serves the simulated laser as an instrument would, on a pty
// or a loopback port, with faults on request. It follows the vendors'
// protocols and shares no tables with the drivers that it is there to test.
package emulator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"rbglab/device/internal/pause"
)

const (
	defaultPoints = 1_000_000 // as the laser's own records
	maxPoints     = 1 << 24

	slowRate  = 200_000 // bytes a second
	slowBurst = 997     // bytes; a prime, so that bursts end anywhere in a reply
)

// Config describes an emulated instrument.
type Config struct {
	Kind   string   // one of Kinds; a Rigol by default
	Listen string   // "pty" (the default), or a loopback host:port, where port 0 picks a free one
	Seed   uint64   // of the laser
	Faults []string // from Faults
	// SampleFormat is a stream's: u8, i8, u16le, i16le, u16be, i16be or text. The
	// default is u8, or u16le where a fault needs unused bits to show in.
	SampleFormat string
	Points       int // in a record; 10⁶ by default
}

// Kinds lists the instruments that can be emulated.
func Kinds() []string { return []string{"rigol", "tektronix", "stream"} }

// Faults lists what can be made to go wrong. The first four spoil the signal
// and slow-link the speed; the rest take turns at every third record, from the second.
func Faults() []string {
	return []string{clipping, stuckBit, noChaos, drift, slowLink, droppedLink, staleRecord, garbage, byteSlip}
}

// instrument talks to one client, until the link fails or it returns errDrop.
type instrument interface {
	serve(ctx context.Context, link io.ReadWriter) error
}

var errDrop = errors.New("the link is dropped on purpose")

// listener hands out one link at a time.
type listener interface {
	address() string
	// accept waits for the next link, which is closed when the context ends.
	accept(ctx context.Context) (io.ReadWriteCloser, error)
	Close() error
}

// Server is a running emulator. It serves one client at a time, and each gets
// the records that follow those of the one before.
type Server struct {
	args  []string
	close func() error
}

// Start starts an emulator.
func Start(c Config) (*Server, error) {
	c.Kind = cmp.Or(c.Kind, "rigol")
	c.Points = cmp.Or(c.Points, defaultPoints)
	if c.Kind == "stream" && c.SampleFormat == "" {
		c.SampleFormat = "u8"
		if c.has(garbage) || c.has(byteSlip) {
			c.SampleFormat = "u16le"
		}
	}
	if err := c.validate(); err != nil {
		return nil, err
	}
	l, err := listen(cmp.Or(c.Listen, "pty"))
	if err != nil {
		return nil, err
	}

	s := &Server{args: []string{l.address()}}
	var served instrument
	switch c.Kind {
	case "rigol":
		served = newRigol(c)
	case "tektronix":
		served = newTektronix(c)
	default:
		served = newStream(c)
		s.args = append(s.args, "--driver", "stream", "--sample-format", c.SampleFormat, "--adc-bits", "8", "--simulated")
	}
	ctx, stop := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- run(ctx, l, served, c.has(slowLink)) }()
	s.close = sync.OnceValue(func() error {
		stop()
		return errors.Join(<-done, l.Close())
	})
	return s, nil
}

// Address returns what to give as the source. It outlives a dropped link.
func (s *Server) Address() string { return s.args[0] }

// Args returns the address, followed by the flags that a command needs to read
// it: a plain stream cannot tell its own format, or that it is simulated.
func (s *Server) Args() []string { return slices.Clone(s.args) }

// Close stops the emulator and waits for it. It may be called twice.
func (s *Server) Close() error { return s.close() }

func (c Config) has(fault string) bool { return slices.Contains(c.Faults, fault) }

func (c Config) validate() error {
	for _, fault := range c.Faults {
		if !slices.Contains(Faults(), fault) {
			return fmt.Errorf("unknown fault %q: use %s", fault, strings.Join(Faults(), ", "))
		}
	}
	switch {
	case !slices.Contains(Kinds(), c.Kind):
		return fmt.Errorf("cannot emulate %q: use %s", c.Kind, strings.Join(Kinds(), ", "))
	case c.Points < 1 || c.Points > maxPoints:
		return fmt.Errorf("records of %d points are out of range: use 1 to %d", c.Points, maxPoints)
	case c.Kind != "stream" && c.SampleFormat != "":
		return errors.New("a scope's client chooses the sample format: leave it out, or emulate a stream")
	case c.Kind != "stream":
		return nil
	case !slices.Contains(streamFormats(), c.SampleFormat):
		return fmt.Errorf("unknown sample format %q: use %s", c.SampleFormat, strings.Join(streamFormats(), ", "))
	case c.has(staleRecord):
		return errors.New("a stream has no records to repeat: emulate a scope for stale-record")
	case c.has(byteSlip) && !strings.Contains(c.SampleFormat, "16"):
		return errors.New("only words can slip: use a 16-bit sample format for byte-slip")
	case c.has(garbage) && strings.HasSuffix(c.SampleFormat, "8"):
		return errors.New("any byte is a code, so garbage would not show: use text or a 16-bit sample format")
	}
	return nil
}

func run(ctx context.Context, l listener, served instrument, slow bool) error {
	for {
		link, err := l.accept(ctx)
		if err != nil {
			if ctx.Err() != nil {
				return nil
			}
			return err
		}
		var wire io.ReadWriter = link
		if slow {
			wire = throttle{ctx, link}
		}
		_ = served.serve(ctx, wire) // however a client ends, the next is welcome
		_ = link.Close()
	}
}

// throttle is the fault slow-link.
type throttle struct {
	ctx context.Context
	io.ReadWriter
}

func (t throttle) Write(p []byte) (written int, err error) {
	for burst := range slices.Chunk(p, slowBurst) {
		if err := pause.For(t.ctx, time.Duration(len(burst))*time.Second/slowRate); err != nil {
			return written, err
		}
		n, err := t.ReadWriter.Write(burst)
		written += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}
