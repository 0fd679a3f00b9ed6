package file

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"rbglab/device"
	"rbglab/internal/npy"
	"rbglab/internal/textio"
)

// blockSamples is the most samples handed over at once; their codes stay in the cache.
const blockSamples = 32 << 10

var errNoSamples = errors.New("the file holds no samples: check what wrote it")

// meaning is what a format's numbers are.
type meaning int

const (
	maybePadded meaning = iota // integers may be padded codes; fractions are volts
	plainCodes                 // integers are codes as they stand; fractions are volts
	volts                      // even if they happen to be integers
	recorded                   // a capture's codes, of known width
)

// trace is one channel of a file, as its parser found it.
type trace struct {
	info    device.Info // identity, rate and notes
	holds   meaning
	word    npy.Type // how a binary format stores a sample
	adcBits int      // the ADC's width, if the header gives it
	altered string   // what it is, such as "an envelope trace", if not plain samples
	endless bool     // a pipe with no header, which may never end
	digit   float64  // the finest decimal place that a text has printed so far

	// open starts a pass. The function that it returns gives blocks, then io.EOF.
	open func() func() (block, error)
}

// block is a run of samples from one record, valid until the next.
type block struct {
	words  []byte    // as stored, if the trace hasWords
	values []float64 // otherwise
	first  bool
}

// hasWords reports whether samples are narrow enough to convert by table.
func (t *trace) hasWords() bool { return t.word.Size == 1 || t.word.Size == 2 }

func (t *trace) note(format string, args ...any) {
	t.info.Notes = append(t.info.Notes, fmt.Sprintf(format, args...))
}

// setInterval sets the rate, less the digits that come from storing the interval as a float32.
func (t *trace) setInterval(seconds float64) {
	if rate := 1 / seconds; rate > 0 && !math.IsInf(rate, 0) {
		t.info.SampleRate, _ = strconv.ParseFloat(strconv.FormatFloat(rate, 'e', 6, 64), 64)
	}
}

var channelLabel = regexp.MustCompile(`(?i)^(?:ch|chan|channel|c)? ?([1-9])\b`)

// pickChannel returns the index of the wanted channel: the one that the
// instrument labels with that number, or else the one at that position.
func (t *trace) pickChannel(want int, labels []string) (int, error) {
	at := max(want, 1) - 1
	var numbered []int
	for i, label := range labels {
		if m := channelLabel.FindStringSubmatch(label); m != nil && m[1] == strconv.Itoa(want) {
			numbered = append(numbered, i)
		}
	}
	// Labels that count from 0 are not an instrument's.
	if len(numbered) > 0 && !strings.HasSuffix(labels[0], "0") {
		at = numbered[0]
	}
	if at >= len(labels) {
		return 0, fmt.Errorf("there is no channel %d: the file has %d, so give --channel up to that", want, len(labels))
	}
	label := ""
	if labels[at] != "" {
		label = " (" + textio.Quote([]byte(labels[at])) + ")"
	}
	if len(labels) > 1 {
		t.note("reading channel %d of %d%s: --channel picks another", at+1, len(labels), label)
	}
	t.checkMode(labels[at])
	return at, nil
}

var alteredModes = []struct {
	words *regexp.Regexp
	what  string
}{
	{regexp.MustCompile(`(?i)^(math|func|fft|f[1-9]\b)`), "a math trace"},
	{regexp.MustCompile(`(?i)\b(env|envelope|(pk|peak) ?(det|detect))\b`), "an envelope of minima and maxima"},
	{regexp.MustCompile(`(?i)\baverage\b`), "an averaged trace"},
	{regexp.MustCompile(`(?i)\b(hi|high)[ -]?res`), "a high-resolution trace, which is averaged"},
}

// checkMode looks in an instrument's description of a trace for processing that alters the codes.
func (t *trace) checkMode(description string) {
	for _, mode := range alteredModes {
		if mode.words.MatchString(description) && !strings.Contains(t.altered, mode.what) {
			t.altered = strings.TrimPrefix(t.altered+" and "+mode.what, " and ")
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
