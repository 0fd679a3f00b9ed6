package cli

import (
	"errors"
	"strings"

	"rbglab/device/connect"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/report"
)

// Warn makes the status line a connect.Warner.
func (s *statusLine) Warn(message string) { s.say(message) }

// printProfile prints a profile for a scope, for the user to adapt.
func (c *command) printProfile(source acquire.Source) error {
	profile, err := connect.StarterProfile(c.ctx, source.Config, source.Options)
	if err != nil {
		return err
	}
	return c.print(strings.TrimSuffix(profile, "\n"), struct {
		Profile string `json:"profile"`
	}{profile})
}

// reportContact reports how far the first contact with a scope got, if that is
// what failed. It returns the error, which still decides the exit status.
func (c *command) reportContact(err error) error {
	failure, ok := errors.AsType[*connect.ContactError](err)
	if !ok {
		return err
	}
	contact := report.OfContact(failure)
	return conclude(err, c.print(contact.Text(), contact), false)
}
