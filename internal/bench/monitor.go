package bench

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/interrupt"
	"rbglab/internal/lab"
)

const (
	analyseEvery = 200 * time.Millisecond
	healthEvery  = 5 // analyses: the flatness map and the health cost more
	traceSamples = 1024
	exampleBytes = 2048
	restPerWork  = 15 // a source that could run flat out is read for a sixteenth of the time
	shortestRest = 40 * time.Millisecond

	// The simulator computes a whole batch of records while its first is read.
	// With long ones, the rate shown would be far too low for many seconds.
	monitoredRecord = 1 << 15
)

// monitor reads one source for as long as it is on the bench, and keeps its Signal fresh.
type monitor struct {
	source lab.Source
	stop   context.CancelFunc
	opened chan struct{} // closed when feed is set
	ended  chan struct{} // closed when nothing more will be read
	done   chan struct{} // closed when the source is closed and the goroutines are gone

	mu     sync.Mutex
	feed   lab.Feed
	recent lab.Window
	fresh  bool // recent has samples that shown has not
	gauge  rateGauge
	shared *sharedSource
	signal Signal

	analysing sync.Mutex // held across an analysis, so that an old one never replaces a newer one
	chosen    extractor.Settings
	shown     [][]int32
}

// startMonitor opens the source once the previous monitor, which may hold the same port, is done.
func startMonitor(ctx context.Context, source lab.Source, chosen extractor.Settings, previous *monitor) *monitor {
	ctx, stop := context.WithCancel(ctx)
	m := &monitor{
		source: source.Seeded(), stop: stop, chosen: chosen, recent: lab.Window{Limit: lab.SignalWindow},
		opened: make(chan struct{}), ended: make(chan struct{}), done: make(chan struct{}),
	}
	m.signal = Signal{Connecting: true, Settings: chosen, Origin: lab.Origin{Name: source.Name()}}
	go func() {
		defer close(m.done)
		if previous != nil {
			previous.stop()
			<-previous.done
		}
		var group errgroup.Group
		group.Go(func() error {
			defer close(m.ended)
			m.end(interrupt.Guard(func() error { return m.read(ctx) }))
			return nil
		})
		if err := interrupt.Guard(func() error { return m.keepAnalysing(ctx) }); err != nil {
			m.end(err)
		}
		_ = group.Wait()
	}()
	return m
}

// repeatable reports whether the source gives the same samples each time it is opened.
func (m *monitor) repeatable() bool {
	info, err := os.Stat(m.source.Config.Address)
	return m.source.IsSimulator() || err == nil && info.Mode().IsRegular()
}

func (m *monitor) read(ctx context.Context) error {
	source := m.source
	if source.IsSimulator() && source.Config.Points == 0 {
		source.Config.Points = monitoredRecord
	}
	f, err := source.Open(ctx)
	if err != nil {
		return err
	}
	defer f.Close()
	m.mu.Lock()
	m.feed, m.signal.Connecting = f, false
	m.mu.Unlock()
	close(m.opened)

	paced, rest := m.repeatable(), time.Duration(0)
	for began := time.Now(); ; {
		chunk, err := f.Read(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		m.mu.Lock()
		m.recent.Add(chunk)
		now := time.Now()
		m.gauge.add(len(chunk.Codes), now.Sub(began), now)
		m.fresh = true
		if chunk.First {
			m.signal.Records++
		}
		shared := m.shared
		m.mu.Unlock()
		if shared != nil {
			shared.offer(chunk)
		}
		rest += restPerWork * now.Sub(began)
		if paced && rest > shortestRest {
			select {
			case <-time.After(min(rest, 4*shortestRest)):
			case <-ctx.Done():
			}
			rest, now = 0, time.Now()
		}
		began = now
	}
}

func (m *monitor) end(err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.signal.Connecting, m.signal.Ended, m.signal.Err = false, err == nil, err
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
		m.shown, m.fresh = m.recent.Records(), false
	}
	if chosen != nil {
		m.chosen, m.signal.Settings = *chosen, *chosen
	}
	m.mu.Unlock()
	if m.shown == nil || chosen == nil && !newSamples {
		return false
	}

	info := f.Info()
	settings := fitted(lab.ExtractionFor(info, m.chosen), info.ADCBits)
	analysis := extractor.Analyze(m.shown, lab.ADCOf(info), settings)
	longest := slices.MaxFunc(m.shown, func(a, b []int32) int { return len(a) - len(b) })
	var bits []byte
	if e, err := extractor.New(settings, info.ADCBits); err == nil {
		bits = e.Append(nil, longest[:min(len(longest), settings.Order+8*exampleBytes/settings.LSBs)])
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.signal.Settings, m.signal.Analysis, m.signal.Bits = settings, analysis, bits
	m.signal.Trace = longest[max(len(longest)-traceSamples, 0):]
	return newSamples
}

// fitted lowers the LSBs to what an ADC of that width has to give.
func fitted(s extractor.Settings, adcBits int) extractor.Settings {
	s.LSBs = min(s.LSBs, extractor.MaxLSBs(adcBits, s.Order))
	return s
}

func (m *monitor) checkHealth() {
	m.analysing.Lock()
	shown := m.shown
	m.analysing.Unlock()
	origin := m.snapshot().Origin
	// Faults of the link stay counted long after they are over, so here they only warn.
	flatness, health := extractor.Flatness(shown, lab.ADCOf(*origin.Device)),
		lab.Diagnose(shown, origin, extractor.LevelWarning)
	m.mu.Lock()
	defer m.mu.Unlock()
	m.signal.Flatness, m.signal.Health = flatness, health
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
	s.Origin, s.Samples = m.feed.Origin(), m.gauge.samples
	if history := m.gauge.history; len(history) > 0 && !s.Origin.Device.Finite {
		s.RateHistory = slices.Clip(history)
		if s.Origin.Status.State == connect.Connected {
			s.SampleRate = history[len(history)-1]
		}
	}
	return s
}

// checkLength gives the error that an experiment would meet on a file too short for one block.
func (m *monitor) checkLength(s Signal, blockBits int) error {
	in, err := lab.Extracting(m.feed, fitted(s.Settings, s.Origin.Device.ADCBits))
	if err != nil {
		return err
	}
	return lab.Extent{BlockBits: blockBits}.CheckLength(in.Origin(), s.TotalBits())
}

// await waits until the source is open.
func (m *monitor) await(ctx context.Context) (*device.Info, error) {
	select {
	case <-m.opened:
	case <-m.ended:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	signal := m.snapshot()
	if signal.Origin.Device == nil {
		return nil, signal.Err
	}
	return signal.Origin.Device, nil
}

// input returns bits for an experiment. A file is read from its start, and the
// simulator from its seed plus the generation, so that a command can repeat
// the run. An instrument is shared.
func (m *monitor) input(ctx context.Context, chosen extractor.Settings, generation uint64) (lab.Input, error) {
	info, err := m.await(ctx)
	if err != nil {
		return nil, err
	}
	chosen = fitted(chosen, info.ADCBits)
	if m.repeatable() {
		source := m.source
		if seed := source.Config.Seed; seed != nil {
			source.Config.Seed = new(*seed + generation)
		}
		return lab.OpenSource(ctx, source, chosen)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.signal.Ended {
		return nil, advice.Errorf("%s has ended, and a pipe cannot be read twice", info.Name).
			Try("save it to a file, or use %v", advice.RunSource)
	}
	m.shared = newSharedSource(m)
	feed := m.feed
	feed.Source = m.shared
	return lab.Extracting(feed, chosen)
}
