package lab

import (
	"context"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/interrupt"
)

const (
	analyseEvery = 200 * time.Millisecond
	surveyEvery  = 5 // analyses: the flatness map and the health cost more
	traceSamples = 1024
	exampleBytes = 2048
	restPerWork  = 15 // a source that could run flat out is read for a sixteenth of the time
	shortestRest = 40 * time.Millisecond

	// The simulator computes a whole batch of records while its first is read.
	// With long ones, the rate shown would be far too low for many seconds.
	watchedRecord = 1 << 15
)

// watch reads one source for as long as it is on the bench, and keeps its Signal fresh.
type watch struct {
	source Source
	stop   context.CancelFunc
	opened chan struct{} // closed when feed is set
	ended  chan struct{} // closed when nothing more will be read
	done   chan struct{} // closed when the source is closed and the goroutines are gone

	mu     sync.Mutex
	feed   feed
	recent window
	fresh  bool // recent has samples that shown has not
	gauge  rateGauge
	tap    *tap
	signal Signal

	analysing sync.Mutex // held across an analysis, so that an old one never replaces a newer one
	chosen    extractor.Settings
	shown     [][]int32
}

// startWatch opens the source once the previous watch, which may hold the same port, is done.
func startWatch(ctx context.Context, source Source, chosen extractor.Settings, previous *watch) *watch {
	ctx, stop := context.WithCancel(ctx)
	w := &watch{
		source: source.seeded(), stop: stop, chosen: chosen, recent: window{limit: signalWindow},
		opened: make(chan struct{}), ended: make(chan struct{}), done: make(chan struct{}),
	}
	w.signal = Signal{Connecting: true, Settings: chosen, Origin: Origin{Name: source.name()}}
	go func() {
		defer close(w.done)
		if previous != nil {
			previous.stop()
			<-previous.done
		}
		var group errgroup.Group
		group.Go(func() error {
			defer close(w.ended)
			w.end(interrupt.Guard(func() error { return w.read(ctx) }))
			return nil
		})
		if err := interrupt.Guard(func() error { return w.keepAnalysing(ctx) }); err != nil {
			w.end(err)
		}
		_ = group.Wait()
	}()
	return w
}

// repeatable reports whether the source gives the same samples each time it is opened.
func (w *watch) repeatable() bool {
	info, err := os.Stat(w.source.Config.Address)
	return w.source.IsSimulator() || err == nil && info.Mode().IsRegular()
}

func (w *watch) read(ctx context.Context) error {
	source := w.source
	if source.IsSimulator() && source.Config.Points == 0 {
		source.Config.Points = watchedRecord
	}
	f, err := source.open(ctx)
	if err != nil {
		return err
	}
	defer f.Close()
	w.mu.Lock()
	w.feed, w.signal.Connecting = f, false
	w.mu.Unlock()
	close(w.opened)

	paced, rest := w.repeatable(), time.Duration(0)
	for began := time.Now(); ; {
		chunk, err := f.Read(ctx)
		if err != nil {
			return ignoreEOF(err)
		}
		w.mu.Lock()
		w.recent.add(chunk)
		now := time.Now()
		w.gauge.add(len(chunk.Codes), now.Sub(began), now)
		if w.fresh = true; chunk.First {
			w.signal.Records++
		}
		tap := w.tap
		w.mu.Unlock()
		if tap != nil {
			tap.offer(chunk)
		}
		if rest += restPerWork * now.Sub(began); paced && rest > shortestRest {
			select {
			case <-time.After(min(rest, 4*shortestRest)):
			case <-ctx.Done():
			}
			rest, now = 0, time.Now()
		}
		began = now
	}
}

func (w *watch) end(err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.signal.Connecting, w.signal.Ended, w.signal.Err = false, err == nil, err
}

func (w *watch) keepAnalysing(ctx context.Context) error {
	ticker := time.NewTicker(analyseEvery)
	defer ticker.Stop()
	surveyed := true
	for tick := 0; ; tick++ {
		if w.analyse(nil) {
			surveyed = false
		}
		if !surveyed && (tick%surveyEvery == 0 || w.snapshot().Health == nil) {
			w.survey()
			surveyed = true
		}
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return nil
		}
	}
}

// analyse redraws the signal for new settings, or for new samples, of which it reports whether there were any.
func (w *watch) analyse(chosen *extractor.Settings) (newSamples bool) {
	w.analysing.Lock()
	defer w.analysing.Unlock()
	w.mu.Lock()
	f := w.feed
	if newSamples = chosen == nil && w.fresh && !w.signal.Frozen; newSamples {
		w.shown, w.fresh = w.recent.records(), false
	}
	if chosen != nil {
		w.chosen, w.signal.Settings = *chosen, *chosen
	}
	w.mu.Unlock()
	if w.shown == nil || chosen == nil && !newSamples {
		return false
	}

	info := f.Info()
	settings := fitted(extraction(info, w.chosen), info.ADCBits)
	analysis := extractor.Analyze(w.shown, adcOf(info), settings)
	longest := slices.MaxFunc(w.shown, func(a, b []int32) int { return len(a) - len(b) })
	var bits []byte
	if e, err := extractor.New(settings, info.ADCBits); err == nil {
		bits = e.Append(nil, longest[:min(len(longest), settings.Order+8*exampleBytes/settings.LSBs)])
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.signal.Settings, w.signal.Analysis, w.signal.Bits = settings, analysis, bits
	w.signal.Trace = longest[max(len(longest)-traceSamples, 0):]
	return newSamples
}

// fitted lowers the LSBs to what an ADC of that width has to give.
func fitted(s extractor.Settings, adcBits int) extractor.Settings {
	s.LSBs = min(s.LSBs, extractor.MaxLSBs(adcBits, s.Order))
	return s
}

func (w *watch) survey() {
	w.analysing.Lock()
	shown := w.shown
	w.analysing.Unlock()
	origin := w.snapshot().Origin
	// Faults of the link stay counted long after they are over, so here they only warn.
	flatness, health := extractor.Flatness(shown, adcOf(*origin.Device)), diagnose(shown, origin, extractor.LevelWarning)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.signal.Flatness, w.signal.Health = flatness, health
}

func (w *watch) freeze(frozen bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.signal.Frozen = frozen
}

func (w *watch) snapshot() Signal {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := w.signal
	if w.feed.Source == nil {
		return s
	}
	s.Origin, s.Samples = w.feed.origin(), w.gauge.samples
	if history := w.gauge.history; len(history) > 0 && !s.Origin.Device.Finite {
		s.RateHistory = slices.Clip(history)
		if s.Origin.Status.State == connect.Connected {
			s.SampleRate = history[len(history)-1]
		}
	}
	return s
}

// checkLength gives the error that an experiment would meet on a file too short for one block.
func (w *watch) checkLength(s Signal, blockBits int) error {
	in, err := newExtracted(w.feed, fitted(s.Settings, s.Origin.Device.ADCBits))
	if err != nil {
		return err
	}
	return NewSequence(in, Extent{BlockBits: blockBits}).checkLength(s.TotalBits())
}

// await waits until the source is open.
func (w *watch) await(ctx context.Context) (*device.Info, error) {
	select {
	case <-w.opened:
	case <-w.ended:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	signal := w.snapshot()
	if signal.Origin.Device == nil {
		return nil, signal.Err
	}
	return signal.Origin.Device, nil
}

// input returns bits for an experiment. A file is read from its start, and the
// simulator from its seed plus draw, so that a command can repeat the run. An
// instrument is shared.
func (w *watch) input(ctx context.Context, chosen extractor.Settings, draw uint64) (Input, error) {
	info, err := w.await(ctx)
	if err != nil {
		return nil, err
	}
	chosen = fitted(chosen, info.ADCBits)
	if w.repeatable() {
		source := w.source
		if seed := source.Config.Seed; seed != nil {
			source.Config.Seed = new(*seed + draw)
		}
		return OpenSource(ctx, source, chosen)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.signal.Ended {
		return nil, fmt.Errorf("%s has ended, and a pipe cannot be read twice: save it to a file, or use `rbglab run`", info.Name)
	}
	w.tap = newTap(w)
	shared := w.feed
	shared.Source = w.tap
	return newExtracted(shared, chosen)
}
