// Package textio makes what comes from files and devices safe to parse and to
// show: it tells text from binary data, decodes it, and unpacks gzip.
package textio

import (
	"strings"
	"unicode"
)

// Printable returns s as one line that cannot drive a terminal: white space
// becomes a blank; control codes, direction marks and invalid UTF-8 become "?".
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case r == unicode.ReplacementChar || !unicode.IsPrint(r):
			return '?'
		}
		return r
	}, s)
}
