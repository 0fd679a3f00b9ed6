package tui

import (
	"strings"

	"github.com/charmbracelet/lipgloss"

	"rbglab/extractor"
	"rbglab/internal/report"
	"rbglab/sp80022"
)

// A style is a way to write text. Colour only ever repeats what a word or a glyph says.
type style struct{ *lipgloss.Style }

// The colours are middle tones that read on black and on white, so the
// background need not be known. The second number is for terminals with 16.
var (
	plain    = style{}
	strong   = style{new(lipgloss.NewStyle().Bold(true))}
	faint    = colour("244", "")
	blue     = colour("32", "6")
	orange   = colour("166", "3")
	violet   = colour("98", "5")
	good     = colour("29", "2")
	warn     = colour("136", "3")
	bad      = colour("197", "1")
	keyStyle = blue.bold()
	alert    = orange.bold()
	chosen   = style{new(keyStyle.Reverse(true))}
)

func colour(of256, of16 string) style {
	return style{new(lipgloss.NewStyle().Foreground(lipgloss.CompleteColor{TrueColor: of256, ANSI256: of256, ANSI: of16}))}
}

func (look style) bold() style {
	if look.Style == nil {
		return strong
	}
	return style{new(look.Bold(true))}
}

func (look style) render(text string) string {
	if look.Style == nil || text == "" {
		return text
	}
	return look.Render(text)
}

// verdictStyle is for a row. A miss is not amber, since a perfect source has some in most runs.
func verdictStyle(v sp80022.Verdict) style {
	return [...]style{sp80022.None: faint, sp80022.Pass: good, sp80022.Marginal: strong, sp80022.Fail: bad}[v]
}

func findingStyle(f sp80022.Finding) style {
	return [...]style{sp80022.Untested: faint, sp80022.NoFault: good, sp80022.Doubt: warn, sp80022.Fault: bad}[f]
}

func findingWords(f sp80022.Finding) string {
	return findingStyle(f).bold().render(report.ShortFinding(f))
}

func levelStyle(l extractor.Level) style {
	return map[extractor.Level]style{
		extractor.LevelOK: good, extractor.LevelWarning: warn, extractor.LevelFailed: bad, extractor.LevelSkipped: faint,
	}[l]
}

// A styledLine builds a line cell by cell, with one escape sequence for each run of a style.
type styledLine struct {
	done, run strings.Builder
	style     style
}

func (s *styledLine) add(look style, text string) {
	if look != s.style {
		s.done.WriteString(s.style.render(s.run.String()))
		s.run.Reset()
		s.style = look
	}
	s.run.WriteString(text)
}

func (s *styledLine) String() string { return s.done.String() + s.style.render(s.run.String()) }
