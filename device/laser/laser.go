// Package laser simulates a semiconductor laser made chaotic by delayed optical
// feedback, seen through a noisy detector and an 8-bit ADC at 10 GS/s.
//
// A seed gives the same codes on every machine. They are therefore for trying
// the instrument out, and never for keys.
package laser

import (
	"context"
	"fmt"
	"runtime"
	"sync"

	"rbglab/device"
)

const (
	defaultRecordSamples = 1_000_000

	pageSamples = 8192     // the length of a chunk
	maxBuffered = 32 << 20 // bytes of records that wait for their turn
)

// Config describes a simulated laser. The zero value is a chaotic one.
type Config struct {
	Seed          uint64
	NoFeedback    bool // block the mirror: a steady output, with detector noise
	RecordSamples int  // the length of a record; 10⁶ unless positive

	// Knobs is nil for DefaultKnobs. Values out of range count as the nearest valid ones.
	Knobs *Knobs
}

// Laser is an endless [device.Source].
//
// Each record is a run of its own from switch-on, decided by the seed and the
// record's number alone. That lets a batch of records be computed side by side,
// as many as the processor has lanes for, without changing any code.
//
// Within a record each step needs the one before, so lanes do not hasten the
// first record, and many of them slow it. The first batch is therefore a narrow
// one, with the first wide one begun beside it on another core.
type Laser struct {
	config Config

	opening *batch // nil once it is computed, or if it would be no faster
	steady  *batch
	helper  sync.Mutex // held while another goroutine fills a page of steady
	started uint64     // records begun so far

	queue []*record // not yet read to their end, in order
	spare [][]byte  // pages that have been read
	chunk [pageSamples]int32
}

// New returns a laser. It computes nothing until it is read.
func New(config Config) *Laser { return newLaser(config, kernels()[0]) }

func newLaser(config Config, k kernel) *Laser {
	if config.RecordSamples <= 0 {
		config.RecordSamples = defaultRecordSamples
	}
	knobs := DefaultKnobs()
	if config.Knobs != nil {
		knobs = config.Knobs.Clamp()
	}
	if config.NoFeedback {
		knobs.Feedback = 0
	}
	lanes := min(k.lanes, max(1, maxBuffered/config.RecordSamples))
	l := &Laser{config: config, steady: newBatch(knobs, k, lanes)}
	switch {
	case k.narrow == nil:
	case lanes <= k.narrow.lanes:
		l.steady.kernel = *k.narrow
	default:
		l.opening = newBatch(knobs, *k.narrow, k.narrow.lanes)
	}
	return l
}

// Info describes the laser as simulated and gives its seed, and any knob that was turned.
func (l *Laser) Info() device.Info {
	return device.Info{
		Name:       "simulated laser",
		Identity:   fmt.Sprintf("Lang-Kobayashi model, seed %d%s", l.config.Seed, l.steady.knobs.changes()),
		ADCBits:    adcBits,
		SampleRate: sampleRate,
		Simulated:  true,
	}
}

// Read returns the next codes, after some milliseconds of work at most. It fails
// only when the context has ended.
func (l *Laser) Read(ctx context.Context) (device.Chunk, error) {
	if err := ctx.Err(); err != nil {
		return device.Chunk{}, err
	}
	// Refilling pages as soon as enough are spare spreads the next batch's work
	// over the reading of this one, so that readers see an even rate.
	if len(l.queue) == 0 || len(l.queue[0].pages) == 0 || len(l.spare) >= len(l.steady.records) {
		l.computePages()
	}
	r := l.queue[0]
	page := r.pages[0]
	chunk := device.Chunk{Codes: l.chunk[:len(page)], First: r.read == 0}
	for i, code := range page {
		chunk.Codes[i] = int32(code)
	}
	r.pages = r.pages[1:]
	l.spare = append(l.spare, page)
	r.read += len(page)
	if r.read == l.config.RecordSamples {
		l.queue = l.queue[1:]
	}
	return chunk, nil
}

// Close waits for some milliseconds of work that may be under way. It need not be called.
func (l *Laser) Close() error {
	l.awaitHelper()
	return nil
}

// computePages adds codes to the oldest records that still lack some.
func (l *Laser) computePages() {
	if l.opening == nil {
		l.addPages(l.steady)
		l.steady.fillPages()
		return
	}
	l.addPages(l.opening)
	if runtime.GOMAXPROCS(0) > 1 && l.helper.TryLock() { // on a busy machine, the steady batch just falls behind
		l.addPages(l.steady)
		go func() {
			defer l.helper.Unlock()
			l.steady.fillPages()
		}()
	}
	l.opening.fillPages()
	if l.opening.remaining == 0 {
		l.opening = nil
		l.awaitHelper()
	}
}

func (l *Laser) awaitHelper() {
	l.helper.Lock()
	defer l.helper.Unlock()
}

// addPages gives each record of a batch a blank page. A batch whose records are whole gets new ones.
func (l *Laser) addPages(b *batch) {
	if b.remaining == 0 {
		for lane := range b.records {
			b.records[lane] = &record{random: recordRandom(l.config.Seed, l.started)}
			l.started++
		}
		l.queue = append(l.queue, b.records...)
		b.remaining = l.config.RecordSamples
		b.warm = false
	}
	samples := min(b.remaining, pageSamples)
	b.remaining -= samples
	for _, r := range b.records {
		r.pages = append(r.pages, l.blankPage()[:samples])
	}
}

func (l *Laser) blankPage() []byte {
	last := len(l.spare) - 1
	if last < 0 {
		return make([]byte, min(pageSamples, l.config.RecordSamples))
	}
	page := l.spare[last]
	l.spare = l.spare[:last]
	return page
}
