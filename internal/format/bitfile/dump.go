package bitfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/sniff"
)

var xxdBitsLine = regexp.MustCompile(`^\s*[[:xdigit:]]+:( [01]{8})+(  |\s*$)`)

// dump is the syntax of xxd, hexdump -C and od -t x1: an offset, bytes, and
// perhaps the same bytes as characters. Offsets are checked, so no line goes missing.
type dump struct {
	xxd      bool
	bits     bool // xxd -b
	radix    int  // of the offsets
	started  bool
	offset   uint64 // of the next byte
	last     []byte // the bytes of the last line
	repeated bool   // a * has stood in for copies of them
}

func newDump(first []byte) *dump {
	d := &dump{xxd: sniff.XxdLine.Match(first), bits: xxdBitsLine.Match(first), radix: 16}
	if !d.xxd && len(bytes.Fields(first)[0]) == 7 {
		d.radix = 8 // as od has it by default
	}
	return d
}

// isDump reports whether lines that look like a dump's begin with offsets, rather than with counts or times.
func isDump(lines [][]byte) bool {
	d := newDump(lines[0])
	for i, line := range lines[:min(len(lines), 11)] {
		switch _, err := d.scanLine(bytes.TrimSpace(line), &sink{}); {
		case errors.Is(err, errDumpStyle): // wider words than bytes come 16 or 32 bytes to a line
			return len(lines) < 3 || bytes.HasSuffix(bytes.TrimSuffix(firstWord(lines[1]), []byte(":")), []byte("0"))
		case err != nil: // a count of single bytes parts from their offset only at 10
			return i > 1 && len(d.last) > 1
		}
	}
	return true
}

func firstWord(line []byte) []byte {
	word, _, _ := bytes.Cut(bytes.TrimSpace(line), []byte(" "))
	return word
}

var errDumpStyle = errors.New("this dump does not show single bytes in order: make it with xxd, hexdump -C or od -t x1")

func (d *dump) scan(text []byte, final bool, out *sink) (at int, err error) {
	for at < len(text) && len(out.bytes) < pieceSize {
		advance, line, _ := textio.ScanLines(text[at:], final)
		if advance == 0 {
			break
		}
		done, err := d.scanLine(bytes.TrimSpace(line), out)
		if err != nil {
			return at, err
		}
		if !done {
			return at, errMore
		}
		at += advance
	}
	if final && at == len(text) && d.repeated {
		return at, errors.New("the dump ends in *, so its length is unknown: make it with the option -v")
	}
	return at, nil
}

// scanLine decodes a line, unless the repeats before it fill the sink first.
func (d *dump) scanLine(line []byte, out *sink) (done bool, _ error) {
	if len(line) == 0 || line[0] == '#' || line[0] == 0x1a {
		return true, nil
	}
	if string(line) == "*" && len(d.last) > 0 {
		d.repeated = true
		return true, nil
	}
	field, rest, _ := bytes.Cut(line, []byte(" "))
	offset, err := strconv.ParseUint(string(bytes.TrimSuffix(field, []byte(":"))), d.radix, 63)
	if err != nil {
		return false, fmt.Errorf("%s is not a line of the dump: correct or remove it, or make the dump with xxd",
			textio.Quote(line))
	}
	for d.repeated && d.offset < offset {
		if len(out.bytes) >= pieceSize {
			return false, nil
		}
		d.putLast(out)
	}
	if d.started && offset != d.offset {
		return false, fmt.Errorf("offset %s does not follow from the lines before it: make the dump again, with xxd", field)
	}
	d.started = true
	d.repeated = false
	d.offset = offset
	if err := d.parseBytes(rest); err != nil {
		return false, err
	}
	d.putLast(out)
	return true, nil
}

func (d *dump) putLast(out *sink) {
	for _, b := range d.last {
		out.put(uint64(b), 8)
	}
	d.offset += uint64(len(d.last))
}

func (d *dump) parseBytes(line []byte) error {
	groups, shown := line, []byte(nil)
	if d.xxd {
		groups, shown, _ = bytes.Cut(line, []byte("  "))
	} else if end := bytes.IndexAny(line, "|>"); end >= 0 {
		groups = line[:end]
	}
	digits, digitBits := 2, 4
	if d.bits {
		digits, digitBits = 8, 1
	}
	d.last = d.last[:0]
	for group := range bytes.FieldsSeq(groups) {
		if len(group)%digits != 0 || !d.xxd && len(group) != digits {
			return errDumpStyle
		}
		for ; len(group) > 0; group = group[digits:] {
			var b byte
			for _, c := range group[:digits] {
				if nibbles[c]>>digitBits != 0 {
					return fmt.Errorf("%s is not a byte: correct it", textio.Quote(group[:digits]))
				}
				b = b<<digitBits | nibbles[c]
			}
			d.last = append(d.last, b)
		}
	}
	if len(shown) > 0 && !showsBytes(shown, d.last) {
		return errDumpStyle
	}
	return nil
}

// showsBytes compares xxd's column of characters with the bytes. It differs where -e has swapped them.
func showsBytes(shown, data []byte) bool {
	shown, data = bytes.Trim(shown, " "), bytes.Trim(data, " ")
	if len(shown) != len(data) {
		return false
	}
	for i, b := range data {
		if shown[i] != b && (shown[i] != '.' || ' ' <= b && b <= '~') {
			return false
		}
	}
	return true
}
