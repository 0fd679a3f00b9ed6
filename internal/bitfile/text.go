package bitfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"rbglab/internal/textio"
)

// readText reads bits that are spelled out. head is the start of the text as UTF-8.
func (r *Reader) readText(in content, head []byte, encoding textio.Encoding, o Options) error {
	form := classify(head, in.whole(), o.Format)
	switch form.kind {
	case emptyText:
		return errNoBits
	case sampleText:
		return errors.New("the text holds numbers other than 0 and 1: if they are samples, " + useExtract +
			"; if hex, give --format hex; if one column is bits, save it alone")
	case otherText:
		return fmt.Errorf("this is text (%s), but neither 0/1 digits nor hex: give --format packed to test its bytes, "+
			"--format ascii or hex to find the fault, or use `rbglab extract` if it holds samples", textio.Quote(head))
	}

	s := &scanner{r: encoding.Decode(in), syntax: form.syntax, expects: "0 or 1", lineEnd: '\n', line: 1, buf: make([]byte, pieceSize)}
	if bytes.Count(head, []byte("\r")) > 2*bytes.Count(head, []byte("\n"))+1 {
		s.lineEnd = '\r'
	}
	if form.kind == hexText {
		s.expects = "a hex digit"
	}
	titleBytes := 0
	for range form.title {
		advance, _, _ := textio.ScanLines(head[titleBytes:], true)
		titleBytes += advance
	}
	s.line += int64(bytes.Count(head[:titleBytes], []byte{s.lineEnd}))
	if _, err := io.CopyN(io.Discard, s.r, int64(titleBytes)); err != nil {
		return err
	}

	r.say("%s", form.name)
	r.decodeWith(s.decode)
	switch {
	case form.kind == hexText && (o.LSBFirst || o.SymbolBits != 0):
		r.readSymbols(content{Reader: wholeBytes{r.decoded}, size: unknown}, cmp.Or(o.SymbolBits, 8), o.LSBFirst)
	case o.LSBFirst:
		r.say("in the order written (--lsb-first is for bytes)")
	}
	if titles := slices.DeleteFunc(slices.Clone(form.title), isBlankOrComment); len(titles) == 1 {
		r.say("under the title %s", textio.Quote(titles[0]))
	} else if len(titles) > 1 {
		r.say("under %d title lines", len(titles))
	}
	if encoding.Name != "" {
		r.say("%s", encoding.Name)
	}
	return nil
}

// wholeBytes is a stream that must not end in a filled-up byte.
type wholeBytes struct{ *stream }

func (w wholeBytes) Read(p []byte) (int, error) {
	n, err := w.stream.Read(p)
	if n == 0 || len(w.unread) > 0 || w.err == nil || w.bits%8 == 0 {
		return n, err
	}
	if errors.Is(w.err, io.EOF) {
		w.err = errors.New("the hex ends in half a byte: complete or remove it")
	}
	return n - 1, w.err
}
