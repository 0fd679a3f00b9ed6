package bitfile

import "fmt"

const notHex = 0xff

var nibbles = func() (nibbles [256]byte) {
	for c := range nibbles {
		nibbles[c] = notHex
	}
	for v := range 16 {
		nibbles["0123456789abcdef"[v]], nibbles["0123456789ABCDEF"[v]] = byte(v), byte(v)
	}
	return nibbles
}()

func isHexSeparator(c byte) bool { return isSeparator(c) || c == ':' }

// plainHex is the syntax of hex digits in groups, each perhaps with 0x before it.
type plainHex struct {
	// width is the number of digits in every group, or 0 for any number. A group
	// with fewer has lost its leading zeros, unless it is the rest at the end.
	width    int
	digits   int  // of the current group
	prefixed bool // it began with 0x
	short    bool // the group before it was
}

func (h *plainHex) scan(text []byte, final bool, out *sink) (int, error) {
	for at := 0; at < len(text); {
		switch c := text[at]; {
		case nibbles[c] == notHex:
			if err := h.endGroup(); err != nil || !isHexSeparator(c) {
				return at, err
			}
			at++
		case h.short:
			return at, h.uneven()
		case h.digits == 0 && at+1 == len(text) && !final:
			return at, nil
		case h.digits == 0 && !h.prefixed && c == '0' && at+1 < len(text) && text[at+1]|0x20 == 'x':
			h.prefixed = true
			at += 2
		default:
			n := putHex(text[at:], out)
			at, h.digits = at+n, h.digits+n
		}
	}
	if !final {
		return len(text), nil
	}
	return len(text), h.endGroup()
}

// putHex decodes the digits at the start of text and returns their number.
func putHex(text []byte, out *sink) int {
	rest := text
	for ; len(rest) >= 4; rest = rest[4:] {
		a, b, c, d := uint64(nibbles[rest[0]]), uint64(nibbles[rest[1]]), uint64(nibbles[rest[2]]), uint64(nibbles[rest[3]])
		if a|b|c|d == notHex {
			break
		}
		out.put(a<<12|b<<8|c<<4|d, 16)
	}
	for ; len(rest) > 0 && nibbles[rest[0]] != notHex; rest = rest[1:] {
		out.put(uint64(nibbles[rest[0]]), 4)
	}
	return len(text) - len(rest)
}

func (h *plainHex) endGroup() error {
	digits, prefixed := h.digits, h.prefixed
	h.digits, h.prefixed = 0, false
	if h.width == 0 || digits == 0 || digits == h.width {
		return nil
	}
	if h.short = true; prefixed || digits > h.width {
		return h.uneven()
	}
	return nil
}

func (h *plainHex) uneven() error {
	return fmt.Errorf("the hex numbers here do not all have %d digits, so leading zeros may be lost: print them padded to one width", h.width)
}
