package connect

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"rbglab/device/internal/loss"
	"rbglab/internal/textio"
)

// State is whether samples can come now.
type State int

// The states of a source. A file and the simulator are always connected.
const (
	Connected State = iota
	Reconnecting
)

func (s State) String() string {
	if s == Reconnecting {
		return "reconnecting"
	}
	return "connected"
}

// MarshalText gives the state's name.
func (s State) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads a state's name.
func (s *State) UnmarshalText(text []byte) error {
	for _, *s = range []State{Reconnecting, Connected} {
		if s.String() == string(text) {
			return nil
		}
	}
	return fmt.Errorf("unknown state %q: use connected or reconnecting", text)
}

// Status is the history of a connection. Its text is safe to print.
type Status struct {
	State State `json:"state"`
	// LastFault says what went wrong last. While the source is reconnecting, it
	// also says why the latest attempt failed.
	LastFault string `json:"last_fault,omitempty"`
	// Faults counts all that went wrong, Repeated and Slips included. An outage is one fault.
	Faults       int    `json:"faults"`
	Reconnects   int    `json:"reconnects"`              // outages that ended
	Repeated     int    `json:"repeated"`                // records dropped for being the one before
	Slips        int    `json:"slips"`                   // times that a 16-bit stream lost its alignment
	LastExchange string `json:"last_exchange,omitempty"` // the last message sent, and its reply
}

// monitor keeps the status and writes the trace.
type monitor struct {
	trace io.Writer
	start time.Time

	mu     sync.Mutex
	status Status
	outage string // the fault that began it
	sent   string
}

func newMonitor(trace io.Writer) *monitor { return &monitor{trace: trace, start: time.Now()} }

func (m *monitor) snapshot() Status {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.status
}

// record changes the status, and adds a line to the trace.
func (m *monitor) record(line string, change func(*Status)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	change(&m.status)
	if m.trace != nil {
		// A trace that cannot be written is no reason to stop a measurement.
		_, _ = fmt.Fprintf(m.trace, "%10.4f %s\n", time.Since(m.start).Seconds(), line)
	}
}

// exchanged takes the lines of a link's trace.
func (m *monitor) exchanged(line string) {
	m.record(line, func(s *Status) {
		if message, ok := strings.CutPrefix(line, "> "); ok {
			m.sent, s.LastExchange = message, message
		} else {
			s.LastExchange = strings.TrimPrefix(m.sent+" -> "+strings.TrimPrefix(line, "< "), " -> ")
		}
	})
}

func (m *monitor) remark(text string) { m.record("# "+textio.Printable(text), func(*Status) {}) }

// failed records a loss on a sound link, or else an outage.
func (m *monitor) failed(err error) {
	text := textio.Printable(err.Error())
	m.record("! "+text, func(s *Status) {
		var lost *loss.Error
		switch {
		case errors.As(err, &lost):
			s.Faults, s.LastFault = s.Faults+1, text
			switch lost.Kind {
			case loss.Repeated:
				s.Repeated++
			case loss.Slipped:
				s.Slips++
			}
		case s.State == Connected:
			s.State, s.Faults, s.LastFault, m.outage = Reconnecting, s.Faults+1, text, text
		case text != m.outage:
			s.LastFault = m.outage + "; then " + text
		}
	})
}

// recovered records that samples have come, which ends any outage.
func (m *monitor) recovered() {
	if m.snapshot().State == Reconnecting {
		m.record("# reconnected", func(s *Status) { s.State, s.Reconnects, s.LastFault = Connected, s.Reconnects+1, m.outage })
	}
}
