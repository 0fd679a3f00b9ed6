package emulator

import (
	"context"
	"io"
	"strconv"
	"strings"
)

func streamFormats() []string {
	return []string{"u8", "i8", "u16le", "i16le", "u16be", "i16be", "text"}
}

// stream sends records back to back, as fast as the client takes them.
type stream struct {
	signal *signal
	format string
}

func newStream(c Config) *stream { return &stream{signal: newSignal(c), format: c.SampleFormat} }

func (s *stream) serve(ctx context.Context, link io.ReadWriter) error {
	// Start and stop commands are heard and ignored. Closing the link ends the copy.
	go func() { _, _ = io.Copy(io.Discard, link) }()
	var before, after []byte
	if s.format == "text" {
		before = []byte("laser\r\n") // a label, for readers that drop the first line
	}
	for {
		fault, err := s.signal.next(ctx)
		if err != nil {
			return err
		}
		codes := s.signal.codes
		before = s.encode(before, codes[:len(codes)/2])
		after = s.encode(after[:0], codes[len(codes)/2:])
		data, drop := spoil(fault, before, after)
		if _, err := link.Write(data); err != nil {
			return err
		}
		if drop != nil {
			return drop
		}
		before = data[:0]
	}
}

// encode appends codes in the stream's format. A signed one has code 128 as 0.
func (s *stream) encode(dst, codes []byte) []byte {
	var zero int
	if s.format[0] == 'i' {
		zero = 128
	}
	little, big := strings.HasSuffix(s.format, "le"), strings.HasSuffix(s.format, "be")
	for _, code := range codes {
		switch v := int(code) - zero; {
		case s.format == "text":
			dst = append(strconv.AppendInt(dst, int64(v), 10), '\r', '\n')
		case little:
			dst = append(dst, byte(v), byte(v>>8))
		case big:
			dst = append(dst, byte(v>>8), byte(v))
		default:
			dst = append(dst, byte(v))
		}
	}
	return dst
}
