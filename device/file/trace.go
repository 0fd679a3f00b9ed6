package file

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rbglab/device"
	"rbglab/device/internal/codes"
	"rbglab/internal/base/advice"
	"rbglab/internal/format/rows"
)

// blockSamples is the most samples handed over at once; their codes stay in the cache.
const blockSamples = 32 << 10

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
	open func() func() (block, error)
}

// block is a run of samples from one record, as stored. It is valid until the next.
type block struct {
	words []byte
	first bool
}

func (t *trace) note(format string, args ...any) { t.info.AddNote(advice.Textf(format, args...)) }

// setInterval sets the rate, unless the interval is impossible.
func (t *trace) setInterval(seconds float64) {
	t.info.SampleRate = cmp.Or(rows.Rate(seconds), t.info.SampleRate)
}

var channelLabel = regexp.MustCompile(`(?i)^(?:ch|chan|channel|c)? ?([1-9])\b`)

// labelledChannel returns the position, from 1, of the channel that the
// instrument labels with the wanted number, or else that number.
func labelledChannel(want int, labels []string) int {
	i := slices.IndexFunc(labels, func(label string) bool {
		m := channelLabel.FindStringSubmatch(label)
		return m != nil && m[1] == strconv.Itoa(want)
	})
	if i < 0 || strings.HasSuffix(labels[0], "0") { // labels that count from 0 are not an instrument's
		return want
	}
	return i + 1
}

// pickChannel returns the index of the wanted channel.
func (t *trace) pickChannel(want int, labels []string) (int, error) {
	i := max(labelledChannel(want, labels), 1) - 1
	if i >= len(labels) {
		return 0, rows.NoChannel(want, len(labels))
	}
	if len(labels) > 1 {
		t.info.AddNote(rows.ChannelNote(i+1, len(labels), labels[i]))
	}
	t.checkMode(labels[i])
	return i, nil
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

func errDamaged(what string) error {
	return fmt.Errorf("the header is damaged (%s): copy or save the file again", what)
}
