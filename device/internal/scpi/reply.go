package scpi

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
)

const (
	maxLine   = 4096      // bytes in a text reply
	maxPrefix = 64        // bytes before the # of a block
	maxBlock  = 256 << 20 // bytes in a block
	// blockStep is how far a block's buffer may run ahead of what has come.
	blockStep = 1 << 20
)

// garbage is the error for a reply that makes no sense. %q keeps it printable.
func garbage(what string, got []byte) error {
	const shown = 24
	return fmt.Errorf("garbage: %s (%+q)", what, got[:min(len(got), shown)])
}

func notText(r rune) bool   { return r != '\t' && (r < ' ' || r > '~') }
func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// readText reads up to a line end or the byte stop, which it also returns. It
// first skips line ends left by the reply before, which has one, two or none.
func readText(r *bufio.Reader, stop byte, limit int) (text []byte, end byte, err error) {
	for range limit {
		b, err := r.ReadByte()
		switch {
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

func skipLine(r *bufio.Reader) error {
	for range maxLine {
		if b, err := r.ReadByte(); err != nil || isLineEnd(b) {
			return err
		}
	}
	return garbage("a reply does not end", nil)
}

// readBlock reads an IEEE 488.2 block (section 8.7.9) into the room of buffer.
// A block of indefinite length (#0) is taken to hold the expected number of
// bytes, since serial ports and sockets have no way of marking its end.
func readBlock(r *bufio.Reader, buffer []byte, expected int) ([]byte, error) {
	prefix, end, err := readText(r, '#', maxPrefix)
	if err != nil {
		return nil, err
	}
	if end != '#' {
		return nil, garbage("text came in place of samples", prefix)
	}
	length, err := readLength(r, expected)
	if err != nil {
		return nil, err
	}
	if length > maxBlock {
		return nil, fmt.Errorf("a block of %d bytes is over the limit of %d: lower the memory depth", length, maxBlock)
	}
	block := buffer[:0]
	for len(block) < length {
		have, more := len(block), min(length-len(block), blockStep)
		block = slices.Grow(block, more)[:have+more]
		if n, err := io.ReadFull(r, block[have:]); err != nil {
			return nil, fmt.Errorf("%w, %d bytes into a block of %d", err, have+n, length)
		}
	}
	return block, nil
}

func readLength(r *bufio.Reader, expected int) (int, error) {
	count, err := r.ReadByte()
	switch {
	case err != nil:
		return 0, err
	case count == '0' && expected > 0:
		return expected, nil
	case count == '0':
		return 0, errors.New("the block has no length (#0), which signals an error on some instruments")
	case count < '1' || count > '9':
		return 0, garbage("a bad block header", []byte{'#', count})
	}
	digits := make([]byte, count-'0')
	if _, err := io.ReadFull(r, digits); err != nil {
		return 0, err
	}
	length, err := strconv.ParseUint(string(digits), 10, 31)
	if err != nil {
		return 0, garbage("a bad block header", append([]byte{'#', count}, digits...))
	}
	return int(length), nil
}

// readBlockEnd checks that a line end follows a block. It is the only sign
// that no byte of the block was lost or added on the way.
func readBlockEnd(r *bufio.Reader) error {
	b, err := r.ReadByte()
	if err != nil {
		return fmt.Errorf("%w where a block should end, so a byte of it was lost", err)
	}
	if !isLineEnd(b) {
		return garbage("a block is longer than its header says", []byte{b})
	}
	return nil
}
