package file

import (
	"cmp"
	"path/filepath"
	"strings"

	"rbglab/internal/base/advice"
	"rbglab/internal/format/bitfile"
	"rbglab/internal/format/rows"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/word"
)

func parseHeaderless(in *input, o Options) (*trace, error) {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(in.name), ".gz"))
	name := cmp.Or(o.Format, strings.TrimPrefix(extension, "."))
	format, isRaw := word.ParseAny(name)
	switch {
	case o.FinishedBits && in.MayBeText() && !sniff.IsPattern(in.Head):
		return parseSpelledBits(in)
	case o.FinishedBits && !isRaw:
		return parseRaw(in, word.Byte, "u8", o.Channel)
	case isRaw && in.IsText && spellsRows(in.Text):
		return nil, advice.Errorf("this is text, not %s words", name).Try("use %v", advice.SampleFormat.To("text"))
	case isRaw:
		return parseRaw(in, format, name, o.Channel)
	case in.IsText:
		return parseText(in, o.Channel)
	case o.Format == "text":
		return nil, advice.Errorf("this is not text").Try("name its words with %v, such as u8 or i16le",
			advice.SampleFormat)
	}
	return nil, explainBareBytes(in)
}

// spellsRows tells text from samples that only stay within the printable codes.
func spellsRows(text []byte) bool {
	l, err := rows.Find(text, rows.Options{Whole: true})
	return err == nil && len(l.Rows) >= 8 && len(l.Header) < len(l.Rows)
}

func explainBareBytes(in *input) error {
	if _, areBits := sniff.BitWords(in.Head); areBits {
		return advice.Errorf("%v", ErrBits).
			Try("give it to %v, or give %v for a 1-bit ADC's samples", advice.TestBits, advice.SampleFormat)
	}
	if sign := in.HeaderSign(in.name); sign != "" {
		return advice.Errorf("the file seems to have a header (%s), but of no format that is read", sign).
			Try("save the waveform as CSV, or as bare samples")
	}
	names := cmp.Or(sniff.FloatFormat(in.Head), formatNames)
	return advice.Errorf("no header says how the file is stored").
		Try("if it holds samples, give %v %s; if it holds finished bits, give it to %v",
			advice.SampleFormat, names, advice.TestBits)
}

func parseRaw(in *input, format word.Format, name string, channel int) (*trace, error) {
	t := &trace{endless: in.pipe != nil}
	t.info.Identity = "raw " + name
	count := int64(untilEnd)
	if size, ok := in.size(); ok {
		count = size / int64(format.Size)
		if rest := size % int64(format.Size); rest != 0 && format.Size == 2 {
			t.note("an odd last byte is left out: the file is cut short, or not made of 16-bit words")
		} else if rest != 0 {
			t.note("a part of a word at the end is left out: the file is cut short, or not made of %s words", name)
		}
	}
	if sign := in.HeaderSign(in.name); sign != "" {
		t.note("the file seems to start with a header (%s), which is read as samples: save it without one", sign)
	}
	if err := t.oneChannel(channel); err != nil {
		return nil, err
	}
	return t, t.setArray(in, array{word: format, records: 1, record: evenRecords(0, count, 0)})
}

// parseSpelledBits gives the bytes that a generator's text spells out.
func parseSpelledBits(in *input) (*trace, error) {
	open := func() (*bitfile.Reader, error) {
		return bitfile.New(in.open(), "", bitfile.Options{DecimalBytes: true})
	}
	bits, err := open()
	if err != nil {
		return nil, err
	}
	t := &trace{}
	t.info.Identity = bits.Description()
	t.Word = word.Byte
	t.open = func() func() (block, error) {
		bits, err := open()
		buf := make([]byte, blockSamples)
		first := true
		return func() (block, error) {
			var n int
			if err == nil {
				n, err = bits.ReadBits(buf, 8*len(buf))
			}
			if n < 8 {
				return block{}, err
			}
			b := block{words: buf[:n/8], first: first}
			first = false
			return b, nil
		}
	}
	return t, nil
}
