package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"rbglab/device/connect"
	"rbglab/device/file"
	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/format/bitfile"
	"rbglab/internal/format/sniff"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
)

const (
	analyseEvery = 200 * time.Millisecond
	healthEvery  = 8 // analyses: the flatness map and the health cost more
	traceSamples = 1024
	exampleBytes = 2048
	restPerWork  = 15 // a source that could run flat out is read for a sixteenth of the time
	shortestRest = 40 * time.Millisecond
	longestDebt  = 2 * time.Second // of rest not yet taken

	// The simulator computes a whole batch of records while its first is read.
	// With long ones, the rate shown would be far too low for many seconds.
	monitoredRecord = 1 << 15
)

// monitor reads one source for as long as it is on the bench, and keeps its Signal fresh.
type monitor struct {
	source acquire.Source
	kind   connect.Kind
	served atomic.Pointer[sharedSource]
	stop   context.CancelFunc
	opened chan struct{} // closed when feed is set
	ended  chan struct{} // closed when nothing more will be read
	done   chan struct{} // closed when the source is closed and the goroutines are gone

	mu     sync.Mutex
	feed   acquire.Feed
	recent acquire.Window
	fresh  bool // recent has samples that shown has not
	gauge  rateGauge
	bits   *acquire.Symbols // under feed, for a file of bits
	signal Signal

	assessable acquire.Window
	gathered   int64 // samples that assessable has been given
	pace       Pace

	analysing sync.Mutex // held across an analysis, so that an old one never replaces a newer one
	chosen    extractor.Settings
	shown     [][]int32
	hash      hashPreview
}

func newMonitor(source acquire.Source, bitFile *bitfile.Options, chosen extractor.Settings) *monitor {
	origin := acquire.Origin{Name: source.Name(), Kind: source.Kind()}
	if origin.Kind == connect.Simulator { // it is opened anew at each turn of a knob, and must say what it is meanwhile
		origin.Name = "simulated laser"
		origin.Simulated = new(true)
	}
	return &monitor{
		source:     source.Seeded(),
		kind:       origin.Kind,
		assessable: acquire.Window{Limit: assess.StandardSamples},
		opened:     make(chan struct{}),
		ended:      make(chan struct{}),
		done:       make(chan struct{}),
		recent:     acquire.Window{Limit: acquire.SignalWindow},
		signal:     Signal{Connecting: true, Settings: chosen.InForce(), Origin: origin, BitFile: bitFile},
		chosen:     chosen,
	}
}

// start opens the source once the previous monitor, which may hold the same port, is done.
func (m *monitor) start(ctx context.Context, previous *monitor) {
	ctx, m.stop = context.WithCancel(ctx)
	go func() {
		defer close(m.done)
		if previous != nil {
			previous.stop()
			<-previous.done
		}
		var group sync.WaitGroup
		group.Go(func() {
			defer close(m.ended)
			m.end(interrupt.Guard(func() error { return m.read(ctx) }))
		})
		for _, keep := range []func(context.Context) error{m.keepAssessing, m.keepAnalysing} {
			group.Go(func() {
				if err := interrupt.Guard(func() error { return keep(ctx) }); err != nil {
					m.end(err)
				}
			})
		}
		group.Wait()
	}()
}

// open opens the source for the pictures. A file that turns out to hold bits is opened as those.
func (m *monitor) open(ctx context.Context) (acquire.Feed, error) {
	if options := m.snapshot().BitFile; options != nil {
		return m.openBits(*options)
	}
	source := m.source
	if m.kind == connect.Simulator && source.Config.Points == 0 {
		source.Config.Points = monitoredRecord
	}
	asBits := bitfile.Options{Channel: source.Config.Channel}
	if source.HoldsBits(ctx) {
		return m.openBits(asBits)
	}
	feed, err := source.Open(ctx)
	areBits := errors.Is(err, file.ErrBits) || errors.Is(err, sniff.ErrJSON)
	if m.kind == connect.File && areBits || source.Config.FinishedBits && m.isUnmarked(err) {
		return m.openBits(asBits)
	}
	return feed, err
}

// isUnmarked reports whether a file was refused because nothing in it tells packed bits from raw samples.
func (m *monitor) isUnmarked(err error) bool {
	return errors.Is(err, sniff.ErrNoHeader) && m.source.Config.SampleFormat == "" && m.kind == connect.File
}

func (m *monitor) openBits(options bitfile.Options) (acquire.Feed, error) {
	if m.kind != connect.File {
		return acquire.Feed{}, advice.Errorf("%s is not an ordinary file", m.source.Name()).
			Try("name one, or open a device as an address with %v", advice.FinishedBits)
	}
	bits, err := acquire.OpenBytes(m.source.Config.Address, options)
	m.mu.Lock()
	defer m.mu.Unlock()
	m.bits = bits
	m.signal.BitFile = &options
	if err != nil {
		return acquire.Feed{}, err
	}
	return acquire.NewFeed(bits, m.source.Config), nil
}

func (m *monitor) read(ctx context.Context) error {
	f, err := m.open(ctx)
	if err != nil {
		return err
	}
	defer f.Close()
	m.mu.Lock()
	m.feed = f
	m.signal.Connecting = false
	m.mu.Unlock()
	close(m.opened)

	var rest time.Duration
	began := time.Now()
	for number := int64(1); ; number++ {
		chunk, err := f.Read(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		m.mu.Lock()
		m.recent.Add(chunk)
		m.gather(chunk)
		filling := m.gathered < assess.StandardSamples && m.pace != Never // someone waits for the first assessment
		now := time.Now()
		m.gauge.add(len(chunk.Codes), now.Sub(began), now)
		m.fresh = true
		if chunk.First {
			m.signal.Records++
		}
		m.mu.Unlock()
		if shared := m.served.Load(); shared != nil {
			shared.offer(chunk, number)
		}
		if m.kind.Repeats() && !filling {
			rest = min(rest+restPerWork*now.Sub(began), longestDebt)
		}
		// The simulator computes many chunks at once. Their rest is spread over them, so that the trace keeps moving.
		if rest > shortestRest {
			pause := min(rest, 2*shortestRest)
			select {
			case <-time.After(pause):
			case <-ctx.Done():
			}
			rest -= pause
			now = time.Now()
		}
		began = now
	}
}

func (m *monitor) end(err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.signal.Connecting = false
	m.signal.Ended = err == nil
	m.signal.Err = err
	m.signal.Unmarked = m.feed.Source == nil && m.isUnmarked(err)
}

func (m *monitor) keepAnalysing(ctx context.Context) error {
	ticker := time.NewTicker(analyseEvery)
	defer ticker.Stop()
	checked := true
	for tick := 0; ; tick++ {
		if m.analyse(nil) {
			checked = false
		}
		if !checked && (tick%healthEvery == 0 || m.snapshot().Health == nil) {
			m.checkHealth()
			checked = true
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return nil
		}
	}
}

// analyse redraws the signal for new settings, or for new samples, of which it reports whether there were any.
func (m *monitor) analyse(chosen *extractor.Settings) (newSamples bool) {
	m.analysing.Lock()
	defer m.analysing.Unlock()
	m.mu.Lock()
	f := m.feed
	newSamples = chosen == nil && m.fresh && !m.signal.Frozen
	if newSamples {
		m.shown = m.recent.Records()
		m.fresh = false
	}
	if chosen != nil {
		m.chosen = *chosen
		m.signal.Settings = chosen.InForce()
	}
	grounds := groundsOf(m.signal, m.chosen)
	m.mu.Unlock()
	if m.shown == nil || chosen == nil && !newSamples && grounds == m.hash.grounds {
		return false
	}

	info := f.Info()
	settings := fitted(acquire.ExtractionFor(info, m.chosen), info.ADCBits)
	m.hash.update(grounds, info.ADCBits, m.shown)
	settings.Matrix = "" // without a plan, nothing is hashed
	if m.hash.plan != nil {
		settings = m.hash.plan.Settings
	}
	analysis := extractor.Analyze(m.shown, acquire.ADCOf(info), settings)
	longest := slices.MaxFunc(m.shown, func(a, b []int32) int { return len(a) - len(b) })
	var bits []byte
	if e, err := extractor.NewFor(settings, acquire.ADCOf(info)); err == nil {
		samples := acquire.SamplesFor(settings, info.ADCBits, 8*exampleBytes)
		bits = e.Append(nil, longest[:min(int64(len(longest)), samples)])
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.signal.Settings = settings
	m.signal.Hash, m.signal.HashErr = m.hash.plan, m.hash.err
	m.signal.Analysis = analysis
	m.signal.Bits = bits
	m.signal.Trace = longest[max(len(longest)-traceSamples, 0):]
	return newSamples
}

// fitted lowers the LSBs to what an ADC of that width has to give.
func fitted(s extractor.Settings, adcBits int) extractor.Settings {
	switch s.Method {
	case extractor.Derivative:
		s.LSBs = min(s.LSBs, extractor.MaxLSBs(adcBits, s.Order))
	case extractor.XOR:
		s.LSBs = min(s.LSBs, adcBits)
	}
	return s
}

func (m *monitor) checkHealth() {
	m.analysing.Lock()
	shown := m.shown
	m.analysing.Unlock()
	origin := m.snapshot().Origin
	// Faults of the link stay counted long after they are over, so here they only warn.
	flatness := extractor.Flatness(shown, acquire.ADCOf(*origin.Device))
	health := assess.Diagnose(shown, origin, extractor.LevelWarning)
	m.mu.Lock()
	defer m.mu.Unlock()
	m.signal.Flatness = flatness
	m.signal.Health = health
}

func (m *monitor) freeze(frozen bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.signal.Frozen = frozen
}

func (m *monitor) snapshot() Signal {
	m.mu.Lock()
	defer m.mu.Unlock()
	s := m.signal
	if m.feed.Source == nil {
		return s
	}
	s.Origin = m.feed.Origin()
	s.Samples = m.gauge.samples
	if m.bits != nil {
		s.fileBits = m.bits.BitsRead()
	}
	if history := m.gauge.history; len(history) > 0 && !m.kind.Ends() {
		s.RateHistory = slices.Clip(history)
		if s.Origin.Status.State == connect.Connected {
			s.SampleRate = history[len(history)-1]
		}
	}
	return s
}

// await waits until the source is open.
func (m *monitor) await(ctx context.Context) error {
	select {
	case <-m.opened:
	case <-m.ended:
	case <-ctx.Done():
		return ctx.Err()
	}
	if signal := m.snapshot(); signal.Origin.Device == nil {
		return signal.Err
	}
	return nil
}

func (m *monitor) sourceAt(generation uint64) acquire.Source {
	source := m.source
	if seed := source.Config.Seed; seed != nil {
		source.Config.Seed = new(*seed + generation)
	}
	return source
}

// samples returns the source for a job. A file is read from its start, and the
// simulator from its seed plus the generation, so that a command can repeat
// the run. An instrument is shared.
func (m *monitor) samples(ctx context.Context, generation uint64) (acquire.Feed, error) {
	if err := m.await(ctx); err != nil {
		return acquire.Feed{}, err
	}
	if m.kind.Repeats() {
		return m.sourceAt(generation).Open(ctx)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.signal.Ended {
		return acquire.Feed{},
			fmt.Errorf("%s has ended, and a pipe cannot be read twice: save it to a file first", m.feed.Info().Name)
	}
	feed := m.feed
	feed.Source = newSharedSource(m)
	return feed, nil
}

// input returns the source's bits for a job.
func (m *monitor) input(ctx context.Context, settings jobSettings) (acquire.Input, error) {
	if err := m.await(ctx); err != nil {
		return nil, err
	}
	if options := m.snapshot().BitFile; options != nil {
		return acquire.OpenBits(ctx, m.source.Config.Address, nil, *options)
	}
	feed, err := m.samples(ctx, settings.generation)
	if err != nil {
		return nil, err
	}
	return acquire.Extracting(feed, fitted(settings.Extractor, feed.Info().ADCBits))
}
