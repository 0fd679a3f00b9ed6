package scpi

import (
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"math"
	"strconv"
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
		if err := s.fetch(ctx); err != nil {
			s.abandon()
			return err
		}
		// Comparing page by page finds a repeated record without holding one in memory.
		r, hash := &s.record, maphash.Bytes(s.seed, s.page)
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
		if err := s.session.catchUp(ctx, s.info.Identity); err != nil {
			return err
		}
	}
	off, err := s.session.unmet(ctx, s.family.Shown)
	if err != nil {
		return err
	}
	if off != "" {
		return advice.Errorf("channel %d is off (%s)", s.config.Channel, off).
			Try("switch it on, or choose another with %v", advice.Channel)
	}
	if err := s.session.send(ctx, s.family.Arm...); err != nil {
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
	s.record, s.first = record{open: true, points: points, stale: true}, true
	before := s.info.SampleRate
	if rate != 0 {
		s.info.SampleRate = rate
	}
	if before != 0 && before != s.info.SampleRate {
		return loss.Errorf(loss.Other, "sample rate changed: from %g to %g samples a second", before, rate)
	}
	return nil
}

// await polls until the acquisition is over, forcing a trigger if none comes.
func (s *Scope) await(ctx context.Context) error {
	start, force, armed := time.Now(), forceAfter, false
	for poll := shortestPoll; ; poll = min(2*poll, longestPoll) {
		waited := time.Since(start)
		busy, err := s.session.unmet(ctx, s.family.Ready)
		armed = armed || busy != "" || waited >= s.family.ArmTime
		switch {
		case err != nil || busy == "" && armed:
			return err
		case busy != "" && waited > s.session.conn.Timeout():
			// Averaging is the likeliest reason, and has its own advice.
			if err := s.checkPlain(ctx); err != nil {
				return err
			}
			return advice.Errorf("timeout: no acquisition within %v (%s)", s.session.conn.Timeout(), busy).
				Try("check the trigger, or raise %v", advice.Timeout)
		case busy != "" && waited > force:
			force = 2 * waited // on some scopes, forcing restarts a slow acquisition
			if err := s.session.send(ctx, s.family.Force...); err != nil {
				return err
			}
		}
		if err := pause.For(ctx, poll); err != nil {
			return err
		}
	}
}

// checkPlain refuses an acquisition mode whose samples are computed, not converted.
func (s *Scope) checkPlain(ctx context.Context) error {
	mode, err := s.session.unmet(ctx, s.family.Plain)
	switch {
	case err != nil || mode == "":
		return err
	case s.config.Quantize:
		s.note("not the ADC's own codes: " + mode)
		return nil
	}
	return advice.Errorf("the samples are not the ADC's own codes (%s)", mode).
		Try("set the scope to plain sampling, or accept them with %v", advice.Quantize)
}

// points returns how many samples to read, or 0 if the family cannot ask.
func (s *Scope) points(ctx context.Context) (int, error) {
	if s.family.Points == "" {
		return 0, nil
	}
	depth, err := s.session.evaluate(ctx, s.family.Points)
	if err != nil {
		return 0, err
	}
	if depth < 1 || depth > MaxPoints {
		return 0, fmt.Errorf("garbage: %s gives no memory depth from 1 to %d", s.session.expand(s.family.Points), MaxPoints)
	}
	return s.limit(int(math.Round(depth))), nil
}

// limit cuts a record to the length that was asked for.
func (s *Scope) limit(points int) int {
	asked := s.config.Points
	if points < asked {
		s.note(fmt.Sprintf("records have %d points, not the %d asked for", points, asked))
	}
	if asked > 0 {
		return min(points, asked)
	}
	return points
}

// fetch reads the next page of the record into s.page.
func (s *Scope) fetch(ctx context.Context) error {
	r, size := &s.record, s.codeMap.format.Size
	count := r.points - r.fetched
	if s.family.Page > 0 {
		count = min(count, s.family.Page)
	}
	commands := fill(append([]string{s.family.Data}, s.family.Select...),
		"{offset}", strconv.Itoa(r.fetched), "{first}", strconv.Itoa(r.fetched+1),
		"{count}", strconv.Itoa(count), "{last}", strconv.Itoa(r.fetched+count))
	if err := s.session.send(ctx, commands[1:]...); err != nil {
		return err
	}
	block, err := s.session.askBlock(ctx, commands[0], s.page, min(count, maxBlock)*size, s.family.BareBlocks)
	switch {
	case err != nil:
		return err
	case len(block) == 0:
		return errors.New("the scope sent no samples: check that it has acquired, and that it is not in roll mode")
	case len(block)%size != 0:
		return fmt.Errorf("garbage: a block of 16-bit words has %d bytes", len(block))
	case s.family.Page > 0 && len(block) != count*size:
		return advice.Errorf("the scope sent %d samples when asked for %d", len(block)/size, count).
			Try("set a fixed memory depth, or lower %v", advice.Points)
	case s.family.Page == 0:
		block = block[:s.limit(len(block)/size)*size]
	}
	s.page = block
	r.fetched += count
	r.open = r.fetched < r.points
	return nil
}
