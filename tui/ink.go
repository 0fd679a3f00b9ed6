package tui

import (
	"strings"

	"github.com/charmbracelet/lipgloss"

	"rbglab/extractor"
	"rbglab/sp80022"
)

// An ink is a way to write text. Colour only ever repeats what a word or a glyph says.
type ink struct{ style *lipgloss.Style }

// The colours are middle tones that read on black and on white, so the
// background need not be known. The second number is for terminals with 16.
var (
	plain  = ink{}
	strong = ink{new(lipgloss.NewStyle().Bold(true))}
	faint  = colour("244", "")
	blue   = colour("32", "6")
	orange = colour("166", "3")
	violet = colour("98", "5")
	good   = colour("29", "2")
	warn   = colour("136", "3")
	bad    = colour("197", "1")
	keyInk = blue.bold()
	alert  = orange.bold()
	chosen = ink{new(keyInk.style.Reverse(true))}
)

func colour(of256, of16 string) ink {
	return ink{new(lipgloss.NewStyle().Foreground(lipgloss.CompleteColor{TrueColor: of256, ANSI256: of256, ANSI: of16}))}
}

func (i ink) bold() ink { return ink{new(i.style.Bold(true))} }

func (i ink) on(text string) string {
	if i.style == nil || text == "" {
		return text
	}
	return i.style.Render(text)
}

func verdictInk(v sp80022.Verdict) ink {
	return [...]ink{sp80022.None: faint, sp80022.Pass: good, sp80022.Marginal: warn, sp80022.Fail: bad}[v]
}

func verdictWord(v sp80022.Verdict) string {
	return verdictInk(v).bold().on(strings.ToUpper(v.String()))
}

func levelInk(l extractor.Level) ink {
	return map[extractor.Level]ink{
		extractor.LevelOK: good, extractor.LevelWarning: warn, extractor.LevelFailed: bad, extractor.LevelSkipped: faint,
	}[l]
}

// A stroke builds a line cell by cell, with one escape sequence for each run of an ink.
type stroke struct {
	done, run strings.Builder
	ink       ink
}

func (s *stroke) add(i ink, text string) {
	if i != s.ink {
		s.done.WriteString(s.ink.on(s.run.String()))
		s.run.Reset()
		s.ink = i
	}
	s.run.WriteString(text)
}

func (s *stroke) String() string { return s.done.String() + s.ink.on(s.run.String()) }
