package bitfile

import (
	"errors"

	"rbglab/internal/advice"
)

var (
	errUnpadded = errors.New("the numbers differ in length, so their leading zeros are lost")
	errUneven   = advice.Wrapf("%v: %s", errUnpadded, padThem)
)

const padThem = "print them padded to one width"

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

// groups is the syntax of hex or binary digits in groups, each perhaps with 0x or 0b before it.
type groups struct {
	digitBits uint
	// width is the number of digits in every group, or 0 for any number. A group
	// with fewer has lost its leading zeros, unless it is the rest at the end.
	width    int
	strict   bool // there is no such rest
	digits   int  // of the current group
	prefixed bool
	short    bool // the group before it was
}

func (g *groups) scan(text []byte, final bool, out *sink) (int, error) {
	for at := 0; at < len(text); {
		switch c := text[at]; {
		case nibbles[c]>>g.digitBits != 0:
			if err := g.endGroup(); err != nil || !isHexSeparator(c) {
				return at, err
			}
			at++
		case g.short:
			return at, errUneven
		case g.digits == 0 && at+1 == len(text) && !final:
			return at, nil
		case g.digits == 0 && !g.prefixed && c == '0' && at+1 < len(text) && text[at+1]|0x20 == prefixes[1<<g.digitBits]:
			g.prefixed = true
			at += 2
		default:
			n := putDigits(text[at:], g.digitBits, out)
			at += n
			g.digits += n
		}
	}
	if !final {
		return len(text), nil
	}
	return len(text), g.endGroup()
}

// putDigits decodes the digits at the start of text and returns their number.
func putDigits(text []byte, digitBits uint, out *sink) int {
	rest := text
	for ; digitBits == 4 && len(rest) >= 4; rest = rest[4:] {
		a, b, c, d := nibbles[rest[0]], nibbles[rest[1]], nibbles[rest[2]], nibbles[rest[3]]
		if a|b|c|d == notHex {
			break
		}
		out.put(uint64(a<<4|b)<<8|uint64(c<<4|d), 16)
	}
	for ; len(rest) > 0 && nibbles[rest[0]]>>digitBits == 0; rest = rest[1:] {
		out.put(uint64(nibbles[rest[0]]), digitBits)
	}
	return len(text) - len(rest)
}

func (g *groups) endGroup() error {
	digits, prefixed := g.digits, g.prefixed
	g.digits = 0
	g.prefixed = false
	if g.width == 0 || digits == 0 || digits == g.width {
		return nil
	}
	if g.strict || prefixed || digits > g.width {
		return errUneven
	}
	g.short = true
	return nil
}
