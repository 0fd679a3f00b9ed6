package textio

import (
	"bytes"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Encoding is the way in which a text is stored. The zero value is UTF-8, or
// any code page that agrees with it on ASCII.
type Encoding struct {
	Name string // for people; empty for the zero value
	mark string
	wide encoding.Encoding
}

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	// UTF-32 comes first because its mark begins with that of UTF-16.
	marked = []Encoding{
		{"UTF-32", "\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"UTF-32", "\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"UTF-16", "\xff\xfe", utf16LE},
		{"UTF-16", "\xfe\xff", utf16BE},
		{"UTF-8 with BOM", "\xef\xbb\xbf", nil},
	}
)

// Decode returns the text of r as UTF-8, without a byte-order mark. It knows
// UTF-16 with or without the mark.
func Decode(r io.Reader) io.Reader {
	head, whole, err := Head(r)
	if err != nil {
		return failing{err}
	}
	return encodingOf(head).Decode(whole)
}

// Decode returns r, which starts where the sniffed head did, as UTF-8 without a mark.
func (e Encoding) Decode(r io.Reader) io.Reader {
	if _, err := io.CopyN(io.Discard, r, int64(len(e.mark))); err != nil {
		return failing{err}
	}
	if e.wide == nil {
		return r
	}
	return e.wide.NewDecoder().Reader(r)
}

// Sniff reports whether the head of a file is text, and returns it as UTF-8. A
// byte-order mark alone proves nothing, since random bytes may begin with one.
func Sniff(head []byte) (text []byte, e Encoding, ok bool) {
	e = encodingOf(head)
	text, _ = io.ReadAll(e.Decode(bytes.NewReader(head))) // bad sequences are replaced, not refused
	var control, high int
	for _, c := range text {
		switch {
		case c >= 0x80:
			high++
		case c == 0x7f, c < ' ' && (c < '\t' || c > '\r') && c != endOfFile:
			control++
		}
	}
	// Random bytes are 11% control codes and 50% high. A few are damage to a
	// text, which its parser can then point to. Any bytes are valid UTF-16, but few are UTF-8.
	otherScript := e.wide == nil && utf8.Valid(text[:len(text)-cutRune(text)])
	return text, e, control <= len(text)/100 && (high <= len(text)/3 || otherScript)
}

// cutRune returns the length of an incomplete character at the end of text.
func cutRune(text []byte) int {
	for n := 1; n < utf8.UTFMax && n < len(text); n++ {
		if tail := text[len(text)-n:]; utf8.RuneStart(tail[0]) && !utf8.FullRune(tail) {
			return n
		}
	}
	return 0
}

// endOfFile is Ctrl-Z, with which DOS programs end a text.
const endOfFile = 0x1a

func encodingOf(head []byte) Encoding {
	for _, e := range marked {
		if bytes.HasPrefix(head, []byte(e.mark)) {
			return e
		}
	}
	// Mostly ASCII in UTF-16 has a zero in every other byte.
	var zeros [2]int
	for i, c := range head {
		if c == 0 {
			zeros[i&1]++
		}
	}
	switch most := len(head) / 3; {
	case zeros[1] > most && zeros[0] <= zeros[1]/16:
		return Encoding{Name: "UTF-16", wide: utf16LE}
	case zeros[0] > most && zeros[1] <= zeros[0]/16:
		return Encoding{Name: "UTF-16", wide: utf16BE}
	}
	return Encoding{}
}
