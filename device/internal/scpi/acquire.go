package scpi

import (
	"context"
	"errors"
	"hash/maphash"
	"math"
	"slices"
	"time"

	"rbglab/device/internal/loss"
	"rbglab/device/internal/pause"
	"rbglab/internal/advice"
)

const (
	// MaxPoints is the longest record.
	MaxPoints = math.MaxInt32

	forceAfter   = 250 * time.Millisecond // without a trigger
	longestPoll  = 50 * time.Millisecond
	shortestPoll = time.Millisecond
)

// record is the progress through one acquisition.
type record struct {
	open    bool
	points  int // 0 if only the block will tell
	fetched int
	pages   []uint64 // their hashes
	stale   bool     // every page so far was also in the record before
}

// abandon gives up the rest of the acquisition, so that the next Read starts another.
func (s *Scope) abandon() {
	s.record.open = false
	s.unread = nil
	s.pending = nil
}

// nextPage fetches samples that have not been delivered before.
func (s *Scope) nextPage(ctx context.Context) error {
	for {
		if !s.record.open {
			if err := s.acquire(ctx); err != nil {
				return err
			}
		}
		s.step = StepTransfer
		if err := s.fetch(ctx); err != nil {
			s.abandon()
			return err
		}
		// Comparing page by page finds a repeated record without holding one in memory.
		r := &s.record
		hash := maphash.Bytes(s.seed, s.page)
		n := len(r.pages)
		r.pages = append(r.pages, hash)
		r.stale = r.stale && n < len(s.previous) && s.previous[n] == hash
		if !r.stale {
			s.unread = s.page
			return nil
		}
		if n == 0 {
			return loss.Errorf(loss.Repeated,
				"repeated record: the same samples came again, so check the trigger and the signal")
		}
	}
}

// acquire takes a single acquisition and learns its length and rate.
func (s *Scope) acquire(ctx context.Context) error {
	if s.session.unsettled {
		if err := s.session.settle(ctx); err != nil {
			return err
		}
		// That may have been a new connection, which a Red Pitaya starts with its defaults.
		if err := s.session.send(ctx, s.family.Setup...); err != nil {
			return err
		}
	}
	s.step = StepSetup
	off, err := s.unmet(ctx, s.family.Shown)
	if err != nil {
		return err
	}
	if off.failed() {
		return advice.Errorf("channel %d is off (%s)", s.config.Channel, off.account).
			Try("switch it on, or choose another with %v", advice.Channel)
	}
	s.step = StepArming
	s.stopped = len(s.family.Resume) > 0
	if err := s.session.send(ctx, s.family.arming()...); err != nil {
		return err
	}
	if err := s.await(ctx); err != nil {
		return err
	}
	if err := s.session.send(ctx, s.family.Prepare...); err != nil {
		return err
	}
	if err := s.checkPlain(ctx); err != nil {
		return err
	}
	s.step = StepTransfer
	points, err := s.points(ctx)
	if err != nil {
		return err
	}
	rate, err := s.session.evaluate(ctx, s.family.Rate)
	if err != nil {
		return err
	}

	// A record that was cut short while still stale has nothing to add.
	if !s.record.stale {
		s.previous = s.record.pages
	}
	s.record = record{open: true, points: points, stale: true}
	s.first = true
	before := s.info.SampleRate
	if rate != 0 {
		s.info.SampleRate = rate
	}
	if before != 0 && before != s.info.SampleRate {
		return loss.Errorf(loss.Other, "sample rate changed: from %g to %g samples a second", before, rate)
	}
	return nil
}

// arming returns the commands that start an acquisition. They first erase any
// register that could still tell of the one before, unless the family does so itself.
func (f Family) arming() []string {
	var erase []string
	for _, text := range f.Ready {
		if query := erasedBy(text); query != "" && !slices.Contains(f.Arm, query) {
			erase = append(erase, query)
		}
	}
	return append(erase, f.Arm...)
}

// poll describes the first of the conditions that does not hold. It also returns
// those to ask next time, which leaves out any that held and was erased by asking.
func (s *Scope) poll(ctx context.Context, conditions []string) (busy failure, left []string, err error) {
	for i, text := range conditions {
		busy, err = s.check(ctx, text)
		if busy.failed() || err != nil {
			return busy, append(left, conditions[i:]...), err
		}
		if erasedBy(text) == "" {
			left = append(left, text)
		}
	}
	return failure{}, left, nil
}

// await polls until the acquisition is over, forcing a trigger if none comes.
func (s *Scope) await(ctx context.Context) error {
	start := time.Now()
	force := forceAfter
	conditions := s.family.Ready
	armed := false // the status is that of this acquisition
	for interval := shortestPoll; ; interval = min(2*interval, longestPoll) {
		waited := time.Since(start)
		busy, left, err := s.poll(ctx, conditions)
		armed = armed || busy.failed() || len(left) < len(conditions) || waited >= s.family.ArmTime
		conditions = left
		switch {
		case err != nil || !busy.failed() && armed:
			return err
		case busy.failed() && waited > s.session.conn.Timeout():
			// Averaging is the likeliest reason, and has its own advice.
			if err := s.checkPlain(ctx); err != nil {
				return err
			}
			s.step = StepArming
			return advice.Errorf("timeout: no acquisition within %v (%s)", s.session.conn.Timeout(), busy.account).
				Try("check the trigger, or raise %v", advice.Timeout)
		case busy.failed() && waited > force:
			force = 2 * waited // on some scopes, forcing restarts a slow acquisition
			if err := s.session.send(ctx, s.family.Force...); err != nil {
				return err
			}
		}
		if err := pause.For(ctx, interval); err != nil {
			return err
		}
	}
}

// checkPlain refuses an acquisition mode whose samples are computed, not converted.
func (s *Scope) checkPlain(ctx context.Context) error {
	s.step = StepCodes
	mode, err := s.unmet(ctx, s.family.Plain)
	if err != nil || !mode.failed() {
		return err
	}
	what := "not the ADC's own codes"
	remedy := "set the scope to plain sampling in real time"
	if mode.interpolated {
		what = "interpolated, " + what
		remedy = "lower the scope's sample rate or choose a slower timebase"
	}
	if s.config.Quantize {
		s.note(advice.Textf("%s: %s", what, mode.account))
		return nil
	}
	return advice.Errorf("the samples are %s (%s)", what, mode.account).
		Try("%s, or accept them with %v", remedy, advice.Quantize)
}

// unmet describes the first of the conditions that does not hold.
func (s *Scope) unmet(ctx context.Context, conditions []string) (failure, error) {
	first, _, err := s.poll(ctx, conditions)
	return first, err
}

// check describes how a condition fails. An optional one is given up, with a
// note, if the scope does not answer it the first time.
func (s *Scope) check(ctx context.Context, text string) (failure, error) {
	text = s.session.expand(text)
	c, err := parseCondition(text)
	known, tried := s.knows[text]
	if err != nil || tried && !known {
		return failure{}, err
	}
	ask := s.session.ask
	if c.optional && !tried {
		ask = s.session.askIfKnown
	}
	var asked string
	result, err := c.unmet(func(query string) (string, error) {
		asked = query
		return ask(ctx, query)
	})
	switch {
	case errors.Is(err, errNotKnown):
		s.knows[text] = false
		s.note(advice.Textf("the scope does not answer %s, so that setting is not checked", asked))
		return failure{}, nil
	case err == nil:
		s.knows[text] = true
	}
	return result, err
}
