package stream

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"rbglab/device"
	"rbglab/internal/advice"
	"rbglab/internal/format/rows"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/table"
	"rbglab/internal/format/word"
)

// errNeedMore says that the opening of a slow stream is too short to go by.
var errNeedMore = errors.New("more is needed")

var checkSettings = advice.Textf("check %v, %v and %v", advice.Baud, advice.SampleFormat, advice.ADCBits)

// opening is the first bytes of a connection.
type opening struct {
	Config
	head  []byte
	ended bool // the device has fallen silent
}

// reading is what an opening has shown.
type reading struct {
	decoder decoder
	info    device.Info
	skip    int // the bytes of a banner, or of a line that began before the link opened
}

// full reports whether the opening is long enough for anything but a long banner.
func (o opening) full() bool { return o.ended || len(o.head) >= headSize }

// more returns errNeedMore, or err if there is no sense in waiting.
func (o opening) more(err error) error {
	if o.ended || len(o.head) >= 4*headSize {
		return err
	}
	return errNeedMore
}

// learn chooses a decoder.
func (o opening) learn() (reading, error) {
	format, known := word.Parse(cmp.Or(o.Format, "u8"))
	if _, isFloat := word.ParseAny(o.Format); !known && isFloat {
		return reading{}, errors.New("nothing shows where a float begins in a stream: " +
			"have the device send its integer codes")
	} else if !known && o.Format != "text" {
		return reading{}, fmt.Errorf("unknown sample format %q: use %s or text", o.Format, word.Names)
	}
	banner := sniff.Banner(o.head)
	// The latter half is past any banner, or else more is needed.
	latter := sniff.Identify(o.head[len(o.head)/2:], -1)
	hasLines := bytes.ContainsAny(latter.Head, "\r\n")
	isText := latter.MayBeText() && latter.Encoding.Name == "" && !sniff.IsPattern(latter.Head)
	if o.FinishedBits && isText {
		return o.learnSpelledBits()
	}
	layout, skip, err := o.findRows()
	switch {
	case o.FinishedBits:
	case layout != nil && (o.Format == "" || o.Format == "text"):
		return o.learnRows(layout, skip)
	case layout != nil && !o.full() && len(layout.Rows) < table.EnoughRows:
		return reading{}, errNeedMore
	case layout != nil:
		return reading{}, advice.Errorf("the device sends lines of numbers, not %s words", o.Format).
			Try("use %v", advice.SampleFormat.To("text"))
	case o.Format == "text", o.Format == "" && isText && (hasLines || o.spelling() >= sniff.Decimal):
		return reading{}, o.explainText(err)
	}
	if banner > 0 && len(o.head)-banner <= 2*window && o.more(nil) != nil {
		return reading{}, errNeedMore
	}
	o.head = o.head[banner:]
	r, err := o.learnWords(format)
	r.skip = banner
	return r, err
}

// spelling tells how the latter half of the opening would spell bits.
func (o opening) spelling() sniff.Spelling {
	return sniff.Classify(o.head[len(o.head)/2:], false, sniff.Unknown).Spelling
}

// explainText returns the error for text that has no rows of samples, or none yet.
func (o opening) explainText(cause error) error {
	tail := o.head[len(o.head)/2:]
	notRows := advice.Errorf("the device sends text (%+.24q), but not lines of numbers", tail)
	switch {
	case cause != nil && !errors.Is(cause, rows.ErrNoRows) && o.full():
		return cause
	case o.full() && o.spelling() > sniff.Decimal:
		return notRows.Try("if that spells finished bits, give %v; if it is samples, print them in decimal",
			advice.FinishedBits)
	case o.Format == "text":
		return o.more(advice.Errorf("no line of numbers in %+.24q", tail).Try("%v", checkSettings))
	}
	return o.more(notRows.Try("print one decimal code a line, or give %v", advice.SampleFormat))
}
