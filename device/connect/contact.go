package connect

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/BurntSushi/toml"

	"rbglab/device/internal/link"
	"rbglab/device/internal/scpi"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// Step is a stage of the first contact with a scope.
type Step = scpi.Step

// The steps of a first contact, in order.
const (
	StepLink     = scpi.StepLink     // the port or the connection opens
	StepIdentity = scpi.StepIdentity // the scope says what it is, and has a family
	StepSetup    = scpi.StepSetup    // the transfer format is set, and the channel is on
	StepArming   = scpi.StepArming   // a single acquisition ends
	StepTransfer = scpi.StepTransfer // its samples arrive
	StepCodes    = scpi.StepCodes    // the scope's mode and the samples' levels show the ADC's own codes
)

// ContactError is the error of [Open] for a scope that gave no samples. Its
// fields other than Err are safe to print, and empty where they are not known.
type ContactError struct {
	Address  string
	Step     Step   // the one that failed
	Link     string // its kind, such as "VXI-11"
	Identity string // the reply to *IDN?
	Family   string // the built-in family in use
	// LastExchange is the last message sent, and what the scope answered.
	LastExchange string
	// ErrorQueue has the queries for the scope's errors, each with its reply.
	// An instrument of no known family is not asked.
	ErrorQueue []string
	// Nearest and Profile are for an instrument that no family fits: the family
	// that it resembles most, and the result of [StarterProfile].
	Nearest string
	Profile string
	// Err is the problem. Mostly it is a [device.SettingError], whose Remedy says what to try.
	Err error
}

func (e *ContactError) Error() string { return e.Address + ": " + e.Err.Error() }
func (e *ContactError) Unwrap() error { return e.Err }

// Advice is the message, for a program to word in its own terms.
func (e *ContactError) Advice() advice.Text { return advice.Textf("%s: %v", e.Address, e.Err) }

// diagnose describes the error of a first contact while the scope is still attached.
func (l *live) diagnose(ctx context.Context, c Config, scope *scpi.Scope, err error) *ContactError {
	failure := &ContactError{
		Address:      l.name,
		Step:         scope.Step(),
		Link:         string(l.dialer.Kind()),
		Identity:     scope.Info().Identity,
		Family:       scope.FamilyName(),
		LastExchange: l.monitor.snapshot().LastExchange,
		Err:          scope.Advise(err),
	}
	for _, entry := range scope.ErrorQueue(ctx) {
		failure.ErrorQueue = append(failure.ErrorQueue, textio.Printable(entry))
	}
	if failure.Step == StepIdentity && failure.Identity != "" {
		c.Address = cmp.Or(l.dialer.Probed(), c.Address)
		// The failure is what matters, with or without a profile.
		failure.Profile, failure.Nearest, _ = writeProfile(c, failure.Identity)
	}
	return failure
}

// StarterProfile asks a scope what it is, and nothing else. It returns a profile
// that spells out every command of the scope's family, or of the nearest one,
// for the user to adapt.
func StarterProfile(ctx context.Context, c Config, o Options) (string, error) {
	if err := c.Validate(); err != nil {
		return "", err
	}
	if !link.IsAddress(c.Address) || c.isStream() {
		return "", errors.New("only a scope has a family of commands: give a scope's port or address")
	}
	l, err := newLive(c, o, newMonitor(o.Trace))
	if err != nil {
		return "", err
	}
	identity, err := l.askIdentity(ctx, c)
	if err != nil {
		return "", advice.Wrapf("%s: %v", l.name, err)
	}
	c.Address = cmp.Or(l.dialer.Probed(), c.Address)
	profile, _, err := writeProfile(c, identity)
	return profile, err
}

func (l *live) askIdentity(ctx context.Context, c Config) (identity string, err error) {
	err = l.dialer.DialAnd(ctx, func(conn *link.Conn) (err error) {
		defer conn.Close()
		identity, err = scpi.Identify(ctx, conn, l.scopeConfig(c))
		return err
	})
	return identity, err
}

const profileHeading = `# A profile for %s,
# with the commands of the family %s. Check them against the scope's programming
# guide, above all sample_format, adc_bits and plain. docs/devices.md describes the keys.
`

// writeProfile returns a profile of format 1 with the settings of c, and the family that its commands are from.
func writeProfile(c Config, identity string) (profile, from string, err error) {
	family, from := scpi.Starter(identity)
	c.Driver = ""
	c.Family = &family
	var text strings.Builder
	fmt.Fprintf(&text, profileHeading, identity, from)
	encoder := toml.NewEncoder(&text)
	encoder.Indent = ""
	err = encoder.Encode(struct {
		Format int    `toml:"format"`
		Source Config `toml:"source"`
	}{Format: 1, Source: c})
	return text.String(), from, err
}
