package file

import (
	"bytes"
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/rows"
	"rbglab/internal/format/table"
)

// textHeader is the settings above a table: a line each, with a tab between cells whatever the file had.
type textHeader string

func newTextHeader(l *rows.Layout) textHeader {
	const besideRows = 20 // a Tektronix TDS writes its settings beside the first rows, not above them
	const ends = 500      // the middle of a longer header lists segments
	header := l.Header
	if len(header) > 2*ends {
		header = slices.Concat(header[:ends], header[len(header)-ends:])
	}
	var text []byte
	for _, cells := range slices.Concat(header, l.Rows[:min(len(l.Rows), besideRows)]) {
		text = append(text, bytes.Join(cells, []byte("\t"))...)
		text = append(text, '\n')
	}
	return textHeader(bytes.ReplaceAll(text, []byte(`"`), nil))
}

// numberSetting matches one of the names, perhaps a unit in brackets or Siglent's "CH1:", a number, and perhaps a unit.
func numberSetting(names string) *regexp.Regexp {
	return regexp.MustCompile(`(?m)(?:^|[\t,;#%] *)(?i:` + strings.ReplaceAll(names, " ", `[\t _]?`) + `)` +
		`[\t ]*(?:[(\[](\S+)[)\]])?[\t :=,;]+(?:\pL\w*:)?` +
		`(\+?\d*[.,]?\d+(?:[eE][-+]?\d+)?)[\t ]*([\pL/]*|\d{3}\b)(?:$|[\t,; ])`)
}

var (
	intervalSetting = numberSetting(`(?:sampl(?:e|ing)|time) (?:interval|period|step)|[xt] inc(?:r|rement)?|` +
		`delta [xt]|dt|h resolution`)
	rateSetting   = numberSetting(`sampl(?:e|ing) (?:rate|freq(?:uency)?)|rate|fs`)
	lengthSetting = numberSetting(`(?:record|memory) length|points|samples`)
	segments      = regexp.MustCompile(`(?m)^Segments\t(\d+)\tSegmentSize\t(\d+)`)
	modelSetting  = regexp.MustCompile(`(?im)^Model(?: Number)?\t([^\t\n]+)`)
	sourceSetting = regexp.MustCompile(`(?im)^Source\t([^\t\n]+)`)
	modeSetting   = regexp.MustCompile(
		`(?im)(?:^[#%\t ]*(?:type|mode|acquisition|acquire|processing|pt fmt|point format)|` +
			`\b(?:acq\w*|sampl\w+|waveform|data)[\t _]?(?:type|mode))[\t ]*[\t:=,;]([^\n]+)`)
	switchSetting = regexp.MustCompile(`(?im)^[#%\t ]*(averag(?:e|es|ed|ing)|interpolat(?:ed|ion))[\t :=,;]+` +
		`(?:on|true|yes|[2-9]|[1-9]\d+)\t*$`)
	channelLine     = regexp.MustCompile(`(?im)^[#%\t ]*(?:ch|channel)[\t ]?([1-9])[\t ]*:.*$`)
	zeroSpanSetting = regexp.MustCompile(`(?im)^[#%\t ]*(span[\t :=,;]+0([.,]0+)?\b[^.,]|` +
		`time\b[^\d\n]*(\pL\d\b[^\d\n]*)*$)`)
	slowTDS = regexp.MustCompile(`^TDS ?[12]0\d\d`)
)

func (h textHeader) text(setting *regexp.Regexp) string {
	if m := setting.FindStringSubmatch(string(h)); m != nil {
		return m[1]
	}
	return ""
}

// number returns a setting in its base unit, or 0 if there is none or its unit is unknown.
func (h textHeader) number(setting *regexp.Regexp) float64 {
	m := setting.FindStringSubmatch(string(h))
	if m == nil {
		return 0
	}
	if unit := cmp.Or(m[3], m[1]); unit != "" && unit != "Points" {
		return rows.Number(m[2]) * table.Scale(unit)
	}
	return rows.Number(m[2])
}

// increment returns the interval that a Rigol writes under the title "Increment", or 0.
func (h textHeader) increment() float64 {
	lines := slices.DeleteFunc(strings.Split(string(h), "\n"), func(line string) bool { return line == "" })
	for i := 1; i < len(lines); i++ {
		column := slices.Index(strings.Split(strings.ToLower(lines[i-1]), "\t"), "increment")
		if below := strings.Split(lines[i], "\t"); column > 0 && column < len(below) {
			return rows.Number(below[column])
		}
	}
	return 0
}

// otherKinds has the settings by which a table says that it is no record in time.
var otherKinds = []struct {
	kind    string
	setting *regexp.Regexp
}{
	{table.IQ, regexp.MustCompile(`(?im)^[#%\t ]*(IQ_\w+\t.*|` +
		`(\w+[\t _])?(type|format|mode)[\t :=,;]+(I/?Q|complex)\b.*)`)},
	{table.Spectrum, regexp.MustCompile(`(?im)^[#%\t ]*(` +
		`(x|x.axis|horizontal|!? ?freq)[\t _-]?(units?|dimension)[\t :=,;]+([kMG]?Hz|frequency)|` +
		`start[\t _](freq|frequency|wl|wavelength)|` +
		`(\w+[\t _])?(type|mode|domain)[\t :=,;]+(spectrum|frequency|fft)|rbw|resolution bandwidth)\b.*`)},
}

func (h textHeader) checkKind() error {
	// An analyser at zero span has a bandwidth too, but records in time.
	zeroSpan := zeroSpanSetting.MatchString(string(h))
	for _, other := range otherKinds {
		if line := other.setting.FindString(string(h)); line != "" && (other.kind != table.Spectrum || !zeroSpan) {
			return table.NotInTime(other.kind, "its header has "+textio.Quote([]byte(line)))
		}
	}
	return nil
}

// describe takes from the header what it says of the trace.
func (h textHeader) describe(t *trace, signal *rows.Signal) {
	t.setInterval(signal.Interval)
	// Stamps are rounded, but a table may also have been thinned out since its header was written.
	stated := cmp.Or(h.increment(), h.number(intervalSetting), 1/h.number(rateSetting))
	if signal.Interval == 0 || math.Abs(stated/signal.Interval-1) < 0.1 || t.isScopeTable() {
		t.setInterval(stated)
	}
	h.checkModes(t, signal)
	model := h.text(modelSetting)
	if model != "" && t.isScopeTable() {
		t.info.Identity += ", " + model
	}
	if slowTDS.MatchString(model) && t.info.SampleRate > 2e9 {
		t.note("the rate is above the 2 GS/s of this family's ADCs, so the trace is probably interpolated: " +
			"use a slower timebase")
	}
}

func (t *trace) isScopeTable() bool { return !strings.HasPrefix(t.info.Identity, "text") }

func (h textHeader) checkModes(t *trace, signal *rows.Signal) {
	t.checkMode(signal.Title)
	if signal.Channels == 1 {
		t.checkMode(h.text(sourceSetting))
	}
	// Digilent gives each channel a line, and Infiniium a cell.
	own := strconv.Itoa(signal.Channel)
	if m := table.ChannelLabel.FindStringSubmatch(signal.Title); m != nil {
		own = m[1]
	}
	settings := channelLine.ReplaceAllStringFunc(string(h), func(line string) string {
		if channelLine.FindStringSubmatch(line)[1] != own {
			return ""
		}
		return line
	})
	modes := modeSetting.FindAllStringSubmatch(settings, -1)
	for _, m := range modes {
		values := strings.Split(strings.TrimSpace(m[1]), "\t")
		if len(values) == signal.Channels {
			values = values[signal.Channel-1 : signal.Channel]
		}
		t.checkMode(strings.Join(values, " "))
	}
	if len(modes) == 0 { // beside a mode, a number of averages may be a setting that is not in use
		t.checkMode(h.text(switchSetting))
	}
}

// checkRows compares the number of rows with what the header leads one to expect.
func (h textHeader) checkRows(t *trace, count int64) {
	want := h.number(lengthSetting)
	if m := segments.FindStringSubmatch(string(h)); m != nil {
		want = rows.Number(m[1]) * rows.Number(m[2])
	}
	if float64(count) < want {
		t.note("the header announces %.0f samples, but there are %d: the file may be cut short", want, count)
	}
	if strings.HasPrefix(t.info.Identity, "Rigol") && (count == 600 || count == 1200) {
		t.note("%d points is a Rigol's screen, which may be resampled: save the memory for true codes", count)
	}
}
