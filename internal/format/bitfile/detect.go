package bitfile

import (
	"cmp"
	"errors"
	"io"
	"regexp"

	"rbglab/internal/base/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/format/npy"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/word"
)

// The extractor's derivative would whiten a generator's finished numbers, so it is advised for samples alone.
var (
	useExtract = advice.Textf("if they are an ADC's samples, make bits of them with %v", advice.ExtractBits)
	asPacked   = advice.BitFormat.To("packed")

	sampleExtension = regexp.MustCompile(`(?i)\.([ui](8|16[lb]e)|f(32|64)le)(\.gz)?$`)
)

// detect chooses how to read the content.
func (r *Reader) detect(in content, o Options) error {
	if len(in.head) == 0 {
		return errNoBits
	}
	c := sniff.Identify(in.head, in.size)
	if c.Format == sniff.NumPy || c.Format == sniff.Capture && o.Format != "" {
		return r.readNPY(in, o)
	}
	if o.Format == "" {
		if err := refuseKnown(c); err != nil {
			return err
		}
	}
	if _, spelled := spellings[o.Format]; spelled {
		return r.readText(in, c, o)
	}
	if !c.MayBeText() {
		return r.readBinary(in, c, o)
	}
	if o.Format == "" && !sniff.IsPattern(in.head) {
		return r.readText(in, c, o)
	}
	return r.readTextAsBinary(in, c, o)
}

func refuseKnown(c sniff.Content) error {
	format := cmp.Or(string(c.Format), c.ScopeCSV())
	switch {
	case c.Refusal() != nil:
		return c.Refusal()
	case c.Format == sniff.MATLAB:
		return advice.Errorf("numbers are not read as bits from this file (%s)", format).
			Try("%v; if they are bits or finished numbers, save them as text", useExtract)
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
		return r.detectBinary(in, c.HeaderSign(r.name), o.LSBFirst)
	}
	return nil
}

func (r *Reader) detectBinary(in content, headerSign string, lsbFirst bool) error {
	if format, ok := sniff.BitWords(in.head); ok && format.Size == 1 {
		r.readSymbols(in, 1, false)
		return nil
	} else if ok {
		r.say("one bit per %d-byte number", format.Size)
		r.readElements(in, format)
		return nil
	}
	samples := sniff.LooksSampled(in.head)
	switch width := sniff.NarrowSymbols(in.head); {
	case headerSign != "" && (sniff.LooksSampled(in.head[len(in.head)*2/3:]) || sniff.IsScopeFileName(r.name)):
		return advice.Errorf("this seems to be an instrument's file (%s), not bits", headerSign).
			Try("save the waveform as CSV and give that to %v, or give %v", advice.ExtractBits, asPacked)
	case samples && sampleExtension.MatchString(r.name):
		return advice.Errorf("these are sample values, not bits").
			Try("make bits of them with %v, or give %v", advice.ExtractBits, asPacked)
	case width != 0:
		return advice.Errorf("no byte uses more than its %d low bits", width).
			Try("give %v if each is a finished symbol, or %v to take all 8; %v",
				advice.SymbolBits.To(width), asPacked, useExtract)
	case sniff.FloatFormat(in.head) != "":
		return advice.Errorf("these are floating-point numbers, not bits").
			Try("%v and %v", useExtract, advice.SampleFormat.To(sniff.FloatFormat(in.head)))
	}
	r.readSymbols(in, 8, lsbFirst)
	if samples {
		r.say("although the bytes look like samples (see %v)", advice.ExtractBits)
	} else if headerSign != "" {
		r.say("although the file seems to start with a header (%s)", headerSign)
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

// readElements takes a bit from each number.
func (r *Reader) readElements(in content, format word.Format) {
	if in.size != unknown {
		r.total = in.size / int64(format.Size)
	}
	r.decodeWith(elementDecoder(in, format, symbols{width: 1}))
}

func (r *Reader) readNPY(in content, o Options) error {
	h, err := npy.Parse(in.head)
	if err != nil {
		return err
	}
	size := h.Len() * int64(h.Type.Size)
	switch _, spelled := spellings[o.Format]; {
	case size == 0:
		return errNoBits
	case h.Fortran && len(h.Shape) > 1:
		return errors.New("the array is in Fortran order, so the order of its bits is unclear: save a.ravel()")
	case spelled:
		return advice.Errorf("this is a NumPy array, not text").Try("leave out %v", advice.BitFormat.To(o.Format))
	case in.size != unknown && in.size-int64(h.Size) < size:
		return errArrayCut
	}
	if _, err := io.CopyN(io.Discard, in, int64(h.Size)); err != nil {
		return err
	}
	head := in.head[h.Size:]
	in = content{Reader: &exactly{r: in, left: size}, head: head[:min(int64(len(head)), size)], size: size}
	r.say("NumPy array")
	switch {
	case h.Boolean:
		r.readSymbols(in, 1, false)
	case h.Type.Size == 1 && (o.Format != "" || o.SymbolBits != 0):
		return r.readBinary(in, sniff.Content{}, o)
	case h.Type.Size == 1 && sniff.AllBits(in.head, h.Type):
		r.readSymbols(in, 1, false)
	case h.Type == word.Byte && !sniff.LooksSampled(in.head):
		return r.readBinary(in, sniff.Content{}, o) // as numpy.packbits makes it
	case sniff.AllBits(in.head, h.Type):
		r.say("one bit per element")
		r.readElements(in, h.Type)
	case o.SymbolBits != 0 && !h.Type.Float:
		r.say("numbers of %d bits", o.SymbolBits)
		r.decodeWith(elementDecoder(in, h.Type, symbols{width: uint(o.SymbolBits), lsbFirst: o.LSBFirst}))
	case !h.Type.Float:
		return advice.Errorf("the array holds integers other than 0 and 1").
			Try("if they are a generator's finished numbers, give their width with %v; %v", advice.SymbolBits, useExtract)
	default:
		return advice.Errorf("the array holds values other than 0 and 1").Try("%v", useExtract)
	}
	return nil
}

var errArrayCut = errors.New("the file ends before its array does: copy or save it again")

// exactly reads the bytes of an array, which must all be there.
type exactly struct {
	r    io.Reader
	left int64
}

func (e *exactly) Read(p []byte) (int, error) {
	if e.left == 0 {
		// Only the end of a gzip stream tells whether its checksum is right.
		if _, err := io.Copy(io.Discard, e.r); err != nil {
			return 0, err
		}
		return 0, io.EOF
	}
	n, err := e.r.Read(p[:min(int64(len(p)), e.left)])
	e.left -= int64(n)
	if e.left > 0 && errors.Is(err, io.EOF) {
		err = errArrayCut
	}
	return n, err
}
