package bitfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"

	"rbglab/internal/textio"
)

// A character's class is 0 for a separator, or made of these.
const (
	isOne   = 1
	isBit   = 2
	isOther = 4
)

var classes = func() (classes [256]byte) {
	for c := range classes {
		if strings.IndexByte(separators, byte(c)) < 0 {
			classes[c] = isOther
		}
	}
	classes['0'], classes['1'] = isBit, isBit|isOne
	return classes
}()

// scanDigits is the syntax of the characters 0 and 1, with any separators.
func scanDigits(text []byte, _ bool, out *sink) (int, error) {
	rest := text
	for ; len(rest) >= 16; rest = rest[16:] {
		a, b := binary.LittleEndian.Uint64(rest)^'0'*eachByte, binary.LittleEndian.Uint64(rest[8:])^'0'*eachByte
		if (a|b)&^eachByte == 0 {
			out.put(gather(a)<<8|gather(b), 16)
			continue
		}
		// No branch depends on a character, because neither bits nor line lengths can be predicted.
		var bits, count, seen uint64
		for _, c := range rest[:16] {
			class := uint64(classes[c])
			n := class >> 1 & 1
			bits, count, seen = bits<<n|class&isOne, count+n, seen|class
		}
		if seen&isOther != 0 {
			break
		}
		out.put(bits, uint(count))
	}
	for ; len(rest) > 0 && classes[rest[0]] != isOther; rest = rest[1:] {
		class := classes[rest[0]]
		out.put(uint64(class&isOne), uint(class>>1))
	}
	return len(text) - len(rest), nil
}

// numbers is the syntax of 0 and 1 written as floating-point numbers, as numpy.savetxt does.
type numbers struct {
	decimalComma bool
	spelling     [2][]byte // of the last 0 and 1, which saves parsing the next
}

func (n *numbers) inNumber(c byte) bool {
	return '0' <= c && c <= '9' || c == '.' || c == '+' || c == '-' || c == 'e' || c == 'E' || c == ',' && n.decimalComma
}

func (n *numbers) scan(text []byte, final bool, out *sink) (int, error) {
	for at := 0; at < len(text); {
		if !n.inNumber(text[at]) {
			if !isSeparator(text[at]) {
				return at, nil
			}
			at++
			continue
		}
		bit := text[at] & 1
		end := at + 1
		if bytes.HasPrefix(text[at:], n.spelling[bit]) {
			end = at + len(n.spelling[bit])
		}
		for end < len(text) && n.inNumber(text[end]) {
			end++
		}
		if end == len(text) && !final {
			return at, nil
		}
		if token := text[at:end]; !bytes.Equal(token, n.spelling[bit]) {
			var ok bool
			if bit, ok = parseBit(token); !ok {
				return at, fmt.Errorf("%s is not 0 or 1: if these are samples, %s", textio.Quote(token), useExtract)
			}
			n.spelling[bit] = append(n.spelling[bit][:0], token...)
		}
		out.put(uint64(bit), 1)
		at = end
	}
	return len(text), nil
}

// parseBit accepts one 0 or 1 as a number, but not a run of digits such as "001".
func parseBit(token []byte) (bit byte, ok bool) {
	v, err := strconv.ParseFloat(strings.Replace(string(token), ",", ".", 1), 64)
	if err != nil || v != 0 && v != 1 || bytes.HasPrefix(token, []byte("00")) || bytes.HasPrefix(token, []byte("01")) {
		return 0, false
	}
	return byte(v), true
}
