// Package acquire opens what the experiments read: a source of samples as a
// [Feed], and the bits of a feed or of a file as an [Input].
package acquire

import (
	"cmp"
	"context"
	"math/rand/v2"
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/extractor/guard"
	"rbglab/internal/advice"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/textio"
)

// Source names a source of samples and how to reach it.
type Source struct {
	Config  connect.Config
	Options connect.Options
	// Hashed means that a hash was asked for. Finished bits are then refused, lest they be taken for hashed.
	Hashed bool
	// Opened, if set, is told what was opened.
	Opened func(Feed)
	// Planned, if set, is told how the samples will be hashed, before the first are.
	Planned func(guard.Plan) error
}

// Kind is for decisions before the source is open. Afterwards its [Feed] and its [Origin] have it.
func (s Source) Kind() connect.Kind { return connect.KindOf(s.Config.Address) }

// Name is the source's address, safe to print.
func (s Source) Name() string { return textio.Printable(cmp.Or(s.Config.Address, "sim")) }

// Seeded fixes the simulator's seed, so that the settings in a report repeat the run.
func (s Source) Seeded() Source {
	if s.Kind() == connect.Simulator && s.Config.Seed == nil {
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
	source, err := connect.Open(ctx, s.Config, s.Options)
	if err != nil {
		return Feed{}, err
	}
	if info := source.Info(); s.Hashed && info.FinishedBits {
		_ = source.Close()
		return Feed{}, advice.Errorf("%s gives finished bits, which are never hashed", info.Name).
			Try("use %v to take them as they are, or leave out %v to hash them as samples",
				advice.Method.To(extractor.Derivative), advice.FinishedBits)
	}
	feed := Feed{Source: source, Kind: source.Kind(), Config: s.Config, Status: source.Status, Now: time.Now}
	feed.Planned = s.Planned
	if s.Opened != nil {
		s.Opened(feed)
	}
	return feed, nil
}

// Feed is an open source of samples and its settings.
type Feed struct {
	device.Source
	Kind   connect.Kind
	Config connect.Config
	Status func() connect.Status
	Now    func() time.Time // when the chunk just read left the source
	Saved  *Saved           // nil unless the samples are kept in a folder

	Planned func(guard.Plan) error // as of the [Source]
}

// NewFeed returns the feed of a file that is open already.
func NewFeed(source device.Source, config connect.Config) Feed {
	connected := func() connect.Status { return connect.Status{} }
	return Feed{Source: source, Kind: connect.File, Config: config, Status: connected, Now: time.Now}
}

// RecordEnded is that of [connect.Source], and false for any other source.
func (f Feed) RecordEnded() bool {
	source, ok := f.Source.(interface{ RecordEnded() bool })
	return ok && source.RecordEnded()
}

// Origin describes the source, with its link as it is now.
func (f Feed) Origin() Origin {
	info := f.Info()
	status := f.Status()
	o := Origin{
		Name: info.Name, Kind: f.Kind, Simulated: &info.Simulated, Device: &info, Settings: &f.Config, Status: &status,
		Saved: f.Saved,
	}
	if symbols, ok := f.Source.(*Symbols); ok {
		symbols.describe(&o)
	}
	return o
}
