package file

import (
	"errors"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/format/input"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/word"
)

// parsers has the formats that announce themselves. A new one takes a signature
// in package sniff, a row here, and a file format_NAME.go that says where its samples lie.
var parsers = map[sniff.Format]func(in *input.Input, channel int) (*trace, error){
	sniff.Capture:            parseCapture,
	sniff.NumPy:              parseArrays,
	sniff.NPZ:                parseArrays,
	sniff.MATLAB:             parseArrays,
	sniff.MATLAB4:            parseArrays,
	sniff.WAV:                parseWAV,
	sniff.TektronixISF:       parseISF,
	sniff.TektronixWFM:       parseWFM,
	sniff.LeCroyTRC:          parseTRC,
	sniff.KeysightBin:        parseBin,
	sniff.RigolBin:           parseBin,
	sniff.RohdeSchwarzHeader: parseRohdeSchwarz,
	sniff.RohdeSchwarzData:   parseRohdeSchwarz,
}

const formatNames = word.Names + ", " + word.FloatNames + " or text"

// Formats returns the values that [Options.Format] may have.
func Formats() []string { return strings.Split(strings.Replace(formatNames, " or ", ", ", 1), ", ") }

// ErrBits means that a file holds bits, not samples.
var ErrBits = errors.New("this holds bits, not samples")

func errBits() error { return advice.Errorf("%v", ErrBits).Try("give it to %v", advice.TestBits) }

// Recognize reports whether the first few kilobytes of a file, after any gzip
// is undone, show it to be an instrument's waveform or a capture, and names the
// format. Plain columns and NumPy's arrays may as well hold bits, and do not count.
func Recognize(head []byte) (format string, ok bool) {
	c := sniff.Identify(head, -1)
	if parsers[c.Format] != nil && c.Format != sniff.NumPy && c.Format != sniff.NPZ {
		return string(c.Format), true
	}
	format = c.ScopeCSV()
	return format, format != ""
}

// parse reads the header, if there is one. A header overrules o.Format,
// which may come from a profile that was written for other files.
func parse(in *input.Input, o Options) (*trace, error) {
	if err := in.Identify(); err != nil {
		return nil, err
	}
	if len(in.Head) == 0 {
		return nil, errNoSamples
	}
	if in.Format == "" && isRohdeSchwarzData(in) {
		in.Format = sniff.RohdeSchwarzData
	}
	if in.Format == "" {
		return parseHeaderless(in, o)
	}
	if err := in.Refusal(); err != nil {
		return nil, err
	}
	t, err := parsers[in.Format](in, o.Channel)
	if err != nil {
		return nil, err
	}
	t.info.Identity = strings.TrimSuffix(string(in.Format)+", "+t.info.Identity, ", ")
	if o.Format != "" && !o.FinishedBits {
		t.note("%v is ignored: the file has a header", advice.SampleFormat)
	}
	return t, nil
}
