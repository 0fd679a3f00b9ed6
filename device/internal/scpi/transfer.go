package scpi

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"time"

	"rbglab/device/internal/pause"
	"rbglab/internal/advice"
)

// untilThere repeats an attempt while it finds nothing, for as long as the
// timeout: scopes call an acquisition over before it can be read.
func (s *Scope) untilThere(ctx context.Context, attempt func() (found bool, err error)) (bool, error) {
	start := time.Now()
	for poll := shortestPoll; ; poll = min(2*poll, longestPoll) {
		found, err := attempt()
		if found || err != nil || time.Since(start) > s.session.conn.Timeout() {
			return found, err
		}
		if err := pause.For(ctx, poll); err != nil {
			return false, err
		}
	}
}

// points returns how many samples to read, or 0 if the family cannot ask.
func (s *Scope) points(ctx context.Context) (int, error) {
	if s.family.Points == "" {
		return 0, nil
	}
	var depth float64
	found, err := s.untilThere(ctx, func() (found bool, err error) {
		depth, err = s.session.evaluate(ctx, s.family.Points)
		return depth >= 1, err
	})
	if err != nil {
		return 0, err
	}
	if !found || depth > MaxPoints {
		query := s.session.expand(s.family.Points)
		return 0, advice.Errorf("garbage: %s gives no memory depth from 1 to %d", query, MaxPoints).
			Try("set a fixed memory depth on the scope")
	}
	return s.limit(int(math.Round(depth))), nil
}

// limit cuts a record to the length that was asked for.
func (s *Scope) limit(points int) int {
	asked := s.config.Points
	if points < asked {
		s.note(advice.Textf("records have %d points, not the %d asked for", points, asked))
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
	if err := s.readPage(ctx, count); err != nil {
		return err
	}
	switch {
	case len(s.page)%size != 0:
		return fmt.Errorf("garbage: a block of 16-bit words has %d bytes", len(s.page))
	case s.family.Page > 0 && len(s.page) != count*size:
		return advice.Errorf("the scope sent %d samples when asked for %d", len(s.page)/size, count).
			Try("set a fixed memory depth, or lower %v", advice.Points)
	case s.family.Page == 0:
		s.page = s.page[:s.limit(len(s.page)/size)*size]
	}
	r.fetched += count
	r.open = r.fetched < r.points
	return s.session.send(ctx, s.family.Finish...)
}

// readPage asks for count samples. They come in one block, or in pieces of the scope's choosing.
func (s *Scope) readPage(ctx context.Context, count int) error {
	fetched := s.record.fetched
	commands := fill(append([]string{s.family.Data}, s.family.Select...),
		"{offset}", strconv.Itoa(fetched), "{first}", strconv.Itoa(fetched+1),
		"{count}", strconv.Itoa(count), "{last}", strconv.Itoa(fetched+count))
	query, selection := commands[0], commands[1:]
	want := blockSize{samples: min(count, maxBlock), sampleSize: s.codeMap.format.Size, exact: s.family.Page > 0}
	s.page = s.page[:0]
	if len(s.family.Piece) == 0 {
		return s.appendBlock(ctx, selection, query, want)
	}
	if err := s.session.send(ctx, selection...); err != nil {
		return err
	}
	conn := s.session.conn
	for start := conn.Now(); len(s.page) < want.bytes(); {
		if conn.Now()-start > conn.Timeout()+longestFor(len(s.page)) {
			return fmt.Errorf("%w, in the pieces of a page", errTrickle)
		}
		if err := s.appendBlock(ctx, s.family.Piece, query, blockSize{}); err != nil {
			return err
		}
	}
	s.page = s.page[:want.bytes()]
	return nil
}

// appendBlock sends commands and a query until a block with samples answers it.
func (s *Scope) appendBlock(ctx context.Context, commands []string, query string, want blockSize) error {
	before := len(s.page)
	found, err := s.untilThere(ctx, func() (found bool, err error) {
		if err := s.session.send(ctx, commands...); err != nil {
			return false, err
		}
		s.page, err = s.session.askBlock(ctx, query, s.page, want)
		return len(s.page) > before, err
	})
	if err != nil || found {
		return err
	}
	return advice.Errorf("the scope sent no samples for %v", s.session.conn.Timeout()).
		Try("check that it has acquired and is not in roll mode, or raise %v", advice.Timeout)
}
