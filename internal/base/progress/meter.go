// Package progress tells how far long work has come, and how long the rest will take.
package progress

import (
	"sync"
	"time"
)

// State is how far the present stage of some work has come.
type State struct {
	Stage string
	Done  int
	Total int           // 0 if unknown
	Left  time.Duration // 0 if unknown
}

// Meter lets one goroutine watch another's work. Its zero value is ready.
type Meter struct {
	mu    sync.Mutex
	state State
	// The pace is taken over the later half or more of the steps, since a source may start slowly.
	first, since, next milestone
}

// milestone is a step of the work. The zero milestone is none.
type milestone struct {
	done int
	at   time.Time
}

// Less work than this gives no estimate: steps come in bursts, one for each record.
const (
	leastPaceSteps = 2
	leastPaceTime  = 2 * time.Second
)

// Progress returns the present state.
func (m *Meter) Progress() State { return m.progressAt(time.Now()) }

func (m *Meter) progressAt(now time.Time) State {
	m.mu.Lock()
	defer m.mu.Unlock()
	p := m.state
	steps := p.Done - m.since.done
	if m.first.done > 0 && now.Sub(m.first.at) >= leastPaceTime && steps >= leastPaceSteps && p.Total > p.Done {
		p.Left = now.Sub(m.since.at) / time.Duration(steps) * time.Duration(p.Total-p.Done)
	}
	return p
}

// Reset forgets the work so far.
func (m *Meter) Reset() { m.Begin("", 0) }

// Begin starts a stage of so many steps, or 0 if that is unknown.
func (m *Meter) Begin(stage string, total int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.state = State{Stage: stage, Total: total}
	m.first = milestone{}
}

// ForgetPace is for work that goes on at quite another pace.
func (m *Meter) ForgetPace() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.first = milestone{}
}

// Reach says how many steps of the stage are done.
func (m *Meter) Reach(done int) { m.reachAt(done, time.Now()) }

func (m *Meter) reachAt(done int, now time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.state.Done = done
	step := milestone{done, now}
	switch {
	case m.first.done == 0: // the wait for the first step says nothing of the pace
		m.first = step
		m.since = step
		m.next = step
	case done-m.first.done >= 2*(m.next.done-m.first.done) && now.Sub(m.next.at) >= leastPaceTime:
		m.since = m.next
		m.next = step
	}
}
