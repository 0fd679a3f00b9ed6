// Package emulator serves the simulated laser as an instrument would, on a pty
// or a loopback port (raw, VXI-11 or HiSLIP), with faults on request. It follows
// the vendors' protocols and shares no tables with the drivers that it is there to test.
package emulator

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"strings"
	"sync"
	"time"

	"rbglab/device/internal/pause"
	"rbglab/internal/advice"
)

const (
	slowRate  = 200_000 // bytes a second
	slowBurst = 997     // bytes; a prime, so that bursts end anywhere in a reply
)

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
	config  Config
	address string
	close   func() error
}

// Start starts an emulator.
func Start(c Config) (*Server, error) {
	c = c.withDefaults()
	if err := c.validate(); err != nil {
		return nil, err
	}
	l, err := listen(c.Listen)
	if err != nil {
		return nil, err
	}
	address, served := c.instrumentAt(l)
	ctx, stop := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- c.serveLinks(ctx, l, served) }()
	return &Server{config: c, address: address, close: sync.OnceValue(func() error {
		stop()
		return errors.Join(<-done, l.Close())
	})}, nil
}

// instrumentAt returns the instrument, and its address on that listener.
func (c Config) instrumentAt(l listener) (address string, served instrument) {
	var s *scope
	switch c.Kind {
	case "stream":
		return l.address(), newStream(c)
	case "rigol":
		s = newRigol(c).scope
	default:
		s = newTektronix(c).scope
	}
	if c.Protocol == rawProtocol {
		return l.address(), s
	}
	at := l.(tcpListener).Addr().(*net.TCPAddr) // validate has refused a pty
	shared := newMessageScope(s)
	if c.Protocol == vxi11Protocol {
		return vxi11Resource(at), &vxi11{messageScope: shared, port: uint32(at.Port), abort: make(chan struct{})}
	}
	return hislipResource(at), &hislip{messageScope: shared}
}

// Address returns what to give as the source. It outlives a dropped link.
func (s *Server) Address() string { return s.address }

// Args returns the address, followed by the flags that a command needs to read
// it: a plain stream cannot tell its own format, or that it is simulated.
func (s *Server) Args() []string {
	if s.config.Kind != "stream" {
		return []string{s.address}
	}
	flag := func(setting advice.Setting) string { return "--" + strings.ReplaceAll(string(setting), "_", "-") }
	return []string{
		s.address, flag(advice.Driver), "stream", flag(advice.SampleFormat), s.config.SampleFormat,
		flag(advice.ADCBits), "8", flag("simulated"),
	}
}

// Close stops the emulator and waits for it. It may be called twice.
func (s *Server) Close() error { return s.close() }

// serveLinks serves until the context ends: raw links in turn, and those of a protocol side by side.
func (c Config) serveLinks(ctx context.Context, l listener, served instrument) error {
	var links sync.WaitGroup
	defer links.Wait()
	for {
		link, err := l.accept(ctx)
		switch {
		case err != nil && ctx.Err() != nil: // closing the emulator has caused it
			return nil
		case err != nil:
			return err
		}
		links.Go(func() {
			defer link.Close()
			_ = served.serve(ctx, paced(ctx, link, c.has(slowLink))) // however a client ends, the next is welcome
		})
		if c.Protocol == rawProtocol {
			links.Wait()
		}
	}
}

func paced(ctx context.Context, link io.ReadWriter, slow bool) io.ReadWriter {
	if slow {
		return throttle{ctx, link}
	}
	return link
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
