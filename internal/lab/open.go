package lab

import (
	"cmp"
	"context"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/bitfile"
)

// Source names a source of samples and how to reach it.
type Source struct {
	Config  connect.Config
	Options connect.Options
	// Opened, if set, is told what was opened and how to ask after its link.
	Opened func(device.Info, func() connect.Status)
}

// IsSimulator reports whether the source is the simulated laser, by name or by default.
func (s Source) IsSimulator() bool { return s.Config.Address == "" || s.Config.Address == "sim" }

// IsRepeatable reports whether the source gives the same samples each time it is opened with these settings.
func (s Source) IsRepeatable() bool {
	address := s.Config.Address
	if address == "/dev/stdin" || strings.HasPrefix(address, "/dev/fd/") {
		return false // on macOS, opening it again goes on from the same place
	}
	info, err := os.Stat(address)
	return s.IsSimulator() || err == nil && info.Mode().IsRegular()
}

// Name is the source's address, safe to print.
func (s Source) Name() string { return textio.Printable(cmp.Or(s.Config.Address, "sim")) }

// Seeded fixes the simulator's seed, so that the settings in a report repeat the run.
func (s Source) Seeded() Source {
	if s.IsSimulator() && s.Config.Seed == nil {
		s.Config.Seed = new(uint64(rand.Uint32()))
	}
	return s
}

// Open opens the source.
func (s Source) Open(ctx context.Context) (Feed, error) {
	s = s.Seeded()
	if s.Options.Stdin != nil {
		s.Options.Stdin = interrupt.Reader(ctx, s.Options.Stdin)
	}
	open := func() (*connect.Source, error) { return connect.Open(ctx, s.Config, s.Options) }
	var source *connect.Source
	var err error
	if connect.IsLive(s.Config.Address) {
		source, err = open()
	} else {
		source, err = interrupt.Call(ctx, open) // a long text file is read through first
	}
	if err != nil {
		return Feed{}, err
	}
	if s.Opened != nil {
		s.Opened(source.Info(), source.Status)
	}
	return Feed{Source: source, config: s.Config, status: source.Status, now: time.Now}, nil
}

// OpenSource opens a source of samples and extracts bits from it.
func OpenSource(ctx context.Context, s Source, settings extractor.Settings) (Input, error) {
	in, err := openExtracted(ctx, s, settings)
	if err != nil {
		return nil, err
	}
	return in, nil
}

func openExtracted(ctx context.Context, s Source, settings extractor.Settings) (*extractedInput, error) {
	f, err := s.Open(ctx)
	if err != nil {
		return nil, err
	}
	in, err := newExtracted(f, settings)
	if err != nil {
		_ = f.Close()
		return nil, err
	}
	return in, nil
}

// OpenBits opens a file of bits in any encoding; "-" is stdin.
func OpenBits(ctx context.Context, path string, stdin io.Reader, o bitfile.Options) (Input, error) {
	in := &bitFileInput{name: path}
	var err error
	switch info, statErr := os.Stat(path); {
	case path == "-":
		in.name = "standard input"
		in.bits, err = bitfile.New(interrupt.Reader(ctx, stdin), in.name, o)
	case statErr == nil && !info.Mode().IsRegular() && !info.IsDir():
		in.device = info.Mode()&os.ModeCharDevice != 0
		in.pipe, err = interrupt.Call(ctx, func() (*os.File, error) { return textio.Open(path) })
		if err != nil {
			return nil, err
		}
		if in.bits, err = bitfile.New(interrupt.Reader(ctx, in.pipe), path, o); err != nil {
			_ = in.pipe.Close()
		}
	default:
		in.bits, err = bitfile.Open(path, o)
	}
	if err != nil {
		return nil, err
	}
	return in, nil
}
