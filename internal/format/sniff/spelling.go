package sniff

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rbglab/internal/base/textio"
)

var (
	binaryNumber = regexp.MustCompile(`^0[bB][01]+$`)
	binaryPrefix = regexp.MustCompile(`^\W*0[bB][01]`)
	hexPrefix    = regexp.MustCompile(`^\W*0[xX]`)
	// XxdLine matches a line of xxd. od and hexdump print an offset from 0, and then bytes or words of another width.
	XxdLine = regexp.MustCompile(`^\s*[[:xdigit:]]{4,16}: [[:xdigit:]]{2}`)
	odLine  = regexp.MustCompile(`^\s*(000[[:xdigit:]]{3,13}) +([[:xdigit:]]{2,8})( +[[:xdigit:]]{1,8})*\s*([|>].*)?$`)
)

// Classify finds the spelling of a text from its head, which is whole if the text ends with it.
// A stated spelling, if not Unknown, settles what the content leaves open.
func Classify(head []byte, whole bool, stated Spelling) Text {
	lines := textio.Lines(head)
	if !whole && len(lines) > 0 { // the head may end within a number
		last := &lines[len(lines)-1]
		end := bytes.LastIndexAny(*last, " \t,;")
		if len(*last) < LongestItem && len(lines) > 1 {
			*last = nil
		} else if end >= 0 && len(*last)-end < LongestItem {
			*last = (*last)[:end+1]
		}
	}
	if t, ok := classifyDieharder(lines); ok {
		return t
	}
	if t, ok := classifyDump(lines); ok && stated != Digits && stated != Decimal {
		return t
	}
	t := below(Unknown, lines, madeOf(func(n characters) int { return n.hex() + n.signs }))
	body := dataLines(lines[len(t.Title):])
	if len(body) == 0 {
		return Text{Spelling: Empty}
	}
	decimalComma := HasDecimalCommas(body)
	mayBeDigits := stated == Unknown || stated == Digits
	levels := classifyLevels(lines, body, decimalComma)
	if levels.Spelling != Unknown && mayBeDigits || levels.Spelling == Signs && stated == Decimal {
		return levels
	}
	if mayBeDigits && Share(t.Groups, binaryNumber.Match) > 0.9 {
		t = below(Binary, lines, binaryPrefix.Match).withGroupDigits(len("0b"))
		t.Unpadded = t.Ragged()
		return t
	}
	if t, ok := classifyBase64(lines, stated); ok {
		return t
	}
	n := count(body...)
	// Decimal numbers are hex too. Random hex has 6 letters in 16, and no points or signs.
	isHex := n.nearlyAll(n.hex()) && n.signs*100 <= n.all && (10*n.hexLetters >= n.all || hexPrefix.Match(body[0]))
	switch {
	case stated == Digits, stated == Unknown && n.nearlyAll(n.bits) && n.signs*20 <= n.all && !areSmallIntegers(t.Groups):
		return classifyDigits(lines)
	case stated == Hex, stated == Unknown && isHex:
		return classifyHex(lines)
	case stated == Decimal, n.nearlyAll(n.hex() + n.signs):
		isRow := madeOf(func(n characters) int { return n.digits + n.signs })
		t = below(Decimal, lines, func(line []byte) bool { return isRow(line) || scientific.Match(line) })
		if t.DecimalComma = decimalComma; decimalComma {
			t.Groups = fields(dataLines(lines[len(t.Title):]), betweenNumbers(true))
		}
		return t
	}
	return Text{}
}

var scientific = regexp.MustCompile(`^\W*\d\.\d+[eE]\+\d`)

// areSmallIntegers knows short numbers among which a 2 or a 3 is too common for damage.
func areSmallIntegers(groups [][]byte) bool {
	return len(groups) >= 100 && Share(groups, func(g []byte) bool {
		return len(g) <= 4 && count(g).digits == len(g) && count(g).bits < len(g)
	}) > 0.03
}

func classifyDump(lines [][]byte) (Text, bool) {
	startsDump := func(line []byte) bool {
		if len(line) >= LongestItem {
			return false
		}
		m := odLine.FindSubmatch(line)
		return m != nil && len(m[1]) != len(m[2]) || XxdLine.Match(line)
	}
	t := below(Dump, lines, startsDump)
	first := lines[len(t.Title):min(len(t.Title)+3, len(lines))]
	// Bits in uneven groups may pass for one line of od, but its next offsets have a 2 or a *.
	n := count(first...)
	return t, len(first) > 0 && startsDump(first[0]) && n.bits != n.all
}

func classifyDigits(lines [][]byte) Text {
	t := below(Digits, lines, madeOf(func(n characters) int { return n.bits }))
	top, groups := len(t.Title), t.Groups
	if len(groups) <= 8 {
		return t
	}
	// Above single digits, "1000000" is their count.
	isLong := func(group []byte) bool { return len(group) > 1 }
	if len(groups) > 16 && isLong(groups[0]) && len(groups[0]) < 16 && !slices.ContainsFunc(groups[1:], isLong) &&
		len(fields(lines[top:top+1], Separators)) == 1 {
		t.Title = lines[:top+1]
		return t
	}
	hasLeadingZero := func(group []byte) bool { return group[0] == '0' && isLong(group) }
	t.Unpadded = t.Ragged() && !slices.ContainsFunc(groups[1:], hasLeadingZero) && Share(groups, isLong) > 0.25
	return t
}

// Ragged reports whether the groups differ in length, other than the first and last, where a log may be cut.
func (t Text) Ragged() bool {
	if len(t.Groups) <= 8 {
		return false
	}
	inner := t.Groups[1 : len(t.Groups)-1]
	return len(slices.MinFunc(inner, byLength)) < len(slices.MaxFunc(inner, byLength))
}

func byLength(a, b []byte) int { return len(a) - len(b) }

var wholeWithComma = regexp.MustCompile(`^[-+]?\d+,(0+|\d+[eE][-+]\d+)$`)

// HasDecimalCommas reports whether the commas of some lines lie within numbers. "1,0" alone may
// be two bits, but not if every comma is followed by zeros, or if something else separates the cells.
func HasDecimalCommas(lines [][]byte) bool {
	lines = dataLines(lines[:min(len(lines), 400)])
	hasCommas := func(text []byte) bool { return bytes.Contains(text, []byte(",")) }
	if !slices.ContainsFunc(lines, hasCommas) {
		return false
	}
	groups := slices.DeleteFunc(fields(lines, betweenNumbers(true)), func(g []byte) bool { return !hasCommas(g) })
	separated := Share(lines, func(line []byte) bool { return bytes.ContainsAny(bytes.Trim(line, " \t;"), ";\t") })
	return len(groups) >= 16 && Share(groups, wholeWithComma.Match) > 0.99 ||
		separated > 0.5 && Share(groups, commaNumber.Match) > 0.9
}

var commaNumber = regexp.MustCompile(`^[-+]?[\d:]+,\d+([eE][-+]?\d+)?$`)

func betweenNumbers(decimalComma bool) string {
	if decimalComma {
		return strings.ReplaceAll(Separators, ",", "")
	}
	return Separators
}

var signNumber = regexp.MustCompile(`^[-+]?1([.,]0*)?([eE][-+]?0+)?$`)

// classifyLevels looks for −1 and +1, or for 0 and 1 with decimals: "1.0", "1.000e+00", "1,00".
func classifyLevels(lines, body [][]byte, decimalComma bool) Text {
	between := betweenNumbers(decimalComma)
	groups := fields(body, between)
	first := groups[:min(len(groups), 1000)]
	decimals := Share(groups, func(group []byte) bool { return len(group) > 1 && isBitNumber(group) })
	spelling, isLevel := Signs, signNumber.Match
	if Share(first, at(0, "-1")) == 0 || Share(first, isLevel) < 0.98 {
		if decimals == 0 || Share(groups, isBitNumber) < 0.9 {
			return Text{}
		}
		// Over numbers that all have decimals, a bare "0" is the title that pandas gives a column.
		spelling = BitNumbers
		isLevel = func(cell []byte) bool { return isBitNumber(cell) && (len(cell) > 1 || decimals < 0.9) }
	}
	t := below(spelling, lines, func(line []byte) bool {
		return Share(fields([][]byte{line}, between), isLevel) >= 0.75
	})
	t.DecimalComma = decimalComma
	return t
}

// isBitNumber accepts one 0 or 1 as a number, but not a run of digits such as "001".
func isBitNumber(token []byte) bool {
	v, err := strconv.ParseFloat(strings.Replace(string(token), ",", ".", 1), 64)
	return err == nil && (v == 0 || v == 1) && !at(0, "00", "01")(token)
}

func classifyHex(lines [][]byte) Text {
	t := below(Hex, lines, madeOf(characters.hex))
	data := dataLines(lines[len(t.Title):])
	if len(data) > 0 && hexPrefix.Match(data[0]) {
		return t.withGroupDigits(len("0x"))
	}
	// A title such as "ADC" or "2024" is hex too, but much shorter than the lines below it.
	if len(data) > 3 && len(data[0]) <= 8 && len(data[1]) >= 16 {
		t.Title = lines[:len(t.Title)+1]
		t.Groups = t.Groups[len(fields(data[:1], Separators)):]
	}
	const widestNumber = 32
	t = t.withGroupDigits(0)
	if t.GroupDigits > widestNumber {
		t.GroupDigits = 0
	}
	return t
}

func (t Text) withGroupDigits(prefix int) Text {
	if len(t.Groups) > 1 {
		t.GroupDigits = len(slices.SortedFunc(slices.Values(t.Groups), byLength)[len(t.Groups)/2]) - prefix
	}
	return t
}

var base64Line = regexp.MustCompile(`^\W?([A-Za-z0-9+/]{4,}|[\w-]{4,})=*\W?\s*$`)

// classifyBase64 looks for lines of one length without blanks, in both cases of letters that hex does not have.
func classifyBase64(lines [][]byte, stated Spelling) (Text, bool) {
	body := dataLines(lines)
	length := len(body[len(body)/2])
	if len(body) == 2 {
		length = max(len(body[0]), length)
	}
	fits := func(line []byte) bool { return len(line) >= length-2 && base64Line.Match(line) }
	if stated != Unknown && stated != Base64 || stated == Unknown && (length < 4 || Share(body, fits) < 0.5) {
		return Text{}, false
	}
	t := below(Base64, lines, func(line []byte) bool { return fits(line) || length >= 16 && len(line) == length })
	text := bytes.Join(t.Groups, nil)
	n := count(text)
	isMixed := bytes.ContainsAny(text, "GHIJKLMNOPQRSTUVWYZ") && bytes.ContainsAny(text, "ghijklmnopqrstuvwyz")
	inQuartets := len(t.Groups) == 1 || len(t.Groups) > 1 && len(t.Groups[0])%4 == 0
	return t, stated == Base64 || len(text) >= 20 && isMixed && inQuartets && n.digits > 0 && 4*n.hex() < 3*n.all
}

var dieharderField = regexp.MustCompile(`^\W*(type|count|numbit)\s*:\s*(\w+)\W*$`)

func classifyDieharder(lines [][]byte) (Text, bool) {
	t := Text{Spelling: Dieharder}
	for i, line := range lines[:min(len(lines), 2*MaxTitleLines)] {
		m := dieharderField.FindSubmatch(line)
		if m == nil {
			continue
		}
		t.Title = lines[:i+1]
		switch value := string(m[2]); string(m[1]) {
		case "type":
			t.Radix = map[string]int{"d": 10, "i": 10, "u": 10, "x": 16, "X": 16, "o": 8, "b": 2}[value]
		case "count":
			t.Count, _ = strconv.Atoi(value)
		case "numbit":
			t.Width, _ = strconv.Atoi(value)
		}
	}
	t.Groups = fields(dataLines(lines[len(t.Title):]), Separators)
	return t, t.Radix != 0 && t.Width >= 1 && t.Width <= 64
}
