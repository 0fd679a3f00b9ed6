package file

import (
	"cmp"
	"path/filepath"
	"strings"

	"rbglab/internal/base/advice"
	"rbglab/internal/base/textio"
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
		return parseRaw(in, word.Byte, "u8", o)
	case isRaw && in.IsText && spellsRows(in.Text):
		return nil, advice.Errorf("this is text, not %s words", name).Try("use %v", advice.SampleFormat.To("text"))
	case isRaw:
		return parseRaw(in, format, name, o)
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

func parseRaw(in *input, format word.Format, name string, o Options) (*trace, error) {
	t := &trace{endless: in.pipe != nil, raw: true}
	t.info.Identity = "raw " + name
	channels := max(o.Channels, 1)
	frame := channels * format.Size
	count := int64(untilEnd)
	if size, ok := in.size(); ok {
		count = size / int64(frame)
		if rest := size % int64(frame); rest != 0 && frame == 2 && channels == 1 {
			t.note("an odd last byte is left out: the file is cut short, or not made of 16-bit words")
		} else if rest != 0 {
			t.note("a rest of %s is left out: the file is cut short, or not made of %s words in %s",
				textio.Count(rest, "byte"), name, textio.Count(channels, "channel"))
		}
	}
	if sign := in.HeaderSign(in.name); sign != "" {
		t.note("the file seems to start with a header (%s), which is read as samples: save it without one", sign)
	}
	i, err := t.pickChannel(o.Channel, make([]string, channels))
	if err != nil {
		return nil, err
	}
	err = t.setArray(in, array{word: format, frame: frame, lane: i * format.Size, records: 1,
		record: evenRecords(0, count, 0)})
	if length := int64(o.RecordLength); length != 0 && err == nil {
		t.cutEvery(length)
		if count != untilEnd && count%length != 0 {
			t.note("the last record has only %d of %d samples: check %v", count%length, length, advice.RecordLength)
		}
	}
	return t, err
}

// cutEvery begins a record after every so many samples.
func (t *trace) cutEvery(length int64) {
	open := t.open
	recordBytes := length * int64(t.Word.Size)
	t.open = func() func() (block, error) {
		read := open()
		var rest []byte
		var done int64 // bytes of this record
		return func() (block, error) {
			if len(rest) == 0 {
				b, err := read()
				if err != nil {
					return block{}, err
				}
				rest = b.words
			}
			n := min(int64(len(rest)), recordBytes-done)
			b := block{words: rest[:n], first: done == 0}
			rest = rest[n:]
			done = (done + n) % recordBytes
			return b, nil
		}
	}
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
