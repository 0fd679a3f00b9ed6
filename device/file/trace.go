package file

import (
	"cmp"
	"errors"
	"regexp"
	"strings"

	"rbglab/device"
	"rbglab/device/internal/codes"
	"rbglab/internal/advice"
	"rbglab/internal/format/input"
	"rbglab/internal/format/table"
)

const (
	blockSamples = input.BlockSamples
	// maxChannels limits the channels interleaved in a file.
	maxChannels = 1 << 10
)

var errNoSamples = errors.New("the file holds no samples: check what wrote it")

// trace is one channel of a file, as its parser found it.
type trace struct {
	codes.Source
	info     device.Info // identity, rate and notes
	recorded bool        // a capture's codes, whose width is in info
	endless  bool        // a pipe with no header, which may never end
	raw      bool        // words with no header
	timed    bool        // its records end where time jumps
	digit    float64     // the finest decimal place that a text has printed
	surveyed bool
	// usualBits is the width of the maker's ADCs, where wider codes deserve a note but prove no processing.
	usualBits int

	// open starts a pass. The function that it returns gives blocks, then io.EOF.
	open func() func() (input.Block, error)
}

// setArray makes a the trace's samples, unless the file is plainly too short for it.
func (t *trace) setArray(in *input.Input, a input.Array) error {
	if a.Records == 0 || a.Record(0).Samples == 0 {
		return errNoSamples
	}
	t.setBlocks(in, a)
	return in.Check(a)
}

func (t *trace) setBlocks(in *input.Input, a input.Array) {
	t.Word = a.Word
	t.open = func() func() (input.Block, error) { return in.Blocks(a) }
}

func (t *trace) addNotes(notes []advice.Text) {
	for _, note := range notes {
		t.info.AddNote(note)
	}
}

func (t *trace) note(format string, args ...any) { t.info.AddNote(advice.Textf(format, args...)) }

// setInterval sets the rate, unless the interval is impossible.
func (t *trace) setInterval(seconds float64) {
	t.info.SampleRate = cmp.Or(table.Rate(seconds), t.info.SampleRate)
}

// pickChannel returns the index of the wanted one among an instrument's channels.
func (t *trace) pickChannel(want int, labels []string) (int, error) {
	channels := table.Table{Scope: true}
	for _, label := range labels {
		channels.Columns = append(channels.Columns, table.Column{Titles: []string{label}})
	}
	signal, err := channels.Samples(want)
	t.addNotes(signal.Notes)
	t.checkMode(signal.Title)
	return signal.Column, err
}

func (t *trace) oneChannel(want int) error {
	_, err := t.pickChannel(want, []string{""})
	return err
}

// What a trace may be, other than plain samples.
const (
	mathTrace         = "a math trace"
	envelopeTrace     = "an envelope of minima and maxima"
	averagedTrace     = "an averaged trace"
	interpolatedTrace = "an interpolated trace"
	piecedTrace       = "a trace pieced together from many triggers"
)

var alteredModes = []struct {
	words *regexp.Regexp
	what  string
}{
	{regexp.MustCompile(`(?i)^(math|func|fft|f[1-9]\b)`), mathTrace},
	{regexp.MustCompile(`(?i)\b(env|envelope|(pk|peak) ?(det|detect\w*)|pdet\w*|min ?/? ?max)\b|^peak$`), envelopeTrace},
	{regexp.MustCompile(`(?i)\b(aver|averag\w+|avg)\b|^rms$`), averagedTrace},
	{regexp.MustCompile(`(?i)\b((hi|high)[ -]?res|hres|eres\b)`), "a high-resolution trace, which is averaged"},
	{regexp.MustCompile(`(?i)\binterp(olat\w+)?\b`), interpolatedTrace},
	{regexp.MustCompile(`(?i)\b(equivalent[ -]time|etime)\b`), piecedTrace},
}

// switchedOff matches a mode that a description names only to deny it.
var switchedOff = regexp.MustCompile(`(?i)\b(no|not|non|without)[ -]\w+|\w+[ :=]+(off|none)\b`)

// checkMode looks in an instrument's description of a trace for processing that alters the codes.
func (t *trace) checkMode(description string) {
	description = switchedOff.ReplaceAllString(description, "")
	for _, mode := range alteredModes {
		if mode.words.MatchString(description) && !strings.Contains(t.Altered, mode.what) {
			t.Altered = strings.TrimPrefix(t.Altered+" and "+mode.what, " and ")
		}
	}
}

// cString returns a fixed-width text field without its padding.
func cString(field []byte) string {
	text, _, _ := strings.Cut(string(field), "\x00")
	return strings.TrimSpace(text)
}

func errDamaged(what string) error { return input.Damaged(what) }
