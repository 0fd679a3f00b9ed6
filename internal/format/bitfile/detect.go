package bitfile

import (
	"cmp"
	"regexp"

	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/arrays"
	"rbglab/internal/format/input"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/word"
)

var (
	// The extractor's derivative would whiten a generator's finished numbers, so it is advised for samples alone.
	useExtract = advice.Textf("if they are an ADC's samples, make bits of them with %v", advice.ExtractBits)

	sampleExtension = regexp.MustCompile(`(?i)\.([ui](8|16[lb]e)|f(32|64)le)(\.gz)?$`)
)

// detect chooses how to read an input, and starts a pass over it.
func detect(in *input.Input, o Options) (*Reader, error) {
	r := &Reader{name: in.Name, total: unknown, alone: true}
	if err := r.read(in, o); err != nil {
		return nil, err
	}
	if in.Gzip {
		r.sayLater("gzip")
	}
	return r, nil
}

func (r *Reader) read(in *input.Input, o Options) error {
	if len(in.Head) == 0 {
		return errNoBits
	}
	isNumPy := in.Format == sniff.NumPy || in.Format == sniff.Capture && o.Format != ""
	if isNumPy || arrays.Reads(in.Format) && in.Format != sniff.Capture && o.Format != "packed" {
		return r.readArrays(in, o)
	}
	if o.Format == "" {
		if err := refuseKnown(in.Content); err != nil {
			return err
		}
	}
	_, spelled := spellings[o.Format]
	if spelled || o.Format == "" && in.MayBeText() && !sniff.IsPattern(in.Head) {
		return r.readText(in, o)
	}
	return r.readBytes(in, o)
}

// readBytes takes an input for binary, whatever it looks like.
func (r *Reader) readBytes(in *input.Input, o Options) error {
	if err := checkOneChannel(o); err != nil {
		return err
	}
	bytes := content{Reader: in.Open(), head: in.Head, size: unknown}
	if size, ok := in.Size(); ok {
		bytes.size = size
	}
	if !in.MayBeText() {
		return r.readBinary(bytes, in.Content, o)
	}
	r.later = nil
	r.sayLater("although the bytes read as text (%s)", textio.Quote(in.Text))
	return r.readBinary(bytes, sniff.Content{}, o)
}

func refuseKnown(c sniff.Content) error {
	format := cmp.Or(string(c.Format), c.ScopeCSV())
	switch {
	case c.Refusal() != nil:
		return c.Refusal()
	case format != "":
		return advice.Errorf("this file (%s) holds samples, not bits", format).
			Try("make bits of them with %v", advice.ExtractBits)
	}
	return nil
}

// readBinary reads packed bits, or bytes that hold fewer than eight each.
func (r *Reader) readBinary(in content, c sniff.Content, o Options) error {
	switch {
	case o.SymbolBits > 8:
		return advice.Errorf("a byte cannot hold %d bits", o.SymbolBits).
			Try("give %v from 1 to 8, unless the numbers are written as text", advice.SymbolBits)
	case o.SymbolBits != 0:
		r.readSymbols(in, o.SymbolBits, o.LSBFirst)
	case o.Format == "bytes":
		r.readSymbols(in, 1, false)
	case o.Format == "packed":
		r.readSymbols(in, 8, o.LSBFirst)
	default:
		return r.detectBinary(in, c, o.LSBFirst)
	}
	return nil
}

func (r *Reader) detectBinary(in content, c sniff.Content, lsbFirst bool) error {
	if format, ok := sniff.BitWords(in.head); ok {
		r.readElements(in, format, !sniff.AllBits(in.head, format))
		return nil
	}
	var headerSign string
	if c.Head != nil { // the bytes are the whole file
		headerSign = c.HeaderSign(r.name)
	}
	samples := sniff.LooksSampled(in.head)
	switch width := sniff.NarrowSymbols(in.head); {
	case headerSign != "" && (sniff.LooksSampled(in.head[len(in.head)*2/3:]) || sniff.IsScopeFileName(r.name)):
		return advice.Errorf("this seems to be an instrument's file (%s), not bits", headerSign).
			Try("save the waveform as CSV and give that to %v", advice.ExtractBits)
	case samples && sampleExtension.MatchString(r.name):
		return advice.Errorf("these are sample values, not bits").Try("make bits of them with %v", advice.ExtractBits)
	case width != 0:
		return &unsettled{
			problem: advice.Errorf("no byte uses more than its %d low bits", width), otherwise: useExtract,
			candidates: []Options{{SymbolBits: width}}, condition: "if each is a finished symbol, ",
		}
	case sniff.FloatFormat(in.head) != "":
		return advice.Errorf("these are floating-point numbers, not bits").Try("%v", useExtract)
	}
	r.readSymbols(in, 8, lsbFirst)
	if samples {
		r.doubt("the bytes look like samples (see %v)", advice.ExtractBits)
	} else if headerSign != "" {
		r.doubt("the file seems to start with a header (%s)", headerSign)
	} else if sign := sniff.Unpacked(in.head); sign != "" {
		r.doubt("%s", sign)
	}
	return nil
}

// readSymbols takes the low bits of each byte.
func (r *Reader) readSymbols(in content, width int, lsbFirst bool) {
	switch width {
	case 1:
		r.say("one bit per byte")
	case 8:
		r.say("packed bits")
	default:
		r.say("%d bits per byte", width)
	}
	if in.size != unknown {
		r.total = in.size * int64(width)
	}
	if lsbFirst {
		r.say("least significant bit first")
	}
	if width == 8 && !lsbFirst {
		r.bits = bitpack.NewReader(in)
	} else {
		r.decodeWith(symbolDecoder(in, uint(width), lsbFirst))
	}
}

// readElements takes a bit from each number, which is 0 or 1, or with signs −1 or +1.
func (r *Reader) readElements(in content, format word.Format, signs bool) {
	r.evidence = TwoLevels
	if format.Size == 1 && !signs {
		r.readSymbols(in, 1, false)
		return
	}
	r.say("one bit per %d-byte number", format.Size)
	if signs {
		r.say(signsAreBits)
	}
	if in.size != unknown {
		r.total = in.size / int64(format.Size)
	}
	r.decodeWith(elementDecoder(in, format, symbols{width: 1, signs: signs}))
}
