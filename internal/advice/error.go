package advice

import (
	"errors"
	"strings"
)

// Error is a problem that the user can mend, and the way to mend it.
type Error struct {
	Setting Setting // the first one named; "" if none is
	Problem Text
	Remedy  Text // may be empty
}

// Errorf returns an error with that problem. It wraps any error among the
// arguments, which take the verb %v.
func Errorf(format string, args ...any) *Error {
	problem := Textf(format, args...)
	return &Error{Setting: problem.firstSetting(), Problem: problem}
}

// Try returns the error with a remedy.
func (e *Error) Try(format string, args ...any) *Error {
	advised := *e
	advised.Remedy = Textf(format, args...)
	if advised.Setting == "" {
		advised.Setting = advised.Remedy.firstSetting()
	}
	return &advised
}

func (e *Error) Error() string { return join(e.Problem.String(), e.Remedy.String()) }

// Unwrap returns the errors that the problem quotes.
func (e *Error) Unwrap() []error {
	var causes []error
	for _, arg := range e.Problem.args {
		if cause, ok := arg.(error); ok {
			causes = append(causes, cause)
		}
	}
	return causes
}

// Explain returns the message of any error, with the part that an [Error] in
// its chain contributes worded in v.
func (v Vocabulary) Explain(err error) string {
	advised, ok := errors.AsType[*Error](err)
	if _, settled := errors.AsType[*settledError](err); settled || !ok {
		return err.Error()
	}
	worded := join(advised.Problem.In(v), advised.Remedy.In(v))
	// The errors around it have already copied its message into theirs.
	return strings.Replace(err.Error(), advised.Error(), worded, 1)
}

// Settle words an error for good. A fault in a profile is mended in that file,
// whatever vocabulary the error passes through afterwards.
func (v Vocabulary) Settle(err error) error {
	return &settledError{message: v.Explain(err), cause: err}
}

type settledError struct {
	message string
	cause   error
}

func (e *settledError) Error() string { return e.message }
func (e *settledError) Unwrap() error { return e.cause }

func join(problem, remedy string) string {
	if remedy == "" {
		return problem
	}
	return problem + ": " + remedy
}
