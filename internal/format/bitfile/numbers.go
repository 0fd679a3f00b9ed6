package bitfile

import (
	"bytes"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// symbols makes bits of numbers of one width.
type symbols struct {
	width    uint
	lsbFirst bool
	signs    bool // the numbers are −1 for 0, and +1
}

const signsAreBits = "with -1 for 0"

// put appends a number, in two's complement if it is negative. It reports whether the number fits.
func (s symbols) put(v uint64, negative bool, out *sink) bool {
	if s.signs {
		if v != 1 && (!negative || v != math.MaxUint64) {
			return false
		}
		out.put(^v>>63, 1)
		return true
	}
	unused := 64 - s.width
	if negative && (s.width == 1 || int64(v<<unused)>>unused != int64(v)) || !negative && v<<unused>>unused != v {
		return false
	}
	v = v << unused >> unused
	if s.lsbFirst {
		v = bits.Reverse64(v) >> unused
	}
	if s.width > 32 {
		out.put(v>>32, s.width-32)
	}
	out.put(v&math.MaxUint32, min(s.width, 32))
	return true
}

func (s symbols) misfit(number string) error {
	if s.signs {
		return advice.Errorf("%s is not -1 or +1", number).Try("%v", useExtract)
	}
	if s.width == 1 {
		return advice.Errorf("%s is not 0 or 1", number).Try("%v", useExtract)
	}
	return advice.Errorf("%s is no whole number of %d bits", number, s.width).Try("check %v", advice.SymbolBits)
}

// numbers is the syntax of whole numbers, each a symbol. A decimal one may be
// written with a point and an exponent, as numpy.savetxt does.
type numbers struct {
	symbols
	radix        int
	decimalComma bool
	announced    int // how many numbers there should be at least

	seen int
	last [2]parsedNumber // the last even and odd number with a point, which saves parsing the next
}

type parsedNumber struct {
	text  []byte
	value uint64
}

func (n *numbers) inNumber(c byte) bool {
	return nibbles[c] != notHex || c == '.' || c == '+' || c == '-' || c|0x20 == 'x' || c == ',' && n.decimalComma
}

func (n *numbers) scan(text []byte, final bool, out *sink) (int, error) {
	for at := 0; at < len(text); {
		if c := text[at]; !n.inNumber(c) {
			if !isSeparator(c) {
				return at, nil
			}
			at++
			continue
		}
		end := at + 1
		if last := n.last[text[at]&1].text; len(last) > 0 && bytes.HasPrefix(text[at:], last) {
			end = at + len(last)
		}
		for end < len(text) && n.inNumber(text[end]) {
			end++
		}
		if end == len(text) && !final {
			return at, nil
		}
		token := text[at:end]
		v, negative, ok := n.parse(token)
		if !ok || !n.put(v, negative, out) {
			return at, n.misfit(textio.Quote(token))
		}
		n.seen++
		at = end
	}
	if final && n.seen < n.announced {
		return len(text), fmt.Errorf("the file ends after %d of the %d numbers that it announces: "+
			"copy it again, or correct its count", n.seen, n.announced)
	}
	return len(text), nil
}

func (n *numbers) parse(token []byte) (v uint64, negative, ok bool) {
	last := &n.last[token[0]&1]
	if bytes.Equal(token, last.text) {
		return last.value, false, true
	}
	if n.width == 1 && len(token) > 1 && token[0] == '0' && nibbles[token[1]] < 10 {
		return 0, false, false // a run of bits
	}
	digits, negative := bytes.CutPrefix(bytes.TrimPrefix(token, []byte("+")), []byte("-"))
	if len(digits) > 2 && digits[0] == '0' && digits[1]|0x20 == prefixes[n.radix] {
		digits = digits[2:]
	}
	v, err := strconv.ParseUint(string(digits), n.radix, 64)
	if err != nil {
		// From 2^53 on, or with fewer digits than it has places, a float has lost its low bits.
		f, err := strconv.ParseFloat(strings.Replace(string(digits), ",", ".", 1), 64)
		mantissa := bytes.IndexAny(digits, "eE")
		if err != nil || n.radix != 10 || f != math.Trunc(f) || f < 0 || f >= 1<<53 ||
			mantissa >= 0 && f >= math.Pow10(max(mantissa-1, 1)) {
			return 0, false, false
		}
		v = uint64(f)
		if !negative {
			*last = parsedNumber{text: append(last.text[:0], token...), value: v}
		}
	}
	if negative && v != 0 {
		return -v, true, v <= 1<<63
	}
	return v, false, true
}

// prefixes has the letter that may follow a 0 before a number's digits.
var prefixes = [17]byte{2: 'b', 16: 'x'}

// survey returns how many bits the groups need as numbers, and how much of that range they span.
// The width is 0 unless nearly all are whole numbers.
func (n numbers) survey(groups [][]byte) (width int, used float64) {
	var highest uint64
	var whole, sign int
	for _, group := range groups {
		if v, negative, ok := n.parse(group); ok {
			whole++
			if negative {
				v = ^v
				sign = 1
			}
			highest = max(highest, v)
		}
	}
	if 10*whole < 9*len(groups) || whole == 0 {
		return 0, 0
	}
	width = max(bits.Len64(highest), 1)
	return width + sign, (float64(highest) + 1) / math.Ldexp(1, width)
}
