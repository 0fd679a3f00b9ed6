package file

import (
	"regexp"
	"slices"
	"strings"
)

// csvVendors knows each maker's CSV by a line of its header.
var csvVendors = []struct {
	name string
	line *regexp.Regexp
}{
	{"Rigol CSV", regexp.MustCompile(`(?im)^\W*(X|Time\(s\))[",;\t ]+(CH\d|MATH)`)},
	{"Keysight CSV", regexp.MustCompile(`(?im)^\W*x-axis\W`)},
	{"LeCroy CSV", regexp.MustCompile(`(?im)^\W*(LECROY|Time\W+Ampl\W*$)`)},
	{"Siglent CSV", regexp.MustCompile(`(?im)^\W*(Record Length\W+Analog|Source\W+CH\d.*\s+\W*Second\W+V)`)},
	{"Tektronix CSV", regexp.MustCompile(`(?im)^\W*(Record Length\W+\d|Model\W+(DPO|MSO|MDO|TBS|TDS))`)},
}

// csvVendor names the format of a scope's CSV, or returns "".
func csvVendor(text []byte) string {
	top := strings.ReplaceAll(string(text[:min(len(text), 2048)]), "\r", "\n")
	for _, v := range csvVendors {
		if v.line.MatchString(top) {
			return v.name
		}
	}
	return ""
}

// setting returns the value after the first of the names that starts a line.
// A Tektronix TDS writes its settings beside the first rows, not above them.
func (l *layout) setting(names ...string) string {
	const besideRows = 20
	for _, cells := range slices.Concat(l.header, l.rows[:min(len(l.rows), besideRows)]) {
		if len(cells) >= 2 && slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, string(cells[0])) }) {
			return string(cells[1])
		}
	}
	return ""
}

// numericSetting returns 0 where there is none. Siglent puts a label and a colon before the number.
func (l *layout) numericSetting(name string) float64 {
	value := l.setting(name)
	v, _, _ := number([]byte(value[strings.LastIndexByte(value, ':')+1:]))
	return v
}

// increment returns the interval that a Rigol writes under the title "Increment", or 0.
func (l *layout) increment() float64 {
	for i, cells := range l.header {
		column := slices.IndexFunc(cells, func(cell []byte) bool { return strings.EqualFold(string(cell), "Increment") })
		for _, below := range l.header[i+1:] {
			if column >= 0 && len(below) > column {
				return valueAt(below, column)
			}
		}
	}
	return 0
}

var slowTDS = regexp.MustCompile(`^TDS ?[12]0\d\d`)

// readSettings takes from a scope's header what it says of the trace.
func (t *trace) readSettings(l *layout, channels int) {
	t.setInterval(l.numericSetting("Sample Interval"))
	t.setInterval(l.increment())
	t.checkMode(l.setting("Pt Fmt", "Point Format"))
	t.checkMode(l.setting("Acquisition Mode", "Acquire Mode"))
	if channels == 1 {
		t.checkMode(l.setting("Source"))
	}
	model := l.setting("Model", "Model Number")
	if model != "" {
		t.info.Identity += ", " + model
	}
	if slowTDS.MatchString(model) && t.info.SampleRate > 2e9 {
		t.note("the rate is above the 2 GS/s of this family's ADCs, so the trace is probably interpolated: use a slower timebase")
	}
}

// checkRows compares the number of rows with what the header leads one to expect.
func (t *trace) checkRows(l *layout, rows int64) {
	want := l.numericSetting("Record Length")
	if l.setting("Segments") != "" {
		for _, cells := range l.header {
			if len(cells) >= 4 && string(cells[2]) == "SegmentSize" {
				want = valueAt(cells, 1) * valueAt(cells, 3)
			}
		}
	}
	if float64(rows) < want {
		t.note("the header announces %.0f samples, but there are %d: the file may be cut short", want, rows)
	}
	if strings.HasPrefix(t.info.Identity, "Rigol") && (rows == 600 || rows == 1200) {
		t.note("%d points is a Rigol's screen, which may be resampled: save the memory for true codes", rows)
	}
}
