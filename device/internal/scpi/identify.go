package scpi

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"rbglab/device"
	"rbglab/device/internal/link"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// Identify returns the reply to *IDN? on a link, and says nothing else.
func Identify(ctx context.Context, conn *link.Conn, config Config) (string, error) {
	return newSession(conn, config).askIdentity(ctx, config.clearRule())
}

// clearRule says whether an instrument that gives no identity may be sent a device clear.
type clearRule int

const (
	clearIfKnown clearRule = iota // nothing tells yet whether it is one that a clear hangs
	clearAllowed
	clearNever
)

func (d definition) clearRule() clearRule {
	if d.NoClear {
		return clearNever
	}
	return clearAllowed
}

// clearRule is that of the built-in family that the user has named.
func (c Config) clearRule() clearRule {
	name := c.Driver
	if c.Family != nil {
		name = c.Family.Base
	}
	if d, ok := named(name); ok {
		return d.clearRule()
	}
	return clearIfKnown
}

// askIdentity is the first exchange on a link. A device clear is its last
// resort, where that is known to do no harm. Its errors have advice that fits the link.
func (s *session) askIdentity(ctx context.Context, rule clearRule) (string, error) {
	if rule == clearIfKnown && s.conn.Kind() == link.USBTMC {
		rule = clearAllowed // the link knows the product's number, and spares those that it would hang
	}
	err := s.tryIdentity(ctx)
	mendable := func() bool { return s.identity == "" && s.conn.HasDeviceClear() && !isFinal(ctx, err) }
	if mendable() && !errors.Is(err, link.ErrTimeout) {
		_ = s.tryIdentity(ctx) // that may have been the rest of a reply to another program
	}
	if mendable() && rule == clearAllowed && !s.conn.OnTrial() {
		s.mayClear = true
		_ = s.tryIdentity(ctx) // the first failure tells most
	}
	switch {
	case s.identity != "":
		return s.identity, nil
	case isFinal(ctx, err):
		return "", err
	}
	remedy := identityRemedy(s.conn.Kind(), errors.Is(err, link.ErrTimeout))
	if rule == clearIfKnown && s.conn.HasDeviceClear() {
		remedy = advice.Textf("%v; if it is stuck, name its family with %v to allow a device clear",
			remedy, advice.Driver)
	}
	return "", &link.Unidentified{Err: advice.Errorf("%v", err).Try("%v", remedy)}
}

// isFinal reports whether an error has a known cause, which neither asking again nor another link would mend.
func isFinal(ctx context.Context, err error) bool {
	_, advised := errors.AsType[*advice.Error](err)
	return advised || ctx.Err() != nil
}

// tryIdentity sets s.identity, unless it fails.
func (s *session) tryIdentity(ctx context.Context) error {
	s.unsettled = true
	reply, err := s.ask(ctx, "*IDN?")
	if err != nil {
		return err
	}
	identity := textio.Printable(strings.TrimSpace(strings.TrimPrefix(reply, "*IDN ")))
	vendor, _, hasModel := strings.Cut(identity, ",")
	if !hasModel || !strings.ContainsFunc(vendor, func(r rune) bool { return r >= 'A' }) {
		return fmt.Errorf("%.40q is no answer to *IDN?", identity)
	}
	s.identity = identity
	return nil
}

// identityRemedy says what to try when a link gives no identity: either nothing at all, or something else.
func identityRemedy(kind link.Kind, silent bool) advice.Text {
	asStream := advice.Driver.To("stream")
	switch {
	case kind == link.Serial:
		return advice.Textf("for a device that streams add %v, else check the port and %v", asStream, advice.Baud)
	case kind == link.Socket && silent:
		return advice.Textf("close any other program that is connected to the scope, " +
			"or leave out the port to try each of its links")
	case kind == link.Socket:
		return advice.Textf("for a device that streams add %v, else leave out the port to try each link", asStream)
	case kind == link.Prologix:
		return advice.Textf("check that the scope is on, and that %v is its address on the bus", advice.GPIB)
	case kind == link.VICP:
		return advice.Textf("set the scope's remote control to TCPIP (VICP), and close any other program that uses it")
	case kind == link.USBTMC:
		return advice.Textf("set the scope's USB port to talk to a computer and plug it in again, or use LAN")
	}
	return advice.Textf("switch on the scope's remote control, and close any other program that uses it")
}

// identify learns who answers, and refuses any but the instrument that answered first.
func (s *Scope) identify(ctx context.Context) error {
	identity, err := s.session.askIdentity(ctx, s.clearRule)
	switch {
	case err != nil || s.info.Identity == identity:
		return err
	case s.info.Identity != "":
		return advice.Errorf("another instrument answers (%.80s)", identity).
			Try("connect %s again, or start afresh", s.info.Identity)
	}
	s.info = device.Info{
		Name:      strings.TrimSpace(strings.Split(identity, ",")[1]),
		Identity:  identity,
		Simulated: strings.Contains(strings.ToUpper(identity), "SIMULATED"),
	}
	chosen, err := s.config.choose(identity)
	if err != nil {
		return err
	}
	s.family = chosen.resolve(identity)
	s.codeMap = newCodeMap(s.family, s.config)
	// The model decides too, since a profile that spells out its family cannot say so.
	if s.clearRule != clearNever {
		s.clearRule = nearest(identity).clearRule()
	}
	if own, ok := matching(identity); ok && s.config.Family == nil && own.Name != chosen.Name {
		s.note(advice.Textf("this model's family is %s, whose checks %v leaves out",
			own.Name, advice.Driver.To(chosen.Name)))
	}
	return nil
}

// choose finds the family of an instrument. One asked for by name is not second-guessed.
func (c Config) choose(identity string) (definition, error) {
	if c.Family != nil {
		if !c.Family.matches(identity) {
			return definition{}, advice.Errorf("%.80q does not fit family.match", identity).
				Try("check the address, or change the profile")
		}
		own := definition{Family: *c.Family}
		own.Without = append(slices.Clip(own.Without), "restore")
		return own, nil
	}
	// A vendor with one family may share its name.
	if d, ok := named(c.Driver); ok {
		return d, nil
	}
	if d, ok := matching(identity); ok && (c.Driver == "" || c.Driver == d.resolve(identity).Vendor) {
		return d, nil
	}
	return definition{}, advice.Errorf("no %sfamily fits %.80q", strings.TrimLeft(c.Driver+" ", " "), identity).
		Try("if it is an oscilloscope, try the nearest with %v, or describe it in a profile (docs/devices.md)",
			advice.Driver.To(nearest(identity).Name))
}
