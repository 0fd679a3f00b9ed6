package stream

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"rbglab/device"
	"rbglab/device/internal/loss"
)

// maxLine is the longest line of text, in bytes.
const maxLine = 1024

// lines decodes the text of the Arduino plotter: values, each with or without
// "label:", between spaces, tabs or commas.
type lines struct {
	column, columns int
	scale           float64 // 0 for integer codes; else the factor before rounding
	lowest, highest int32

	partial bool // the data begins within a line
	flowing bool // the last line held a code
	values  []float64
}

func notText(r rune) bool { return r < ' ' && r != '\t' && r != '\r' && r != '\n' || r > '~' }

func isSeparator(r rune) bool { return r == ' ' || r == '\t' || r == ',' }

// cutLine splits off the first line, which may end in LF, CR or both.
func cutLine(data []byte) (line, rest []byte, found bool) {
	i := bytes.IndexAny(data, "\r\n")
	if i < 0 {
		return nil, data, false
	}
	return data[:i], data[i+1:], true
}

// appendValues appends the numbers of a line. Words without one are labels.
func appendValues(dst []float64, line []byte) []float64 {
	if len(line) > maxLine || bytes.ContainsFunc(line, func(r rune) bool { return r < ' ' && r != '\t' || r == 0xFFFD }) {
		return dst
	}
	for field := range bytes.FieldsFuncSeq(line, isSeparator) {
		field = field[bytes.LastIndexAny(field, ":=")+1:]
		if len(field) == 0 || field[len(field)-1] > '9' || bytes.ContainsAny(field, "xX_") {
			continue // not "nan", "inf" or hexadecimal either
		}
		if v, err := strconv.ParseFloat(string(field), 64); err == nil {
			dst = append(dst, v)
		}
	}
	return dst
}

// numericRows returns the values of the whole lines of head that have some, and
// whether such lines make up most of it.
func numericRows(head []byte) (rows [][]float64, numeric bool) {
	_, rest, more := cutLine(head) // the first may have begun before the link opened
	size, covered := len(rest), 0
	for more {
		var line []byte
		line, rest, more = cutLine(rest)
		if row := appendValues(nil, line); len(row) > 0 {
			rows, covered = append(rows, row), covered+len(line)+2
		}
	}
	return rows, len(rows) >= 2 && 2*covered > size-len(rest)
}

func learnText(c Config, head []byte, rows [][]float64, final bool) (decoder, device.Info, error) {
	info := device.Info{ADCBits: cmp.Or(c.ADCBits, 16)}
	// A banner may hold a number too, so it takes the last two rows to agree.
	if n := len(rows); !final && (n < 2 || len(rows[n-1]) != len(rows[n-2])) {
		return nil, info, errNeedMore
	} else if n == 0 {
		return nil, info, fmt.Errorf("no line of numbers in %+.24q: %s", head, checkSettings)
	}
	l := &lines{column: max(c.Channel, 1) - 1, columns: usualLength(rows)}
	info.Identity = fmt.Sprintf("stream of text, value %d of %d", l.column+1, l.columns)
	if l.column >= l.columns {
		return nil, info, fmt.Errorf("there is no channel %d: give --channel from 1 to %d", c.Channel, l.columns)
	}
	var values []float64
	for _, row := range rows {
		if len(row) == l.columns {
			values = append(values, row[l.column])
		}
	}
	values = values[len(values)/4:] // past any banner
	info.Signed = slices.Min(values) < 0

	if i := slices.IndexFunc(values, func(v float64) bool { return v != math.Trunc(v) }); i >= 0 {
		if !c.Quantize {
			return nil, info, fmt.Errorf("%g is no ADC code: have the device print the integers, or round with --quantize", values[i])
		}
		// Volts may go either way, and have to leave room for twice the swing so far.
		info.Signed = true
		_, highest := info.Range()
		peak := max(slices.Max(values), -slices.Min(values))
		l.scale = math.Pow(10, math.Floor(math.Log10(max(float64(highest), 1)/(2*peak))))
		l.scale = min(l.scale, decimalScale(values))
		info.Notes = append(info.Notes, fmt.Sprintf("not the ADC's own codes: values times %g, rounded", l.scale))
	} else if c.ADCBits == 0 {
		info.Notes = append(info.Notes, unknownWidth)
	}
	if c.Channel == 0 && l.columns > 1 {
		info.Notes = append(info.Notes, fmt.Sprintf("lines have %d values and the first is read: choose with --channel", l.columns))
	}

	l.lowest, l.highest = info.Range()
	if 10*count(values, func(v float64) bool { _, ok := l.code(v); return !ok }) > len(values) {
		return nil, info, fmt.Errorf("values from %g to %g do not fit %d bits: check --channel and --adc-bits",
			slices.Min(values), slices.Max(values), info.ADCBits)
	}
	return l, info, nil
}

// usualLength returns the commonest number of values in a row; of equals, the latest.
func usualLength(rows [][]float64) (usual int) {
	seen := map[int]int{}
	for _, row := range rows {
		if seen[len(row)]++; seen[len(row)] >= seen[usual] {
			usual = len(row)
		}
	}
	return usual
}

// decimalScale returns the power of ten that makes the last printed digit the
// unit. A larger one would leave low bits that never change.
func decimalScale(values []float64) float64 {
	const mostDecimals = 1e12
	scale := 1.0
	for _, v := range values {
		for scale < mostDecimals && math.Abs(v*scale-math.Round(v*scale)) > 1e-6*math.Abs(v*scale) {
			scale *= 10
		}
	}
	return scale
}

func (l *lines) restart() { l.partial, l.flowing = true, false }

func (l *lines) code(v float64) (int32, bool) {
	if l.scale != 0 {
		v = math.Round(v * l.scale)
	}
	if !(v >= float64(l.lowest) && v <= float64(l.highest)) || v != math.Trunc(v) {
		return 0, false
	}
	return int32(v), true
}

func (l *lines) parse(line []byte) (int32, bool) {
	if l.values = appendValues(l.values[:0], line); len(l.values) != l.columns {
		return 0, false
	}
	return l.code(l.values[l.column])
}

func (l *lines) decode(dst []int32, data []byte, _ bool) ([]int32, int, error) {
	for unread := data; ; {
		line, rest, whole := cutLine(unread)
		if !whole {
			if len(unread) <= maxLine {
				return dst, len(data) - len(unread), nil
			}
			line, rest = unread, nil
		}
		code, ok := l.parse(line)
		switch {
		case l.partial || len(line) == 0:
		case ok:
			dst, l.flowing = append(dst, code), true
		case len(dst) > 0:
			return dst, len(data) - len(unread), nil
		case l.flowing:
			// Even a harmless label may be the banner of a device that has restarted.
			l.flowing, l.partial = false, !whole
			return dst, len(data) - len(rest), loss.Errorf(loss.Other, "garbage: the line %+.24q holds no code from %d to %d", line, l.lowest, l.highest)
		}
		unread, l.partial = rest, !whole
	}
}
