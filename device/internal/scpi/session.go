package scpi

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"rbglab/device/internal/link"
	"rbglab/device/internal/pause"
	"rbglab/internal/advice"
)

// errNotKnown is the error for a query that the instrument does not have.
var errNotKnown = errors.New("the query is not known")

// session exchanges messages over one link.
type session struct {
	conn      *link.Conn
	input     input
	replies   *bufio.Reader
	channel   string
	firstWait time.Duration
	identity  string
	patience  time.Duration // for a reply

	terminator string
	pace       time.Duration // the least time from one command to the next
	lastSent   time.Time
	blockEnd   blockEnd
	unsettled  bool // a reply, or the rest of one, may still be on its way
	mayClear   bool // a device clear is known to do no harm
}

// blockEnd is what is known of the line end after a block.
type blockEnd int

const (
	endUnknown blockEnd = iota
	endRequired
	endOptional
)

func newSession(conn *link.Conn, config Config) *session {
	s := &session{
		conn:       conn,
		channel:    strconv.Itoa(config.Channel),
		firstWait:  config.FirstWait,
		patience:   conn.Timeout(),
		terminator: "\r\n", // until the family is known: all of them accept it
		unsettled:  true,
	}
	s.input = input{conn: conn, onSlow: func() {
		if config.Warn != nil {
			config.Warn(fmt.Sprintf("no answer yet: some scopes are silent for 10 s on a new connection, "+
				"so waiting up to %v", config.FirstWait))
		}
	}}
	s.replies = bufio.NewReaderSize(&s.input, 64<<10)
	return s
}

// adopt takes up the habits of a family.
func (s *session) adopt(f Family) {
	s.terminator = "\n"
	if f.Terminator != "" {
		s.terminator = f.Terminator
	}
	s.pace = f.Pace
	if f.BareBlocks {
		s.blockEnd = endOptional
	}
}

func (s *session) expand(command string) string {
	return strings.ReplaceAll(command, "{channel}", s.channel)
}

// clear makes sure, as far as the link can, that the next bytes answer the next command.
func (s *session) clear(ctx context.Context) error {
	clearLink := s.conn.Flush
	if s.mayClear {
		clearLink = s.conn.Clear
	}
	if err := clearLink(ctx); err != nil {
		return err
	}
	s.replies.Reset(&s.input)
	s.input.ended = false
	if s.conn.Kind() == link.Socket {
		s.input.firstWait = s.firstWait // clearing a socket is connecting anew
	}
	return nil
}

// exchange sends a command and lets receive, if there is one, read its reply.
func (s *session) exchange(ctx context.Context, command string, receive func() (account string, err error)) error {
	if s.unsettled {
		if err := s.clear(ctx); err != nil {
			return err
		}
	}
	if err := pause.For(ctx, s.pace-time.Since(s.lastSent)); err != nil {
		return err
	}
	command = s.expand(command)
	s.unsettled = true
	s.input.ctx = ctx
	err := s.conn.Write(ctx, command+s.terminator)
	s.lastSent = time.Now()
	if err == nil && receive != nil {
		s.input.expectText(s.patience)
		var account string
		if account, err = receive(); err == nil {
			s.conn.Received(account)
		}
	}
	if err != nil {
		return advice.Wrapf("%v, at %s", err, command)
	}
	s.unsettled = false
	return nil
}

func (s *session) ask(ctx context.Context, query string) (reply string, err error) {
	err = s.exchange(ctx, query, func() (string, error) {
		reply, err = readLine(s.replies)
		return reply, err
	})
	return reply, err
}

// briefWait is the patience for a reply that may well not come.
func (s *session) briefWait() time.Duration { return s.conn.Timeout() / 2 }

// askIfKnown is ask for a query that the instrument may meet with silence or
// with an error message, for which it returns errNotKnown.
func (s *session) askIfKnown(ctx context.Context, query string) (reply string, err error) {
	s.patience = s.briefWait()
	reply, err = s.ask(ctx, query)
	s.patience = s.conn.Timeout()
	if !errors.Is(err, link.ErrTimeout) && !strings.HasPrefix(reply, "ERR") {
		return reply, err
	}
	if s.conn.Kind() == link.Socket {
		s.unsettled = false // a new connection could lose the setup
	}
	if err := s.catchUp(ctx); err != nil {
		return "", err
	}
	return "", errNotKnown
}

// settle gets past an exchange that was cut short, if there was one.
func (s *session) settle(ctx context.Context) error {
	if !s.unsettled {
		return nil
	}
	if s.keepsSocket() {
		s.unsettled = false
	}
	return s.catchUp(ctx)
}

// keepsSocket reports whether the link must not be cleared: that means
// connecting again at once, which can wedge a scope that needs pacing.
func (s *session) keepsSocket() bool { return s.pace > 0 && s.conn.Kind() == link.Socket }

// catchUp asks for the identity and skips all that comes before it. Clearing
// the link is not enough on a serial port, where a reply may have yet to begin.
func (s *session) catchUp(ctx context.Context) error {
	return s.exchange(ctx, "*IDN?", func() (string, error) { return s.identity, skipThrough(s.replies, s.identity) })
}

// send sends commands in turn, and drops the replies of the queries among them.
func (s *session) send(ctx context.Context, commands ...string) error {
	for _, line := range commands {
		command, optional := strings.CutSuffix(line, ifKnown)
		var err error
		if isQuery(command) && !optional {
			_, err = s.ask(ctx, command)
		} else {
			err = s.exchange(ctx, command, nil)
		}
		if err == nil && optional {
			err = s.catchUp(ctx) // some instruments answer an unknown command with a complaint
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// askBlock appends to samples the block that answers a query.
func (s *session) askBlock(ctx context.Context, query string, samples []byte, want blockSize) ([]byte, error) {
	before := len(samples)
	err := s.exchange(ctx, query, func() (account string, err error) {
		if samples, err = readBlock(s.replies, samples, want, s.input.expectSamples); err != nil {
			return "", err
		}
		return fmt.Sprintf("block of %d bytes", len(samples)-before), s.finishBlock(samples[before:])
	})
	return samples, err
}

// finishBlock checks for the line end after a block, which is the only sign
// that no byte was lost or added. The first block shows whether the scope sends one.
func (s *session) finishBlock(block []byte) error {
	switch s.blockEnd {
	case endOptional:
		return nil
	case endRequired:
		return readBlockEnd(s.replies)
	}
	s.input.expectText(s.briefWait())
	err := readBlockEnd(s.replies)
	// Had a byte been lost, the line end would have taken the last place in the block.
	swallowedEnd := len(block) > 0 && isLineEnd(block[len(block)-1])
	if errors.Is(err, link.ErrTimeout) && !swallowedEnd {
		s.blockEnd = endOptional
		return nil
	}
	s.blockEnd = endRequired
	return err
}

// evaluate returns the value of a formula, or 0 if it has none.
func (s *session) evaluate(ctx context.Context, text string) (float64, error) {
	f, err := parseFormula(text)
	if err != nil {
		return 0, err
	}
	return f.evaluate(func(query string) (string, error) { return s.ask(ctx, query) })
}

// fill replaces placeholders in commands, given as pairs of name and value.
func fill(commands []string, pairs ...string) []string {
	replacer := strings.NewReplacer(pairs...)
	filled := make([]string, len(commands))
	for i, command := range commands {
		filled[i] = replacer.Replace(command)
	}
	return filled
}
