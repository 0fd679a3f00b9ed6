// Package laser simulates a semiconductor laser made chaotic by delayed optical
// feedback, seen through a noisy detector and an 8-bit ADC at 10 GS/s.
//
// A seed gives the same codes on every machine. They are therefore for trying
// the instrument out, and never for keys.
package laser

import (
	"context"
	"fmt"

	"rbglab/device"
)

const (
	defaultRecordSamples = 1_000_000

	pageSamples = 8192     // the length of a chunk
	tileSamples = 128      // samples between kernel and detector, few enough to stay in cache
	maxBuffered = 32 << 20 // bytes of records that wait for their turn
)

// Config describes a simulated laser. The zero value is a chaotic one.
type Config struct {
	Seed          uint64
	NoFeedback    bool // block the mirror: a steady output, with detector noise
	RecordSamples int  // the length of a record; 10⁶ unless positive
}

// Laser is an endless [device.Source].
//
// Each record is a run of its own from switch-on, decided by the seed and the
// record's number alone. That lets a batch of records be computed side by side,
// as many as the processor has lanes for, without changing any code.
type Laser struct {
	config Config
	kernel kernel

	bank      *bank // allocated alone, which aligns it for vectors
	intensity []row
	batch     []*record // being computed, one record a lane
	remaining int       // samples that each record of the batch still lacks
	started   uint64    // records begun so far

	queue []*record // not yet read to their end, in order
	spare [][]byte  // pages that have been read
	chunk [pageSamples]int32
}

type record struct {
	random splitMix
	pages  [][]byte // computed and not yet read
	read   int      // samples
}

// New returns a laser. It computes nothing until it is read.
func New(config Config) *Laser { return newLaser(config, kernels()[0]) }

func newLaser(config Config, k kernel) *Laser {
	if config.RecordSamples <= 0 {
		config.RecordSamples = defaultRecordSamples
	}
	l := &Laser{config: config, kernel: k, bank: new(bank), intensity: make([]row, tileSamples)}
	l.batch = make([]*record, min(k.lanes, max(1, maxBuffered/config.RecordSamples)))
	if !config.NoFeedback {
		l.bank.feedback = fill(feedbackGain)
	}
	return l
}

// Info describes the laser as simulated and gives its seed.
func (l *Laser) Info() device.Info {
	identity := fmt.Sprintf("Lang-Kobayashi model, seed %d", l.config.Seed)
	if l.config.NoFeedback {
		identity += ", no feedback"
	}
	return device.Info{
		Name:       "simulated laser",
		Identity:   identity,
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
	if len(l.queue) == 0 || len(l.queue[0].pages) == 0 || len(l.spare) >= len(l.batch) {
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

// Close does nothing: the laser holds only memory.
func (l *Laser) Close() error { return nil }

// computePages adds a page to each record of the batch.
func (l *Laser) computePages() {
	if l.remaining == 0 {
		l.startBatch()
	}
	samples := min(l.remaining, pageSamples)
	l.remaining -= samples
	for _, r := range l.batch {
		r.pages = append(r.pages, l.blankPage()[:samples])
	}
	for from := 0; from < samples; from += tileSamples {
		tile := l.intensity[:min(tileSamples, samples-from)]
		l.kernel.advance(l.bank, tile)
		for lane, r := range l.batch {
			digitize(r.pages[len(r.pages)-1][from:][:len(tile)], tile, lane, &r.random)
		}
	}
}

func (l *Laser) startBatch() {
	for lane := range l.batch {
		r := &record{random: recordRandom(l.config.Seed, l.started)}
		l.bank.switchOn(lane, &r.random)
		l.batch[lane] = r
		l.started++
	}
	for left := warmUpSamples; left > 0; left -= tileSamples {
		l.kernel.advance(l.bank, l.intensity[:min(left, tileSamples)])
	}
	l.queue = append(l.queue, l.batch...)
	l.remaining = l.config.RecordSamples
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
