package lab

import (
	"sync"
	"time"
)

// Progress is how far the present stage of some work has come.
type Progress struct {
	Stage string
	Done  int
	Total int           // 0 if unknown
	Left  time.Duration // 0 if unknown
}

// Meter lets one goroutine watch another's work. Its zero value is ready.
type Meter struct {
	mu       sync.Mutex
	progress Progress
	// The pace is taken over the later half or more of the work, since a source may start slowly.
	since, next milestone
}

type milestone struct {
	done int
	at   time.Time
}

// Progress returns the present state.
func (m *Meter) Progress() Progress {
	m.mu.Lock()
	defer m.mu.Unlock()
	p := m.progress
	if p.Done > m.since.done && p.Total > p.Done {
		p.Left = time.Since(m.since.at) / time.Duration(p.Done-m.since.done) * time.Duration(p.Total-p.Done)
	}
	return p
}

// Reset forgets the work so far.
func (m *Meter) Reset() { m.begin("", 0) }

func (m *Meter) begin(stage string, total int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	start := milestone{at: time.Now()}
	m.progress, m.since, m.next = Progress{Stage: stage, Total: total}, start, start
}

func (m *Meter) reach(done int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.progress.Done = done; done > 0 && done >= 2*m.next.done {
		m.since, m.next = m.next, milestone{done, time.Now()}
	}
}
