package scpi

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"rbglab/internal/advice"
)

const (
	maxLine   = 4096      // bytes in a text reply
	maxPrefix = 64        // bytes before the # of a block
	maxBlock  = 256 << 20 // bytes in a block
	// blockStep is how far a block's buffer may run ahead of what has come.
	blockStep = 1 << 20
)

var errTextForSamples = errors.New("text came in place of samples")

// garbage is the error for a reply that makes no sense. %q keeps it printable.
func garbage(what string, got []byte) error {
	const shown = 24
	return fmt.Errorf("garbage: %s (%+q)", what, got[:min(len(got), shown)])
}

func notText(r rune) bool   { return r != '\t' && (r < ' ' || r > '~') }
func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// readTextByte reads the end of a message as a line end.
func readTextByte(r *bufio.Reader) (byte, error) {
	b, err := r.ReadByte()
	if errors.Is(err, errMessageEnd) {
		return '\n', nil
	}
	return b, err
}

// readFull reads on past the ends of messages: some scopes send a block as several.
func readFull(r *bufio.Reader, p []byte) (int, error) {
	filled := 0
	for {
		n, err := io.ReadFull(r, p[filled:])
		filled += n
		if !errors.Is(err, errMessageEnd) {
			return filled, err
		}
	}
}

// readText reads up to a line end or the byte stop, which it also returns. It
// first skips line ends left by the reply before, which has one, two or none.
func readText(r *bufio.Reader, stop byte, limit int) (text []byte, end byte, err error) {
	for len(text) < limit {
		b, err := readTextByte(r)
		switch {
		case err != nil && len(text) > 0:
			return nil, 0, advice.Wrapf("%v, after %+.24q", err, text)
		case err != nil:
			return nil, 0, err
		case isLineEnd(b) && len(text) == 0:
		case isLineEnd(b) || b == stop:
			return text, b, nil
		case notText(rune(b)):
			return nil, 0, garbage("a reply is not text", append(text, b))
		default:
			text = append(text, b)
		}
	}
	return nil, 0, garbage("a reply does not end", text)
}

func readLine(r *bufio.Reader) (string, error) {
	text, _, err := readText(r, '\n', maxLine)
	return string(text), err
}

// skipThrough skips to the end of the line that holds a text.
func skipThrough(r *bufio.Reader, text string) error {
	var tail []byte
	found := false
	for {
		b, err := readTextByte(r)
		if err != nil || found && isLineEnd(b) {
			return err
		}
		tail = append(tail[max(0, len(tail)+1-len(text)):], b)
		found = found || string(tail) == text
	}
}

// blockSize is what a block was asked to hold. It is zero if that is not known.
type blockSize struct {
	samples, sampleSize int
	exact               bool // the block can have no other length
}

func (b blockSize) bytes() int { return b.samples * b.sampleSize }

// readBlock appends an IEEE 488.2 block (section 8.7.9) to block. One of
// indefinite length (#0) is taken to hold what was asked for, since serial
// ports and sockets have no way of marking its end. It calls begin between the header and the data.
func readBlock(r *bufio.Reader, block []byte, want blockSize, begin func()) ([]byte, error) {
	prefix, end, err := readText(r, '#', maxPrefix)
	if err != nil {
		return nil, err
	}
	if end != '#' {
		return nil, fmt.Errorf("garbage: %w (%+.24q)", errTextForSamples, prefix)
	}
	length, err := readLength(r, want.bytes())
	if err != nil {
		return nil, err
	}
	if want.exact && length == want.samples {
		length = want.bytes() // some Siglent firmware counts words, not bytes
	}
	start := len(block)
	if length > maxBlock-start {
		return nil, advice.Errorf("a block of %d bytes is over the limit of %d", start+length, maxBlock).
			Try("lower the memory depth")
	}
	begin()
	for len(block) < start+length {
		have := len(block)
		more := min(start+length-have, blockStep)
		block = slices.Grow(block, more)[:have+more]
		if n, err := readFull(r, block[have:]); err != nil {
			return nil, advice.Wrapf("%v, %d bytes into a block of %d", err, have-start+n, length)
		}
	}
	return block, nil
}

func readLength(r *bufio.Reader, expected int) (int, error) {
	count, err := readTextByte(r)
	switch {
	case err != nil:
		return 0, err
	case count == '0' && expected > 0:
		return expected, nil
	case count == '0':
		return 0, advice.Errorf("the block has no length (#0), which signals an error on some instruments").
			Try("check the channel, and that the scope has acquired")
	case count < '1' || count > '9':
		return 0, garbage("a bad block header", []byte{'#', count})
	}
	digits := make([]byte, count-'0')
	if _, err := readFull(r, digits); err != nil {
		return 0, err
	}
	length, err := strconv.ParseUint(string(digits), 10, 31)
	if err != nil {
		return 0, garbage("a bad block header", append([]byte{'#', count}, digits...))
	}
	return int(length), nil
}

// readBlockEnd checks that a line end, or the end of the message, follows a block.
func readBlockEnd(r *bufio.Reader) error {
	b, err := readTextByte(r)
	if err != nil {
		return advice.Wrapf("%v where a block should end, so a byte of it was lost", err)
	}
	if !isLineEnd(b) {
		return garbage("a block is longer than its header says", []byte{b})
	}
	return nil
}
