// Package loss marks the faults of a live device that leave its link sound.
package loss

import "fmt"

// Kind sorts losses for counting.
type Kind int

// The kinds of loss.
const (
	Other    Kind = iota
	Repeated      // a record that was delivered before
	Slipped       // a stream of words lost its alignment
)

// Error says that a record has ended and that the driver can be read on.
// After any other error, the link has to be opened again.
type Error struct {
	Kind   Kind
	reason string
}

// Errorf returns an *Error.
func Errorf(kind Kind, format string, args ...any) error {
	return &Error{Kind: kind, reason: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.reason }
