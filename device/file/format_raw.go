package file

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/bitfile"
	"rbglab/internal/format/input"
	"rbglab/internal/format/rows"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/table"
	"rbglab/internal/format/word"
)

func parseHeaderless(in *input.Input, o Options) (*trace, error) {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(in.Name), ".gz"))
	name := cmp.Or(o.Format, strings.TrimPrefix(extension, "."))
	format, isRaw := word.ParseAny(name)
	switch {
	case o.FinishedBits && in.MayBeText() && !sniff.IsPattern(in.Head):
		return parseSpelledBits(in, o.Channel)
	case o.FinishedBits && !isRaw:
		return parseRaw(in, word.Byte, "u8", o)
	case isRaw && in.IsText && spellsRows(in.Text):
		return nil, advice.Errorf("this is text, not %s words", name).Try("use %v", advice.SampleFormat.To("text"))
	case isRaw:
		return parseRaw(in, format, name, o)
	case in.IsText:
		return parseText(in, o.Channel)
	case o.Format == "text":
		return nil, advice.Errorf("this is not text, and %v", explainBareBytes(in, o.Channels))
	}
	return nil, explainBareBytes(in, o.Channels)
}

// spellsRows tells text from samples that only stay within the printable codes.
func spellsRows(text []byte) bool {
	l, err := rows.Find(text, rows.Options{Whole: true})
	return err == nil && len(l.Rows) >= 8 && len(l.Header) < len(l.Rows)
}

func explainBareBytes(in *input.Input, channels int) error {
	if _, areBits := sniff.BitWords(in.Head); areBits {
		return errBits()
	}
	if sign := in.HeaderSign(in.Name); sign != "" {
		return advice.Errorf("the file seems to have a header (%s), but of no format that is read", sign).
			Try("save the waveform as CSV, or as bare samples")
	}
	trials := bestTrials(in.Head, channels)
	if other := unreadType(in.Head, lowestCost(trials)); other != "" && channels == 0 {
		return fmt.Errorf("the file has no header, and seems to hold %s, which are not read bare: %s", other, saveAsRead)
	}
	if len(trials) == 0 {
		return advice.Errorf("%v (% x ...)", sniff.ErrNoSignal, in.Head[:min(len(in.Head), 8)]).
			Try("if it holds finished bits, give it to %v; if it holds samples, only their maker can tell you the %v",
				advice.TestBits, advice.SampleFormat)
	}
	return advice.Errorf("%v", sniff.ErrNoHeader).
		Try("if it holds samples, give %v; if it holds finished bits, give it to %v", offer(trials, channels),
			advice.TestBits)
}

func parseRaw(in *input.Input, format word.Format, name string, o Options) (*trace, error) {
	t := &trace{endless: in.IsPipe(), raw: true}
	t.info.Identity = "raw " + name
	channels := max(o.Channels, 1)
	frame := channels * format.Size
	count := int64(input.UntilEnd)
	if size, ok := in.Size(); ok {
		count = size / int64(frame)
		if rest := size % int64(frame); rest != 0 && frame == 2 && channels == 1 {
			t.note("an odd last byte is left out: the file is cut short, or not made of 16-bit words")
		} else if rest != 0 {
			t.note("a rest of %s is left out: the file is cut short, or not made of %s words in %s",
				textio.Count(rest, "byte"), name, textio.Count(channels, "channel"))
		}
	}
	if sign := in.HeaderSign(in.Name); sign != "" {
		t.note("the file seems to start with a header (%s), which is read as samples: save it without one", sign)
	}
	if !o.FinishedBits {
		t.doubtFormat(in.Head, name, o.Channels)
	}
	i, err := t.pickLane(in.Head, format, channels, o.Channel)
	if err != nil {
		return nil, err
	}
	err = t.setArray(in, input.Array{Word: format, Frame: frame, Lane: i * format.Size, Records: 1,
		Record: input.EvenRecords(0, count, 0)})
	if length := int64(o.RecordLength); length != 0 && err == nil {
		t.cutEvery(length)
		if count != input.UntilEnd && count%length != 0 {
			t.note("the last record has only %d of %d samples: check %v", count%length, length, advice.RecordLength)
		}
	}
	return t, err
}

// pickLane chooses among interleaved channels, of which one may count the others. Its wrapping around is no gap.
func (t *trace) pickLane(head []byte, format word.Format, channels, want int) (int, error) {
	if channels == 1 {
		return 0, t.oneChannel(want)
	}
	lanes := table.Table{Numbering: table.ByPosition, Columns: make([]table.Column, channels)}
	for i := range len(head) / format.Size {
		lane := &lanes.Columns[i%channels]
		lane.Place = i%channels + 1
		lane.Values = append(lane.Values, format.Value(head[i*format.Size:]))
	}
	signal, err := lanes.Samples(want)
	t.addNotes(signal.Notes)
	return signal.Column, err
}

// cutEvery begins a record after every so many samples.
func (t *trace) cutEvery(length int64) {
	open := t.open
	recordBytes := length * int64(t.Word.Size)
	t.open = func() func() (input.Block, error) {
		read := open()
		var rest []byte
		var done int64 // bytes of this record
		return func() (input.Block, error) {
			if len(rest) == 0 {
				b, err := read()
				if err != nil {
					return input.Block{}, err
				}
				rest = b.Words
			}
			n := min(int64(len(rest)), recordBytes-done)
			b := input.Block{Words: rest[:n], First: done == 0}
			rest = rest[n:]
			done = (done + n) % recordBytes
			return b, nil
		}
	}
}

// parseSpelledBits gives the bytes that a generator's text spells out.
func parseSpelledBits(in *input.Input, channel int) (*trace, error) {
	open := func() (*bitfile.Reader, error) {
		return bitfile.New(in.Open(), "", bitfile.Options{DecimalBytes: true, Channel: channel})
	}
	bits, err := open()
	if err != nil {
		return nil, err
	}
	t := &trace{}
	t.info.Identity = bits.Description()
	t.Word = word.Byte
	t.open = func() func() (input.Block, error) {
		bits, err := open()
		buf := make([]byte, blockSamples)
		first := true
		return func() (input.Block, error) {
			var n int
			if err == nil {
				n, err = bits.ReadBits(buf, 8*len(buf))
			}
			if n < 8 {
				return input.Block{}, err
			}
			b := input.Block{Words: buf[:n/8], First: first}
			first = false
			return b, nil
		}
	}
	return t, nil
}
