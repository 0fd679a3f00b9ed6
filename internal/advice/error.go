package advice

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

func (e *Error) Error() string { return e.Advice().String() }

// Advice is the message, not yet worded.
func (e *Error) Advice() Text {
	if e.Remedy.String() == "" {
		return e.Problem
	}
	return Textf("%v: %v", e.Problem, e.Remedy)
}

// Unwrap returns the errors that the problem quotes.
func (e *Error) Unwrap() []error { return e.Problem.causes() }

// Wrapf adds words around the errors among its arguments, which take the verb %v.
// Under fmt.Errorf they would keep the plain names, which are those of a profile.
func Wrapf(format string, args ...any) error { return &wrapper{Textf(format, args...)} }

type wrapper struct{ text Text }

func (w *wrapper) Error() string   { return w.text.String() }
func (w *wrapper) Advice() Text    { return w.text }
func (w *wrapper) Unwrap() []error { return w.text.causes() }

func (t Text) causes() (causes []error) {
	for _, arg := range t.args {
		if cause, ok := arg.(error); ok {
			causes = append(causes, cause)
		}
	}
	return causes
}

// Explain returns an error's message, worded in v if the error has a method Advice.
func (v Vocabulary) Explain(err error) string {
	if advised, ok := err.(interface{ Advice() Text }); ok {
		return advised.Advice().In(v)
	}
	return err.Error()
}
