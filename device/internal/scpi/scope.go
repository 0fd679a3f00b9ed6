// Package scpi reads oscilloscopes. One engine arms, polls and fetches; what
// to say to each family of instruments is data, in the families folder.
package scpi

import (
	"cmp"
	"context"
	"errors"
	"hash/maphash"
	"slices"
	"strconv"
	"time"

	"rbglab/device"
	"rbglab/device/internal/link"
	"rbglab/internal/advice"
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

	FirstWait time.Duration        // the longest silence of a new socket, if that is longer than the link's timeout
	Warn      func(message string) // is told when that extra time begins; may be nil
}

// Scope reads one instrument, an acquisition to a record, over one link after
// another. It is for use by one goroutine at a time.
type Scope struct {
	config  Config
	family  definition
	info    device.Info
	session *session // nil while detached
	codeMap *codeMap
	step    Step
	knows   map[string]bool // whether the instrument answered each condition when it was first asked
	stopped bool

	clearRule clearRule
	parting   []string // the commands that leave it in order
	planned   bool     // they are known; until then nothing is changed

	record   record
	previous []uint64 // hashes of the pages of the record before
	seed     maphash.Seed
	page     []byte
	unread   []byte  // the part of the page that is not decoded yet
	words    []int32 // the decoded part, of which...
	pending  []int32 // ...these are not delivered yet
	first    bool    // the next code starts a record
}

// New returns a scope that is not attached yet. Config.Family, if set, must be valid.
func New(config Config) *Scope {
	config.Channel = cmp.Or(config.Channel, 1)
	return &Scope{
		config: config, step: StepLink, knows: map[string]bool{}, seed: maphash.MakeSeed(),
		clearRule: config.clearRule(),
	}
}

// Info describes the instrument. It is complete after the first Read.
func (s *Scope) Info() device.Info { return s.info }

// Attach identifies the instrument on a link and sets it up for reading. It
// refuses any but the one that was attached first. Whether it fails or not,
// the link is the scope's until Detach.
func (s *Scope) Attach(ctx context.Context, conn *link.Conn) error {
	s.session = newSession(conn, s.config)
	s.config.Warn = nil // of the first connection only
	s.abandon()
	s.step = StepIdentity
	if err := s.identify(ctx); err != nil {
		// A stranger is told nothing more, not even to resume.
		s.session = nil
		_ = conn.Close()
		return err
	}
	s.step = StepSetup
	s.session.adopt(s.family.Family)
	s.session.mayClear = s.clearRule == clearAllowed
	if s.session.mayClear && conn.HasDeviceClear() {
		// Another program may have left a reply or an operation pending.
		if err := conn.ClearDevice(ctx); err != nil {
			return err
		}
	}
	if err := s.planParting(ctx); err != nil {
		return err
	}
	commands := s.family.Setup
	if n := s.config.Points; n > 0 {
		depth := fill(s.family.Depth, "{points}", strconv.Itoa(n), "{points_short}", short(n))
		commands = slices.Concat(commands, depth)
	}
	return s.session.send(ctx, commands...)
}

// Detach leaves the instrument running and puts its settings back, as far as it still listens, and closes the link.
func (s *Scope) Detach(ctx context.Context) error {
	session := s.session
	if session == nil {
		return nil
	}
	s.session = nil
	defer session.conn.Close()
	if session.keepsSocket() {
		session.unsettled = false // the commands queue behind what is left of a reply
	}
	if err := session.send(ctx, s.parting...); err != nil {
		// The link could not be cleared, as when a slow port is still busy with an
		// abandoned block. Commands may yet queue behind it.
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), forceAfter)
		defer cancel()
		session.unsettled = false
		_ = session.send(last, s.parting...)
		return err
	}
	// Only a reply shows that the commands were read: closing a socket may discard them.
	if err := session.catchUp(ctx); err != nil {
		return err
	}
	s.stopped = false
	return nil
}

// MayBeStopped reports whether the instrument was armed, and has not since shown that it runs again.
func (s *Scope) MayBeStopped() bool { return s.stopped }

// Paced reports whether the instrument must not be hurried, and so not reconnected at once either.
func (s *Scope) Paced() bool { return s.family.Pace > 0 }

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
		s.step = StepCodes
		n := min(len(s.unread), chunkSamples*s.codeMap.format.Size)
		s.words = s.codeMap.format.Append(s.words[:0], s.unread[:n])
		s.unread = s.unread[n:]
		s.pending = s.words
		if hole := s.family.Hole; hole != nil && !slices.ContainsFunc(s.words, func(w int32) bool { return w != *hole }) {
			s.abandon()
			return device.Chunk{}, advice.Errorf("the record is all holes").Try("set the scope to real-time sampling")
		}
	}
	return device.Chunk{}, ctx.Err()
}

// RecordEnded reports whether the last Read came to a hole, or to the end of the acquisition.
func (s *Scope) RecordEnded() bool {
	return len(s.pending) > 0 || len(s.unread) == 0 && !s.record.open
}

// nextRun turns the pending words, up to the next hole, into codes.
func (s *Scope) nextRun() (device.Chunk, error) {
	run := s.pending
	if hole := s.family.Hole; hole != nil {
		for len(run) > 0 && run[0] == *hole {
			run = run[1:]
			s.first = true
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
		s.info.ADCBits = s.codeMap.bits
		s.info.Signed = s.codeMap.format.Signed
		s.note(s.codeMap.note)
	}
	chunk := device.Chunk{Codes: run, First: s.first || refitted}
	s.first = false
	return chunk, nil
}

func (s *Scope) note(text advice.Text) {
	const maxNotes = 12
	if text.String() != "" && len(s.info.Notes) < maxNotes {
		s.info.AddNote(text)
	}
}
