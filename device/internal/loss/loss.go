// Package loss marks the faults of a live device that leave its link sound.
package loss

import "rbglab/internal/advice"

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
	reason error
}

// Errorf returns an *Error. Its arguments are those of advice.Errorf, so it may name settings.
func Errorf(kind Kind, format string, args ...any) error {
	return &Error{Kind: kind, reason: advice.Errorf(format, args...)}
}

func (e *Error) Error() string { return e.reason.Error() }
func (e *Error) Unwrap() error { return e.reason }

// Advice is that of the cause.
func (e *Error) Advice() advice.Text { return advice.Textf("%v", e.reason) }
