package file

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"rbglab/device/internal/word"
	"rbglab/internal/npy"
	"rbglab/internal/textio"
)

const formatNames = "u8, i8, u16le, i16le, u16be, i16be or text"

// binaryFormat is a kind of file that announces itself.
type binaryFormat struct {
	name  string
	match func(head []byte) bool
	parse func(in *input, head []byte, channel int) (*trace, error)
}

func instrumentFormat(head []byte) (binaryFormat, bool) {
	for _, f := range []binaryFormat{
		{"rbglab capture", isCapture, parseCapture},
		{"Tektronix .isf", isISF, parseISF},
		{"LeCroy .trc", isTRC, parseTRC},
		{"Keysight .bin", isBin("AG"), parseBin},
		{"Rigol .bin", isBin("RG"), parseBin},
		{"WAV", isWAV, parseWAV},
	} {
		if f.match(head) {
			return f, true
		}
	}
	return binaryFormat{}, false
}

// Recognize reports whether the first few kilobytes of a file, after any gzip
// is undone, show it to be an instrument's waveform or a capture, and names the
// format. Plain columns and plain .npy arrays may as well hold bits, and do not count.
func Recognize(head []byte) (format string, ok bool) {
	if f, ok := instrumentFormat(head); ok {
		return f.name, true
	}
	if text, _, ok := textio.Sniff(head); ok {
		format = csvVendor(text)
	}
	return format, format != ""
}

// recognize parses the header, if there is one. A header overrules o.Format,
// which may come from a profile that was written for other files.
func recognize(in *input, name string, o Options) (*trace, error) {
	head, err := in.head()
	if err != nil {
		return nil, err
	}
	if len(head) == 0 {
		return nil, errNoSamples
	}
	f, ok := instrumentFormat(head)
	if !ok && npy.Is(head) {
		f, ok = binaryFormat{name: "NumPy .npy", parse: parseNPY}, true
	}
	if ok {
		t, err := f.parse(in, head, o.Channel)
		if err != nil {
			return nil, err
		}
		t.info.Identity = strings.TrimSuffix(f.name+", "+t.info.Identity, ", ")
		if o.Format != "" {
			t.note("--sample-format is ignored: the file has a header")
		}
		return t, nil
	}
	if err := textio.RefuseContainer(head); err != nil {
		return nil, err
	}
	return recognizeHeaderless(in, head, name, o)
}

func recognizeHeaderless(in *input, head []byte, name string, o Options) (*trace, error) {
	format := o.Format
	if format == "" {
		format = strings.TrimPrefix(filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz")), ".")
	}
	text, encoding, isText := textio.Sniff(head)
	word, isRaw := rawType(format)
	switch {
	case isRaw:
		t, err := parseRaw(in, word, format, o.Channel)
		if err != nil || !isText {
			return t, err
		}
		// Samples may well stay within the printable codes, but not spell rows of numbers.
		if l, err := findLayout(text, true, 1); err == nil && len(l.rows) >= 8 && len(l.header) < len(l.rows) {
			return nil, fmt.Errorf("this is text, not %s words: use --sample-format text", format)
		}
		return t, nil
	case isText:
		return parseText(in, text, encoding, len(head) < textio.HeadSize, o.Channel)
	case o.Format == "text":
		return nil, errors.New("this is not text: name its words with --sample-format, such as u8 or i16le")
	}
	return nil, errors.New("the file has no header that says how its samples are stored: give --sample-format " + formatNames)
}

func rawType(format string) (npy.Type, bool) {
	w, ok := word.Parse(format)
	if !ok {
		return npy.Type{}, false
	}
	return npy.Type{Kind: format[0], Size: w.Size, BigEndian: w.BigEndian}, true
}

func parseRaw(in *input, word npy.Type, format string, channel int) (*trace, error) {
	t := &trace{endless: in.pipe != nil}
	t.info.Identity = "raw " + format
	count := int64(untilEnd)
	if size, ok := in.size(); ok {
		count = size / int64(word.Size)
		if size%int64(word.Size) != 0 {
			t.note("an odd last byte is left out: the file is cut short, or not made of 16-bit words")
		}
	}
	if _, err := t.pickChannel(channel, make([]string, 1)); err != nil {
		return nil, err
	}
	return t, t.setArray(in, array{word: word, records: 1, record: evenRecords(0, count, 0)})
}
