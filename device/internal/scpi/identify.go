package scpi

import (
	"context"
	"errors"
	"strings"

	"rbglab/device"
	"rbglab/device/internal/link"
	"rbglab/internal/base/advice"
	"rbglab/internal/base/textio"
)

// Identify returns the reply to *IDN? on a link, and says nothing else.
func Identify(ctx context.Context, conn *link.Conn, config Config) (string, error) {
	return newSession(conn, config).askIdentity(ctx)
}

// askIdentity is the first exchange on a link. Its errors have advice that fits the link.
func (s *session) askIdentity(ctx context.Context) (string, error) {
	reply, err := s.ask(ctx, "*IDN?")
	if _, advised := errors.AsType[*advice.Error](err); advised || errors.Is(err, link.ErrCutReply) {
		return "", err
	}
	if err != nil {
		return "", advice.Errorf("%v", err).Try("%v", identityRemedy(s.conn.Kind(), errors.Is(err, link.ErrTimeout)))
	}
	identity := textio.Printable(strings.TrimSpace(strings.TrimPrefix(reply, "*IDN ")))
	vendor, _, hasModel := strings.Cut(identity, ",")
	if !hasModel || !strings.ContainsFunc(vendor, func(r rune) bool { return r >= 'A' }) {
		return "", advice.Errorf("%.40q is no answer to *IDN?", identity).Try("%v", identityRemedy(s.conn.Kind(), false))
	}
	s.identity = identity
	return identity, nil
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
	identity, err := s.session.askIdentity(ctx)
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
		return definition{Family: *c.Family}, nil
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
