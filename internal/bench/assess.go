package bench

import (
	"context"
	"slices"
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
)

// Pace says how much of a core goes to assessing the source's entropy.
type Pace int

// The paces. At any but Never, the first figures come without a rest.
const (
	Never  Pace = iota
	Seldom      // for a figure in a header
	Often       // for someone who is tuning by it
)

// restPerAssessment is the rest after an assessment, as a multiple of the time that it took.
var restPerAssessment = map[Pace]time.Duration{Seldom: 20, Often: 1}

// Assessment is the entropy and the dynamics of a source's latest samples, or of a file's first.
type Assessment struct {
	Time     time.Time
	Entropy  *assess.Entropy  // nil until there is one
	Dynamics *assess.Dynamics // comes a little earlier
	Err      error
}

// EntropyNow returns the assessment, without its figures for the output if those are of other settings.
func (s Signal) EntropyNow() *assess.Entropy {
	e := s.Assessment.Entropy
	if e == nil || e.Output == nil || e.Settings == s.Settings {
		return e
	}
	e = new(*e)
	e.Output = nil
	return e
}

// SetPace sets how often the entropy is assessed, and is meant to be called with each snapshot. A saved run
// ends with an assessment of its own, and two at once take too much memory, so none is begun shortly before.
func (b *Bench) SetPace(pace Pace) {
	const shortly = 15 * time.Second
	b.mu.Lock()
	defer b.mu.Unlock()
	job := b.job.state(&b.meter)
	p := job.Progress
	nearItsEnd := p.Total > 0 && p.Done == p.Total || p.Left > 0 && p.Left < shortly
	if job.Running && b.folder != nil && nearItsEnd {
		pace = Never
	}
	b.pace = pace
	b.monitor.setPace(pace)
}

func (m *monitor) setPace(pace Pace) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.pace = pace
}

// gather is called with m locked. Of a file it takes what the command would.
func (m *monitor) gather(chunk device.Chunk) {
	if m.kind == connect.File {
		chunk.Codes = chunk.Codes[:min(int64(len(chunk.Codes)), assess.StandardSamples-m.gathered)]
	}
	if len(chunk.Codes) > 0 {
		m.assessable.Add(chunk)
		m.gathered += int64(len(chunk.Codes))
	}
}

func (m *monitor) keepAssessing(ctx context.Context) error {
	const shortestRest = 500 * time.Millisecond
	ticker := time.NewTicker(analyseEvery)
	defer ticker.Stop()
	var assessed int64 // samples gathered when the last assessment began
	var took time.Duration
	var ended time.Time
	var records [][]int32 // of the last assessment
	for {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return nil
		}
		m.mu.Lock()
		gathered := m.gathered
		wanted := m.pace != Never && !m.signal.Frozen && gathered > assessed && gathered >= assess.MinSamples
		wanted = wanted && m.signal.Analysis.Samples > 0 // the settings have then been fitted to the ADC
		rested := time.Since(ended) >= max(restPerAssessment[m.pace]*took, shortestRest)
		// Doubling bounds the cost of getting to a full window, which should not wait.
		muchMore := assessed < assess.StandardSamples && (gathered >= min(2*assessed, assess.StandardSamples) || m.signal.Ended)
		m.mu.Unlock()
		if wanted && (rested || muchMore) {
			began := time.Now()
			records = m.assess(ctx)
			assessed = gathered
			ended = time.Now()
			took = ended.Sub(began)
		}
		m.assessOutput(ctx, records)
	}
}

// assessOutput brings the output's entropy up to date with the settings.
func (m *monitor) assessOutput(ctx context.Context, records [][]int32) {
	m.mu.Lock()
	e := m.signal.Assessment.Entropy
	s := m.signal.Settings
	wanted := m.pace != Never
	m.mu.Unlock()
	if !wanted || e == nil || e.Output != nil && e.Settings == s {
		return
	}
	updated, err := e.WithOutput(ctx, records, m.feed.Info(), s, assess.Options{Workers: 1})
	m.mu.Lock()
	defer m.mu.Unlock()
	if err == nil {
		m.signal.Assessment.Entropy = &updated
	}
}

// assess returns the records that it assessed.
func (m *monitor) assess(ctx context.Context) (records [][]int32) {
	update := func(edit func(*Assessment)) {
		m.mu.Lock()
		defer m.mu.Unlock()
		edit(&m.signal.Assessment)
	}
	m.mu.Lock()
	records = m.assessable.Records()
	options := assess.Options{Workers: 1, Output: new(m.signal.Settings)}
	m.mu.Unlock()
	info := m.feed.Info()
	if bitFile := m.snapshot().BitFile; bitFile != nil { // the pictures show its bytes
		width := acquire.SymbolWidth(*bitFile, m.source.Config)
		var symbols []int32
		symbols, info = acquire.Recut(slices.Concat(records...), info, width, assess.StandardSamples)
		records = [][]int32{symbols}
	}
	dynamics := assess.MeasureDynamics(records, info.SampleRate)
	update(func(a *Assessment) {
		if a.Dynamics == nil {
			a.Dynamics = &dynamics
		}
	})
	entropy, err := assess.Records(ctx, records, info, options)
	update(func(a *Assessment) {
		*a = Assessment{Time: time.Now(), Dynamics: &dynamics, Err: err}
		if err == nil {
			a.Entropy = &entropy
		}
	})
	return records
}
