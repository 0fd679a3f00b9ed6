package bitfile

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
	"rbglab/internal/format/sniff"
)

// Evidence is how plainly an input holds bits rather than samples.
type Evidence int

// The degrees of evidence.
const (
	NoSign    Evidence = iota // packed bytes, integers, or anything that is not read
	TwoLevels                 // numbers that are all 0 and 1, or −1 and +1, as a comparator's samples are too
	Spelled                   // runs of digits, hex or base64
)

// Probe looks at an identified input. It goes by the given channel, or else by all columns of data.
func Probe(in *input.Input, channel int) Evidence {
	if in.IsText && isPlainlyDecimal(in.Text) {
		return NoSign
	}
	t, err := try(in, Options{Channel: channel})
	u, isUnsettled := errors.AsType[*unsettled](err)
	switch {
	case isUnsettled && u.sure && errors.Is(err, errUnpadded):
		return Spelled
	case isUnsettled && u.sure && channel == 0:
		return max(TwoLevels, Probe(in, 1))
	case t.Reader == nil || !t.alone:
		return NoSign
	case t.evidence == TwoLevels && (err != nil || t.isConstant()):
		return NoSign // a count of rare events, or a signal that starts flat
	}
	return t.evidence
}

// isPlainlyDecimal spares most tables of samples the trial: their last lines have only numbers, and few
// that could be bits.
func isPlainlyDecimal(text []byte) bool {
	const sample = 32
	lines := textio.Lines(text[max(len(text)-4096, 0):])
	if len(lines) <= sample || bytes.Contains(text, []byte("numbit")) {
		return false
	}
	split, others := newSplitter(false), 0
	for _, line := range lines[len(lines)-sample:] {
		if slices.ContainsFunc(split.split(nil, line), func(f field) bool {
			return matches(bitCell, f.in(line)) || !matches(numberCell, f.in(line))
		}) {
			others++
		}
	}
	return others < sample/8
}

var errLongHeader = errors.New("the bits begin below a header that is too long: " +
	"cut it to under 64 KiB, and 32 lines other than comments")

// hasLongHeader reports whether a file plainly holds bits further down, and no line within the limits is like theirs.
func hasLongHeader(in *input.Input, channel int) bool {
	const farthest, sample = 4 << 20, 32
	if !in.IsText || in.IsPipe() {
		return false
	}
	text, _ := io.ReadAll(io.LimitReader(in.OpenText(func([]byte) {}), farthest)) // what has been read will do
	lines := textio.Lines(text[max(len(text)-textio.HeadSize, 0):])
	if len(lines) < sample {
		return false
	}
	last := bytes.Join(lines[len(lines)-sample:len(lines)-1], []byte("\n"))
	isLike := func(line []byte) bool {
		usual := len(last) / sample
		return 2*len(line) > usual && len(line) <= 2*usual && len(bytes.Trim(line, string(last))) == 0
	}
	top := slices.DeleteFunc(textio.Lines(in.Text), sniff.IsBlankOrComment)
	below := input.New(bytes.NewReader(last), "")
	defer below.Close()
	return !slices.ContainsFunc(top[:min(len(top), sniff.MaxTitleLines+1)], isLike) &&
		below.Identify() == nil && Probe(below, channel) != NoSign
}

func (t trial) isConstant() bool {
	for i := range t.length {
		if bitpack.Bit(t.packed, i) != bitpack.Bit(t.packed, 0) {
			return false
		}
	}
	return true
}

// ForSymbols is FromInput for a caller that cuts the bits into symbols of o.SymbolBits. Where that is not
// the width of the input's own numbers, as for single or packed bits, the input is read without it.
func ForSymbols(in *input.Input, o Options) (*Reader, error) {
	plain := o
	plain.SymbolBits = 0
	if err := plain.check(); err != nil {
		return nil, err
	}
	if o.SymbolBits == 0 || plain.Format == "packed" || hasNoSymbols(in, plain, o.SymbolBits) {
		o = plain
	}
	return FromInput(in, o)
}

// hasNoSymbols reports whether an input reads as bits, and makes no sense as numbers of a width.
func hasNoSymbols(in *input.Input, o Options, width int) bool {
	const fewSymbols = 64 // a later byte that is too large is damage, and no sign of packed bits
	plain, err := try(in, o)
	if err != nil {
		return false
	}
	o.SymbolBits = width
	wide, err := try(in, o)
	switch plain.evidence {
	case TwoLevels:
		return true
	case Spelled:
		return err != nil || wide.doubtful
	}
	return !plain.doubtful && err != nil && wide.Reader != nil && wide.length < fewSymbols*width
}
