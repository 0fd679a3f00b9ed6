// Package stream reads a digitizer that runs freely: binary words of 8 or 16
// bits, or lines of text as the Arduino plotter takes them.
package stream

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"rbglab/device"
	"rbglab/device/internal/link"
	"rbglab/internal/advice"
)

const (
	readSize = 64 << 10
	// lull is the silence after which what has come counts as complete.
	lull = 100 * time.Millisecond
	// The opening of a stream is looked at once it is this long, or this old.
	headSize = 4096
	headAge  = 400 * time.Millisecond
)

// Config says how a stream is started and encoded.
type Config struct {
	// Format is u8, i8, u16le, i16le, u16be, i16be or text. Without it the
	// stream must be text or u8, and its opening decides.
	Format       string
	Channel      int           // which value of a line of text, or which of the Channels, from 1
	Channels     int           // whose binary words take turns
	ADCBits      int           // without it, the width of the format, or 16 for text
	Quantize     bool          // accept text with decimals, which are no ADC codes
	FinishedBits bool          // the device sends output bits, as bytes or spelled out
	Start, Stop  string        // sent exactly as given
	Settle       time.Duration // what comes this soon after the link opens is dropped
}

// decoder finds the codes in a stream's bytes.
type decoder interface {
	// decode appends to dst the codes that it is sure of, and returns how many
	// bytes it is done with. An error, which comes without codes, is a gap.
	decode(dst []int32, data []byte, idle bool) (codes []int32, used int, err error)
	// restart prepares for the bytes of a new connection, past what its opening showed to skip.
	restart()
}

// Stream reads one device over one link after another. A record lasts up to
// the next loss. It is for use by one goroutine at a time.
type Stream struct {
	config  Config
	info    device.Info
	decoder decoder

	conn    *link.Conn // nil while detached
	greeted bool       // the opening of this connection has been looked at
	data    []byte     // received and not yet used
	codes   []int32
	first   bool
}

// New returns a stream that is not attached yet.
func New(config Config) *Stream { return &Stream{config: config} }

// Info describes the codes. It is complete, but for a name, after the first Read.
func (s *Stream) Info() device.Info { return s.info }

// Attach starts the stream. Whether it fails or not, the link is the stream's until Detach.
func (s *Stream) Attach(ctx context.Context, conn *link.Conn) error {
	s.conn = conn
	s.greeted = false
	s.first = true
	for end := time.Now().Add(s.config.Settle); time.Now().Before(end); {
		s.data = s.data[:0]
		if _, err := s.receive(ctx, min(lull, time.Until(end))); err != nil {
			return err
		}
	}
	s.data = s.data[:0]
	if s.config.Start == "" {
		return nil
	}
	return conn.Write(ctx, s.config.Start)
}

// Detach sends the stop command and closes the link.
func (s *Stream) Detach(ctx context.Context) error {
	if s.conn == nil {
		return nil
	}
	var err error
	if s.config.Stop != "" {
		err = s.conn.Write(ctx, s.config.Stop)
		// Closing on unread input may discard the command, so wait for it to take effect.
		for n := 1; n > 0 && err == nil; {
			s.data = s.data[:0]
			n, _ = s.receive(ctx, lull)
		}
	}
	conn := s.conn
	s.conn = nil
	return errors.Join(err, conn.Close())
}

// Read returns the codes that have come, however few.
func (s *Stream) Read(ctx context.Context) (device.Chunk, error) {
	if s.conn == nil {
		return device.Chunk{}, errors.New("the stream is not attached")
	}
	if !s.greeted {
		if err := s.greet(ctx); err != nil {
			return device.Chunk{}, err
		}
	}
	var silence time.Duration
	for start := time.Now(); ctx.Err() == nil; {
		codes, used, err := s.decoder.decode(s.codes[:0], s.data, silence > 0)
		s.codes = codes
		s.data = slices.Delete(s.data, 0, used)
		if err != nil {
			s.first = true
			return device.Chunk{}, err
		}
		if len(codes) > 0 {
			chunk := device.Chunk{Codes: codes, First: s.first}
			s.first = false
			return chunk, nil
		}
		if used > 0 && len(s.data) > 0 {
			continue
		}
		timeout := s.conn.Timeout()
		if silence == 0 && time.Since(start) > timeout+lull {
			return device.Chunk{}, advice.Errorf("garbage: no sample in what came for %v", timeout).Try("%v",
				checkSettings)
		}
		if silence, err = s.await(ctx, silence); err != nil {
			return device.Chunk{}, err
		}
	}
	return device.Chunk{}, ctx.Err()
}

// greet learns the encoding from the opening of the first connection, and
// checks the opening of each later one against it.
func (s *Stream) greet(ctx context.Context) error {
	var silence time.Duration
	for start := time.Now(); ; {
		var err error
		if len(s.data) == 0 {
			start = time.Now()
		}
		if silence, err = s.await(ctx, silence); err != nil {
			if errors.Is(err, link.ErrTimeout) && s.decoder == nil {
				err = advice.Errorf("%v", err).Try("check %v, and whether the device needs a start command or DTR",
					advice.Baud)
			}
			return err
		}
		o := opening{Config: s.config, head: s.data, ended: len(s.data) > 0 && silence >= s.conn.Timeout()}
		if len(s.data) == 0 || !o.full() && time.Since(start) < headAge {
			continue
		}
		r, err := o.learn()
		switch {
		case errors.Is(err, errNeedMore):
			continue
		case err != nil:
			return err
		case s.decoder == nil:
			s.decoder = r.decoder
			s.info = r.info
		case r.info.Identity != s.info.Identity:
			return fmt.Errorf("another device answers (%s, not %s): connect the first again, or start afresh",
				r.info.Identity, s.info.Identity)
		}
		s.conn.Received(fmt.Sprintf("%+q...", s.data[:min(len(s.data), 16)]))
		s.data = slices.Delete(s.data, 0, r.skip)
		s.decoder.restart()
		s.greeted = true
		return nil
	}
}

// await receives more, and returns how long the device has now been silent.
func (s *Stream) await(ctx context.Context, silence time.Duration) (time.Duration, error) {
	if timeout := s.conn.Timeout(); silence >= timeout {
		return 0, fmt.Errorf("%w: nothing came for %v", link.ErrTimeout, timeout)
	}
	if n, err := s.receive(ctx, lull); n > 0 || err != nil {
		return 0, err
	}
	return silence + lull, nil
}

func (s *Stream) receive(ctx context.Context, wait time.Duration) (int, error) {
	have := len(s.data)
	s.data = slices.Grow(s.data, readSize)
	n, err := s.conn.ReadWithin(ctx, s.data[have:have+readSize], wait)
	s.data = s.data[:have+n]
	return n, err
}
