package scpi

import (
	"bufio"
	"context"
	"fmt"
	"strings"

	"rbglab/device/internal/link"
)

// session exchanges messages over one link.
type session struct {
	conn       *link.Conn
	input      input
	replies    *bufio.Reader
	terminator string
	channel    string
	unsettled  bool // a reply, or the rest of one, may still be on its way
}

// input lends the link the context of the exchange under way.
type input struct {
	conn *link.Conn
	ctx  context.Context
}

func (in *input) Read(p []byte) (int, error) { return in.conn.Read(in.ctx, p) }

func newSession(conn *link.Conn, channel int) *session {
	// Until the family is known, commands end in a way that all of them accept.
	s := &session{conn: conn, input: input{conn: conn}, terminator: "\r\n", channel: fmt.Sprint(channel), unsettled: true}
	s.replies = bufio.NewReaderSize(&s.input, 64<<10)
	return s
}

func (s *session) expand(command string) string {
	return strings.ReplaceAll(command, "{channel}", s.channel)
}

// exchange sends a command and lets receive, if there is one, read its reply.
func (s *session) exchange(ctx context.Context, command string, receive func() (account string, err error)) error {
	if s.unsettled {
		if err := s.conn.Clear(ctx); err != nil {
			return err
		}
		s.replies.Reset(&s.input)
	}
	command = s.expand(command)
	s.unsettled, s.input.ctx = true, ctx
	err := s.conn.Write(ctx, command+s.terminator)
	if err == nil && receive != nil {
		var account string
		if account, err = receive(); err == nil {
			s.conn.Received(account)
		}
	}
	if err != nil {
		return fmt.Errorf("%w, at %s", err, command)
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

// catchUp skips what is left of an exchange that was cut short. Clearing the
// link is not enough on a serial port, where a reply may have yet to begin.
func (s *session) catchUp(ctx context.Context, identity string) error {
	return s.exchange(ctx, "*IDN?", func() (string, error) {
		var tail []byte
		for range maxBlock {
			b, err := s.replies.ReadByte()
			if err != nil {
				return "", err
			}
			tail = append(tail[max(0, len(tail)+1-len(identity)):], b)
			if string(tail) == identity {
				return identity, skipLine(s.replies)
			}
		}
		return "", garbage("a reply does not end", tail)
	})
}

// send sends commands in turn, and drops the replies of the queries among them.
func (s *session) send(ctx context.Context, commands ...string) (err error) {
	for _, command := range commands {
		if isQuery(command) {
			_, err = s.ask(ctx, command)
		} else {
			err = s.exchange(ctx, command, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// askBlock reads the block that answers a query into the room of buffer.
func (s *session) askBlock(ctx context.Context, query string, buffer []byte, expected int,
	bare bool) (block []byte, err error) {
	err = s.exchange(ctx, query, func() (string, error) {
		if block, err = readBlock(s.replies, buffer, expected); err == nil && !bare {
			err = readBlockEnd(s.replies)
		}
		return fmt.Sprintf("block of %d bytes", len(block)), err
	})
	return block, err
}

// unmet describes the first of the conditions that does not hold, or returns "".
func (s *session) unmet(ctx context.Context, conditions []string) (string, error) {
	for _, text := range conditions {
		c, err := parseCondition(text)
		if err != nil {
			return "", err
		}
		reply, err := s.ask(ctx, c.query)
		if err != nil {
			return "", err
		}
		if !c.holds(reply) {
			return fmt.Sprintf("%s gives %.24s", s.expand(c.query), value(reply)), nil
		}
	}
	return "", nil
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
