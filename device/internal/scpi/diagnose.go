package scpi

import (
	"context"
	"errors"
	"regexp"

	"rbglab/device/internal/link"
	"rbglab/internal/advice"
)

// Step is a stage on the way to a scope's first codes.
type Step string

// The steps, in order.
const (
	StepLink     Step = "link"
	StepIdentity Step = "identity"
	StepSetup    Step = "setup"
	StepArming   Step = "arming"
	StepTransfer Step = "transfer"
	StepCodes    Step = "codes"
)

// Step returns the stage that the scope has reached, and so the one in which the last error arose.
func (s *Scope) Step() Step { return s.step }

// FamilyName returns the built-in family in use, or the base of the user's own. It is empty if there is none.
func (s *Scope) FamilyName() string {
	if s.config.Family != nil {
		return s.family.Base
	}
	return s.family.Name
}

// Advise adds a remedy to an error of the scope that has none.
func (s *Scope) Advise(err error) error {
	if advised, ok := errors.AsType[*advice.Error](err); ok && advised.Remedy.String() != "" {
		return err
	}
	problem := advice.Errorf("%v", err)
	switch {
	case s.step == StepLink || errors.Is(err, link.ErrCutReply):
		return err
	case errors.Is(err, errTextForSamples):
		return problem.Try("check that the scope takes the setup commands for binary samples, " +
			"and that no other program uses it")
	case !errors.Is(err, link.ErrTimeout):
		return problem.Try("check the cable, and that no other program uses the scope")
	case s.family.Needs != "":
		return problem.Try("check that it has %s, or raise %v", s.family.Needs, advice.Timeout)
	}
	return problem.Try("raise %v if the scope is slow; if it does not know that command, "+
		"describe the scope in a profile (docs/devices.md)", advice.Timeout)
}

// queuedError is an entry of an SCPI error queue other than "no error", so more may follow it.
var queuedError = regexp.MustCompile(`^[-+]?[1-9]\d*,`)

// ErrorQueue asks the scope for its errors, and returns each query with its
// reply. It returns nothing if the family has no such query, or the scope is silent.
func (s *Scope) ErrorQueue(ctx context.Context) []string {
	const maxEntries = 8
	if s.session == nil || len(s.family.Errors) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, s.session.conn.Timeout())
	defer cancel()
	if err := s.session.settle(ctx); err != nil {
		return nil
	}
	var entries []string
	for _, query := range s.family.Errors {
		for more := true; more && len(entries) < maxEntries; {
			reply, err := s.session.ask(ctx, query)
			if err != nil {
				return entries
			}
			entries = append(entries, query+" -> "+reply)
			more = queuedError.MatchString(reply)
		}
	}
	return entries
}
