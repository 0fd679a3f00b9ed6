package tui

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"rbglab/internal/base/textio"
)

const longestInput = 4096

// A field is a line of text being edited. It draws its own cursor, as a glyph, which NO_COLOR does not hide.
type field struct {
	input     textinput.Model
	isPath    bool
	suggested bool     // the text is a suggestion, which typing replaces
	matches   []string // the names that the last Tab could not choose between
}

func newField(text string) field {
	f := field{input: textinput.New(), suggested: text != ""}
	f.input.CharLimit = longestInput
	f.input.Cursor.SetMode(cursor.CursorStatic)
	f.input.Focus()
	f.input.SetValue(text)
	return f
}

func newPathField(text string) field {
	f := newField(text)
	f.isPath = true
	return f
}

// text is what was typed. A path is read as a shell would, with quotes as a dropped file brings them.
func (f *field) text() string {
	text := strings.TrimSpace(f.input.Value())
	if !f.isPath {
		return text
	}
	text = strings.Trim(text, `'"`)
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(text, "~/") {
		return home + text[1:]
	}
	return text
}

func (f *field) keys() []binding {
	if !f.isPath {
		return nil
	}
	return []binding{onKey("tab", "complete", "", func() {
		var completed string
		completed, f.matches = complete(f.text())
		f.input.SetValue(completed)
		f.input.CursorEnd()
		f.suggested = false
	})}
}

// hintOr returns the names that a path could go on with, after a Tab that found several.
func (f *field) hintOr(hint string) string {
	if len(f.matches) < 2 {
		return hint
	}
	return strings.Join(f.matches, "  ")
}

func (f *field) press(key tea.KeyMsg) {
	if f.suggested && key.Type == tea.KeyRunes {
		f.input.SetValue("")
	}
	f.suggested = false
	f.matches = nil
	f.input, _ = f.input.Update(key)
}

func (f *field) view(width int) string {
	text := []rune(f.input.Value())
	at := f.input.Position()
	before, after := textio.Printable(string(text[:at])), textio.Printable(string(text[at:]))
	if excess := cells(before) + 2 - width; excess > 0 {
		before = ansi.TruncateLeft(before, excess+1, "…")
	}
	if f.suggested {
		before = chosen.render(before)
	}
	return clip(before+keyStyle.render("▏")+after, width)
}

// complete extends a path by what all the names that begin so have in common, and returns those names too.
func complete(path string) (completed string, matches []string) {
	dir, begun := filepath.Split(path)
	entries, _ := os.ReadDir(filepath.Clean(dir)) // a folder that cannot be read offers nothing
	for _, e := range entries {
		name := e.Name()
		isHidden := begun == "" && strings.HasPrefix(name, ".")
		if isHidden || !strings.HasPrefix(name, begun) || !utf8.ValidString(name) {
			continue
		}
		if info, err := os.Stat(dir + name); err == nil && info.IsDir() {
			name += string(filepath.Separator)
		}
		matches = append(matches, name)
	}
	if len(matches) == 0 {
		return path, nil
	}
	common := []rune(matches[0])
	for _, name := range matches {
		for !strings.HasPrefix(name, string(common)) {
			common = common[:len(common)-1]
		}
	}
	return dir + string(common), matches
}

func formatReal(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func parseReal(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number: type one such as 2.5 or 40e9", text)
	}
	return x, nil
}

func parseNumber(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number: type digits only", text)
	}
	return n, nil
}
