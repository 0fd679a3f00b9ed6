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
	began    time.Time
}

// Progress returns the present state.
func (m *Meter) Progress() Progress {
	m.mu.Lock()
	defer m.mu.Unlock()
	p := m.progress
	if p.Done > 0 && p.Total > p.Done {
		p.Left = time.Since(m.began) / time.Duration(p.Done) * time.Duration(p.Total-p.Done)
	}
	return p
}

func (m *Meter) begin(stage string, total int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.progress, m.began = Progress{Stage: stage, Total: total}, time.Now()
}

func (m *Meter) reach(done int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.progress.Done = done
}
