package connect

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"rbglab/device/internal/loss"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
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
	for _, state := range []State{Connected, Reconnecting} {
		if state.String() == string(text) {
			*s = state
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
	// LastError is the error that LastFault was made from, for a program to word
	// its advice in its own terms. It is nil in a Status that was decoded.
	LastError error `json:"-"`
	// Faults counts all that went wrong, Repeated and Slips included. An outage is one fault.
	Faults       int    `json:"faults"`
	Reconnects   int    `json:"reconnects"`              // outages that ended
	Repeated     int    `json:"repeated"`                // records dropped for being the one before
	Slips        int    `json:"slips"`                   // times that a 16-bit stream lost its alignment
	LastExchange string `json:"last_exchange,omitempty"` // the last message sent, and its reply
}

func (s *Status) setFault(err error) {
	s.LastError = err
	s.LastFault = textio.Printable(err.Error())
}

// monitor keeps the status and writes the trace.
type monitor struct {
	trace io.Writer
	start time.Time

	mu     sync.Mutex
	status Status
	outage error // the fault that began it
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
			m.sent = message
			s.LastExchange = message
		} else {
			s.LastExchange = strings.TrimPrefix(m.sent+" -> "+strings.TrimPrefix(line, "< "), " -> ")
		}
	})
}

func (m *monitor) remark(text string) { m.record("# "+textio.Printable(text), func(*Status) {}) }

// failed records a loss on a sound link, or else an outage.
func (m *monitor) failed(err error) {
	m.record("! "+textio.Printable(err.Error()), func(s *Status) {
		lost, isLoss := errors.AsType[*loss.Error](err)
		switch {
		case isLoss:
			s.Faults++
			s.setFault(err)
			switch lost.Kind {
			case loss.Repeated:
				s.Repeated++
			case loss.Slipped:
				s.Slips++
			}
		case s.State == Connected:
			m.outage = err
			s.State = Reconnecting
			s.Faults++
			s.setFault(err)
		case err.Error() != m.outage.Error():
			s.setFault(advice.Errorf("%v; then %v", m.outage, err))
		}
	})
}

// recovered records that samples have come, which ends any outage.
func (m *monitor) recovered() {
	if m.snapshot().State != Reconnecting {
		return
	}
	m.record("# reconnected", func(s *Status) {
		s.State = Connected
		s.Reconnects++
		s.setFault(m.outage)
	})
}
