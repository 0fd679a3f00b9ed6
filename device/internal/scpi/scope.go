// Package scpi reads oscilloscopes. One engine arms, polls and fetches; what
// to say to each family of instruments is data, in the families folder.
package scpi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"

	"rbglab/device"
	"rbglab/device/internal/link"
	"rbglab/internal/advice"
	"rbglab/internal/textio"
)

// chunkSamples bounds the codes that one Read returns.
const chunkSamples = 1 << 16

// Config says which instrument to expect and what to read from it.
type Config struct {
	Driver   string  // one of Drivers, or "" to go by the reply to *IDN?
	Family   *Family // takes the place of Driver
	Channel  int     // from 1; 1 by default
	Points   int     // the memory depth to ask for, and the most samples to read of a record
	ADCBits  int     // overrides the family's
	Quantize bool    // accept samples that are not the ADC's codes
}

// Scope reads one instrument, an acquisition to a record, over one link after
// another. It is for use by one goroutine at a time.
type Scope struct {
	config  Config
	family  Family
	info    device.Info
	session *session // nil while detached
	codeMap *codeMap

	record   record
	previous []uint64 // hashes of the pages of the record before
	seed     maphash.Seed
	page     []byte
	unread   []byte  // the part of the page that is not decoded yet
	words    []int32 // the decoded part, of which...
	pending  []int32 // ...these are not delivered yet
	first    bool    // the next code starts a record
}

// New returns a scope that is not attached yet.
func New(config Config) (*Scope, error) {
	if config.Family != nil {
		if err := config.Family.Validate(); err != nil {
			return nil, err
		}
	}
	config.Channel = cmp.Or(config.Channel, 1)
	return &Scope{config: config, seed: maphash.MakeSeed()}, nil
}

// Info describes the instrument. It is complete after the first Read.
func (s *Scope) Info() device.Info { return s.info }

// Attach identifies the instrument on a link and sets it up for reading. It
// refuses any but the one that was attached first. Whether it fails or not,
// the link is the scope's until Detach.
func (s *Scope) Attach(ctx context.Context, conn *link.Conn) error {
	s.session = newSession(conn, s.config.Channel)
	s.abandon()
	if err := s.identify(ctx); err != nil {
		// A stranger is told nothing more, not even to resume.
		s.session = nil
		_ = conn.Close()
		return err
	}
	s.session.terminator = cmp.Or(s.family.Terminator, "\n")
	commands := s.family.Setup
	if n := s.config.Points; n > 0 {
		commands = slices.Concat(commands, fill(s.family.Depth, "{points}", strconv.Itoa(n), "{points_short}", short(n)))
	}
	return s.session.send(ctx, commands...)
}

func (s *Scope) identify(ctx context.Context) error {
	remedy := advice.Textf("for a device that streams add %v, else check the port and %v",
		advice.Driver.To("stream"), advice.Baud)
	reply, err := s.session.ask(ctx, "*IDN?")
	if err != nil {
		if s.info.Identity == "" && ctx.Err() == nil {
			err = advice.Errorf("%v", err).Try("%v", remedy)
		}
		return err
	}
	identity := textio.Printable(strings.TrimSpace(strings.TrimPrefix(reply, "*IDN ")))
	fields := strings.Split(identity, ",")
	switch {
	case s.info.Identity == identity:
		return nil
	case s.info.Identity != "":
		return fmt.Errorf("another instrument answers (%.80s): connect %s again, or start afresh",
			identity, s.info.Identity)
	case len(fields) < 2 || !strings.ContainsFunc(fields[0], func(r rune) bool { return r >= 'A' }):
		return advice.Errorf("%.40q is no answer to *IDN?", identity).Try("%v", remedy)
	}
	if s.family, err = s.config.choose(identity); err != nil {
		return err
	}
	s.codeMap = newCodeMap(s.family, s.config)
	s.info = device.Info{
		Name: strings.TrimSpace(fields[1]), Identity: identity,
		Simulated: strings.Contains(strings.ToUpper(identity), "SIMULATED"),
	}
	return nil
}

// choose finds the family of an instrument. One asked for by name is not second-guessed.
func (c Config) choose(identity string) (Family, error) {
	if c.Family != nil {
		if !c.Family.matches(identity) {
			return Family{}, fmt.Errorf("%.80q does not fit family.match: check the address, or change the profile",
				identity)
		}
		return c.Family.inherit(builtIn()), nil
	}
	for _, f := range builtIn() {
		// A vendor with one family may share its name.
		if f.Name == c.Driver || (c.Driver == "" || c.Driver == f.Vendor) && f.matches(identity) {
			return f, nil
		}
	}
	return Family{}, advice.Errorf("no %sfamily fits %.80q", strings.TrimLeft(c.Driver+" ", " "), identity).
		Try("name the nearest with %v, or describe it in a profile (docs/devices.md)", advice.Driver)
}

// Detach leaves the instrument running, as far as it still listens, and closes the link.
func (s *Scope) Detach(ctx context.Context) error {
	session := s.session
	s.session = nil
	if session == nil {
		return nil
	}
	defer session.conn.Close()
	err := session.send(ctx, s.family.Resume...)
	if errors.Is(err, link.ErrChatter) || errors.Is(err, context.DeadlineExceeded) {
		// A slow port is still busy with an abandoned block. Commands queue behind it.
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), forceAfter)
		defer cancel()
		session.unsettled = false
		return session.send(last, s.family.Resume...)
	}
	if err != nil {
		return err
	}
	// Closing a socket may discard commands that the instrument has yet to read.
	return session.send(ctx, "*IDN?")
}

// Read returns the next codes of the current acquisition, or starts another.
func (s *Scope) Read(ctx context.Context) (device.Chunk, error) {
	if s.session == nil {
		return device.Chunk{}, errors.New("the scope is not attached")
	}
	for ctx.Err() == nil {
		if chunk, err := s.nextRun(); err != nil || len(chunk.Codes) > 0 {
			return chunk, err
		}
		if len(s.unread) == 0 {
			if err := s.nextPage(ctx); err != nil {
				return device.Chunk{}, err
			}
		}
		n := min(len(s.unread), chunkSamples*s.codeMap.format.Size)
		s.words = s.codeMap.format.Append(s.words[:0], s.unread[:n])
		s.unread, s.pending = s.unread[n:], s.words
		if hole := s.family.Hole; hole != nil && !slices.ContainsFunc(s.words, func(w int32) bool { return w != *hole }) {
			s.abandon()
			return device.Chunk{}, errors.New("the record is all holes: set the scope to real-time sampling")
		}
	}
	return device.Chunk{}, ctx.Err()
}

// nextRun turns the pending words, up to the next hole, into codes.
func (s *Scope) nextRun() (device.Chunk, error) {
	run := s.pending
	if hole := s.family.Hole; hole != nil {
		for len(run) > 0 && run[0] == *hole {
			run, s.first = run[1:], true
		}
		s.pending = run
		if i := slices.Index(run, *hole); i >= 0 {
			run = run[:i]
		}
	}
	if len(run) == 0 {
		return device.Chunk{}, nil
	}
	s.pending = s.pending[len(run):]
	refitted, err := s.codeMap.toCodes(run)
	if err != nil {
		s.abandon()
		return device.Chunk{}, err
	}
	if refitted {
		s.info.ADCBits, s.info.Signed = s.codeMap.bits, s.codeMap.format.Signed
		s.note(s.codeMap.note)
	}
	chunk := device.Chunk{Codes: run, First: s.first || refitted}
	s.first = false
	return chunk, nil
}

func (s *Scope) note(text string) {
	const maxNotes = 8
	if text != "" && len(s.info.Notes) < maxNotes {
		s.info.AddNote(advice.Textf("%s", text))
	}
}
