package bitfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"unicode"
	"unicode/utf8"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/sniff"
)

// A syntax decodes as much of text as it can and returns how much that was. It
// stops at a character that it does not know, and, unless the text is final,
// before anything that may go on. An error is about the place where it stopped.
type syntax func(text []byte, final bool, out *sink) (used int, err error)

// errMore is from a syntax that has more to decode where it stopped.
var errMore = errors.New("more to decode")

func isSeparator(c byte) bool { return classes[c] == 0 }

// scanner feeds a text to a syntax. It counts lines, and deals with what all
// texts may contain: comment lines, exotic spaces and stray characters.
type scanner struct {
	r io.Reader
	textForm
	lineEnd byte
	buf     []byte
	text    []byte // read, but not yet decoded
	err     error  // what ended r
	line    int64  // from 1
	midLine bool
	comment bool // the rest of the line is skipped
}

func newScanner(r io.Reader, head []byte, form textForm) *scanner {
	s := &scanner{r: r, textForm: form, lineEnd: '\n', line: 1, buf: make([]byte, pieceSize)}
	if bytes.Count(head, []byte("\r")) > 2*bytes.Count(head, []byte("\n"))+1 {
		s.lineEnd = '\r'
	}
	return s
}

// skipLines passes over the first n lines of the text, which are in its head.
func (s *scanner) skipLines(head []byte, n int) error {
	length := 0
	for range n {
		advance, _, _ := textio.ScanLines(head[length:], true)
		length += advance
	}
	s.line += int64(bytes.Count(head[:length], []byte{s.lineEnd}))
	_, err := io.CopyN(io.Discard, s.r, int64(length))
	return err
}

func (s *scanner) decode(out *sink) error {
	if len(s.text) < sniff.LongestItem && s.err == nil {
		kept := copy(s.buf, s.text)
		var n int
		n, s.err = textio.Fill(s.r, s.buf[kept:])
		s.text = s.buf[:kept+n]
	}
	if s.comment && len(s.text) > 0 {
		end := bytes.IndexByte(s.text, s.lineEnd)
		s.comment = end < 0
		if s.comment {
			end = len(s.text)
		}
		s.advance(end)
		return nil
	}
	final := errors.Is(s.err, io.EOF)
	used, err := s.syntax(s.text, final, out)
	s.advance(used)
	switch {
	case errors.Is(err, errMore):
		return nil
	case err != nil:
		return s.explain(err)
	case used > 0:
		return nil
	case len(s.text) == 0, s.err != nil && !final:
		return s.err
	}
	return s.skipOddity()
}

func (s *scanner) advance(n int) {
	if n > 0 {
		s.line += int64(bytes.Count(s.text[:n], []byte{s.lineEnd}))
		if used := bytes.TrimRight(s.text[:n], " \t\""); len(used) > 0 {
			s.midLine = used[len(used)-1] != s.lineEnd
		}
		s.text = s.text[n:]
	}
}

func (s *scanner) skipOddity() error {
	const dosEndOfFile = 0x1a
	switch c, size := utf8.DecodeRune(s.text); {
	case !s.midLine && textio.IsComment(s.text):
		s.comment = true
	case unicode.IsSpace(c), c == '\ufeff', c == '\u200b', c == dosEndOfFile:
		s.text = s.text[size:]
	default:
		shown := textio.Quote(s.text[:size])
		if !unicode.IsPrint(c) || c == utf8.RuneError {
			shown = fmt.Sprintf("byte 0x%02x", s.text[0])
		}
		return s.explain(fmt.Errorf("%s is not %s: correct or remove it", shown, s.expects))
	}
	return nil
}

var wordedLine = regexp.MustCompile(`^[^\pL]*\pL{3,12}([\s:=,;(\[]|$)`)

// explain gives an error its line. In a line of words, it does not matter which of them the syntax has stumbled on.
func (s *scanner) explain(err error) error {
	read := s.buf[:cap(s.buf)-cap(s.text)+len(s.text)]
	start := bytes.LastIndexByte(read[:len(read)-len(s.text)], s.lineEnd) + 1
	_, line, _ := textio.ScanLines(read[start:], true)
	if word := wordedLine.Find(line); bytes.ContainsAny(bytes.ToLower(word), "ghijklmnopqrstuvwxyz") {
		return fmt.Errorf("line %d (%s) has words among the bits: remove them, or put # before the line",
			s.line, textio.Quote(line))
	}
	return advice.Wrapf("line %d: %v", s.line, err)
}
