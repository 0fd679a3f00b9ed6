package bitfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"rbglab/device/file"
	"rbglab/internal/bitpack"
	"rbglab/internal/npy"
	"rbglab/internal/textio"
)

const useExtract = "make bits of them with `rbglab extract`"

// detect chooses how to read the content.
func (r *Reader) detect(in content, o Options) error {
	if len(in.head) == 0 {
		return errNoBits
	}
	if o.Format == "" {
		if format, ok := file.Recognize(in.head); ok {
			return fmt.Errorf("this file (%s) holds samples, not bits: %s", format, useExtract)
		}
		if err := textio.RefuseContainer(in.head); err != nil {
			return err
		}
	}
	if npy.Is(in.head) {
		return r.readNPY(in, o)
	}
	text, encoding, isText := textio.Sniff(in.head)
	isText = isText && !isPrintableSignal(in.head) || isDamagedText(text)
	switch {
	case o.Format == "ascii", o.Format == "hex":
	case !isText:
		return r.readBinary(in, o)
	case o.Format != "", o.SymbolBits != 0 && classify(text, in.whole(), "").kind != hexText, isPattern(in.head):
		err := r.readBinary(in, o)
		r.say("although the bytes read as text (%s)", textio.Quote(text))
		return err
	}
	return r.readText(in, text, encoding, o)
}

// isDamagedText knows 0/1 text among garbage or zero bytes, as a serial log may have them.
func isDamagedText(text []byte) bool {
	zeros, ones := bytes.Count(text, []byte("0")), bytes.Count(text, []byte("1"))
	return min(zeros, ones) >= 32 && 4*(zeros+ones) > len(text)-bytes.Count(text, []byte{0})
}

// isPattern knows a few repeated bytes that only happen to be letters: 0x55 is "U".
func isPattern(head []byte) bool {
	const longest = 8
	if len(head) < minEvidence || bytes.ContainsAny(head, "01\r\n") {
		return false
	}
	for period := 1; period <= longest; period++ {
		if bytes.Equal(head[period:], head[:len(head)-period]) {
			return true
		}
	}
	return false
}

// readBinary reads packed bits, or bytes that hold fewer than eight each.
func (r *Reader) readBinary(in content, o Options) error {
	switch {
	case o.SymbolBits != 0:
		r.readSymbols(in, o.SymbolBits, o.LSBFirst)
	case o.Format == "bytes":
		r.readSymbols(in, 1, false)
	case o.Format == "packed":
		r.readSymbols(in, 8, o.LSBFirst)
	default:
		return r.detectBinary(in, o.LSBFirst)
	}
	return nil
}

func (r *Reader) detectBinary(in content, lsbFirst bool) error {
	if word, ok := bitWords(in.head); ok && word.Size == 1 {
		r.readSymbols(in, 1, false)
		return nil
	} else if ok {
		r.say("one bit per %d-byte number", word.Size)
		r.readElements(in, word)
		return nil
	}
	samples := looksSampled(in.head)
	switch width := narrowSymbols(in.head); {
	case samples && sampleExtension.MatchString(r.name):
		return errors.New("these are sample values, not bits: " + useExtract + ", or give --format packed")
	case width != 0:
		return fmt.Errorf("no byte uses more than its %d low bits: give --symbol-bits %[1]d if each is a symbol, "+
			"--format packed to take all 8, or use `rbglab extract` if they are samples", width)
	case !samples && looksFloat(in.head):
		return errors.New("these are floating-point numbers, not bits: save them as .npy or text and " + useExtract + ", or give --format packed")
	}
	r.readSymbols(in, 8, lsbFirst)
	if samples {
		r.say("although the bytes look like samples (see `rbglab extract`)")
	}
	return nil
}

// readSymbols takes the low bits of each byte.
func (r *Reader) readSymbols(in content, width int, lsbFirst bool) {
	r.say("%s", cmp.Or(map[int]string{1: "one bit per byte", 8: "packed bits"}[width], fmt.Sprintf("%d bits per byte", width)))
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
func (r *Reader) readElements(in content, word npy.Type) {
	if in.size != unknown {
		r.total = in.size / int64(word.Size)
	}
	r.decodeWith(elementDecoder(in, word))
}

func (r *Reader) readNPY(in content, o Options) error {
	h, err := npy.Parse(in.head)
	if err != nil {
		return err
	}
	size := h.Len() * int64(h.Type.Size)
	switch {
	case size == 0:
		return errNoBits
	case h.Fortran && len(h.Shape) > 1:
		return errors.New("the array is in Fortran order, so the order of its bits is unclear: save a.ravel()")
	case o.Format == "ascii" || o.Format == "hex":
		return fmt.Errorf("this is a NumPy array, not text: leave out --format %s", o.Format)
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
	case h.Type.Kind == 'b':
		r.readSymbols(in, 1, false)
	case h.Type.Size == 1 && (o.Format != "" || o.SymbolBits != 0):
		return r.readBinary(in, o)
	case h.Type.Size == 1 && allBits(in.head, h.Type):
		r.readSymbols(in, 1, false)
	case h.Type.Size == 1 && h.Type.Kind == 'u' && !looksSampled(in.head):
		return r.readBinary(in, o) // as numpy.packbits makes it
	case allBits(in.head, h.Type):
		r.say("one bit per element")
		r.readElements(in, h.Type)
	default:
		return errors.New("the array holds sample values, not only 0 and 1: " + useExtract)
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
		_, err := io.Copy(io.Discard, e.r)
		return 0, cmp.Or(err, io.EOF)
	}
	n, err := e.r.Read(p[:min(int64(len(p)), e.left)])
	if e.left -= int64(n); e.left > 0 && errors.Is(err, io.EOF) {
		err = errArrayCut
	}
	return n, err
}
