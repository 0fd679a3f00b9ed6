package emulator

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

const (
	maxMessage = 4096
	channels   = 4
	// Bits of the standard event status register (IEEE 488.2, 11.5.1).
	queryError     = 4
	executionError = 16
	commandError   = 32
)

type runState int

const (
	running runState = iota
	armed            // for one acquisition
	stopped
)

// command is a header, written with its short form in capitals, and what it does.
type command struct {
	header string
	query  func() string
	set    func(argument string) (ok bool)
	block  func(ctx context.Context) ([]byte, error) // a query for samples
}

// scope is what the emulated oscilloscopes share: the grammar of IEEE 488.2
// messages, and single or continuous acquisition of the laser on channel 1.
type scope struct {
	signal   *signal
	commands []command
	headers  bool // replies begin with the query's header
	events   int
	queued   int // the event of the last error, until it is asked for

	depth  int
	source int // the channel to read, from 0
	shown  [channels]bool
	state  runState
	due    bool // the memory holds an acquisition that is not computed yet
	fault  string
}

func newScope(c Config, vendor, model, firmware string) *scope {
	s := &scope{signal: newSignal(c), depth: c.Points, shown: [channels]bool{true}, due: true}
	s.commands = []command{
		fixed("*IDN", fmt.Sprintf("%s,%s,SIMULATED-SEED-%d,%s", vendor, model, c.Seed, firmware)),
		{header: "*OPC", query: func() string { return "1" }, set: func(string) bool { return true }},
		action("*CLS", func() {
			s.events = 0
			s.queued = 0
		}),
		{header: "*ESR", query: func() string {
			defer func() { s.events = 0 }()
			return strconv.Itoa(s.events)
		}},
	}
	return s
}

func (s *scope) fail(event int) {
	s.events |= event
	s.queued = event
}

// errorQueue is the query for the last error, which it words by its event.
func (s *scope) errorQueue(header string, replies map[int]string) command {
	return command{header: header, query: func() string {
		defer func() { s.queued = 0 }()
		return replies[s.queued]
	}}
}

func (s *scope) run() {
	s.state = running
	s.due = true
}

func (s *scope) arm() {
	s.state = armed
	s.due = true
}

func (s *scope) stop() { s.state = stopped }

// waiting answers a poll. A single acquisition is over by the second one.
func (s *scope) waiting() bool {
	if s.state != armed {
		return false
	}
	s.state = stopped
	return true
}

// memory returns the acquisition of the chosen channel. Records are computed
// only when read, so that a client gets them all, however it arms the scope.
func (s *scope) memory(ctx context.Context) (codes []byte, err error) {
	if s.source != 0 {
		return bytes.Repeat([]byte{127}, s.depth), nil // nothing is plugged in there
	}
	if s.due {
		if s.fault, err = s.signal.next(ctx); err != nil {
			return nil, err
		}
		s.due = s.state == running
	}
	return s.signal.codes[:s.depth], nil
}

func (s *scope) serve(ctx context.Context, link io.ReadWriter) error {
	messages := bufio.NewReaderSize(link, maxMessage)
	for {
		message, tooLong, err := messages.ReadLine()
		if err != nil {
			return err
		}
		if tooLong {
			s.fail(commandError)
			continue
		}
		reply, drop := s.execute(ctx, string(message))
		if len(reply) > 0 {
			if _, err := link.Write(reply); err != nil {
				return err
			}
		}
		if drop != nil {
			return drop
		}
	}
}

// execute runs the commands of a message and returns their replies. As on a
// real instrument, one that is not understood only sets a status bit.
func (s *scope) execute(ctx context.Context, message string) (reply []byte, err error) {
	var path string // a command after a semicolon continues in the same subsystem
	for unit := range strings.SplitSeq(message, ";") {
		header, argument, _ := strings.Cut(strings.TrimSpace(unit), " ")
		if header == "" {
			continue
		}
		if header[0] != '*' {
			if header[0] != ':' {
				header = path + header
			}
			header = strings.TrimPrefix(header, ":")
			path = header[:strings.LastIndex(header, ":")+1]
		}
		header, isQuery := strings.CutSuffix(header, "?")
		i := slices.IndexFunc(s.commands, func(c command) bool { return spells(header, c.header) })
		switch {
		case i >= 0 && isQuery && (s.commands[i].query != nil || s.commands[i].block != nil):
			if reply, err = s.answer(ctx, reply, s.commands[i]); err != nil {
				return reply, err
			}
		case i < 0 || isQuery || s.commands[i].set == nil:
			s.fail(commandError)
		case !s.commands[i].set(strings.TrimSpace(argument)):
			s.fail(executionError)
		}
	}
	if len(reply) > 0 {
		reply = append(reply, '\n')
	}
	return reply, nil
}

func (s *scope) answer(ctx context.Context, reply []byte, c command) ([]byte, error) {
	if len(reply) > 0 {
		reply = append(reply, ';')
	}
	if s.headers && c.header[0] != '*' {
		reply = fmt.Appendf(reply, ":%s ", strings.ToUpper(c.header))
	}
	if c.block == nil {
		return append(reply, c.query()...), nil
	}
	block, err := c.block(ctx)
	if err != nil {
		return nil, err
	}
	fault := s.fault
	half := len(block) / 2
	s.fault = ""
	reply = slices.Grow(reply, len(block)+len("\n"))
	return spoil(fault, append(reply, block[:half]...), block[half:])
}

// spells reports whether given is a header or keyword, in short form, long form or between.
func spells(given, pattern string) bool {
	return slices.EqualFunc(strings.Split(given, ":"), strings.Split(pattern, ":"), func(word, mnemonic string) bool {
		const digits = "0123456789"
		stem, long := strings.TrimRight(word, digits), strings.TrimRight(mnemonic, digits)
		return word[len(stem):] == mnemonic[len(long):] && len(stem) >= len(shortForm(long)) &&
			strings.HasPrefix(strings.ToUpper(long), strings.ToUpper(stem))
	})
}

func shortForm(mnemonic string) string {
	return strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' {
			return -1
		}
		return r
	}, mnemonic)
}
