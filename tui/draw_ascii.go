package tui

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"
)

// needsASCII reports a console whose font lacks the glyphs, or a locale that
// names an encoding other than UTF-8. No locale at all says nothing.
func needsASCII(getenv func(string) string) bool {
	family, _, _ := strings.Cut(getenv("TERM"), "-")
	if slices.Contains([]string{"linux", "dumb", "ansi", "cons25", "sun", "vt52", "vt100", "vt102", "vt220", "vt320"},
		family) {
		return true
	}
	locale := strings.ToLower(cmp.Or(getenv("LC_ALL"), getenv("LC_CTYPE"), getenv("LANG")))
	if _, encoding, named := strings.Cut(locale, "."); named {
		return !strings.HasPrefix(strings.ReplaceAll(encoding, "-", ""), "utf8")
	}
	return locale == "c" || locale == "posix"
}

// Each glyph and, under it, its stand-in.
const (
	glyphs      = "╭╮╰╯─│━┃▁▂▃▄▅▆▇█░▏◂▸▴▾←→↑↓●○■□✗×·…≤≥σ−⊕µ"
	asciiGlyphs = "++++-|=|__..::##.|<>^v<>^v*o#oxx.~<>s-+u"
)

var asciiFor = func() map[rune]byte {
	table := map[rune]byte{}
	for i, r := range []rune(glyphs) {
		table[r] = asciiGlyphs[i]
	}
	return table
}()

// toASCII replaces cell for cell, so a finished frame keeps its layout.
func toASCII(frame string) string {
	var out strings.Builder
	for _, r := range frame {
		switch c, known := asciiFor[r]; {
		case r < utf8.RuneSelf:
			out.WriteRune(r)
		case known:
			out.WriteByte(c)
		case r&^0xff == brailleBlank:
			const upperDots = 0x1b
			out.WriteByte(" '.|"[min(r&upperDots, 1)+2*min(r&0xff&^upperDots, 1)])
		default:
			out.WriteString(strings.Repeat("?", cells(string(r))))
		}
	}
	return out.String()
}
