package tui

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"rbglab/internal/textio"
)

const longestInput = 4096

// A field is a line of text being edited. It draws its own cursor, as a glyph, which NO_COLOR does not hide.
type field struct {
	input     textinput.Model
	isPath    bool
	suggested bool // the text is a suggestion, which typing replaces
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
	return []binding{{keys: "tab", label: "tab", brief: "complete", do: func(string) {
		f.input.SetValue(complete(f.text()))
		f.input.CursorEnd()
		f.suggested = false
	}}}
}

func (f *field) press(key tea.KeyMsg) {
	if f.suggested && key.Type == tea.KeyRunes {
		f.input.SetValue("")
	}
	f.suggested = false
	f.input, _ = f.input.Update(key)
}

func (f *field) view(width int) string {
	text, at := []rune(f.input.Value()), f.input.Position()
	before, after := textio.Printable(string(text[:at])), textio.Printable(string(text[at:]))
	if excess := cells(before) + 2 - width; excess > 0 {
		before = ansi.TruncateLeft(before, excess+1, "…")
	}
	if f.suggested {
		before = chosen.render(before)
	}
	return clip(before+keyStyle.render("▏")+after, width)
}

// complete extends a path by what all the names that begin so have in common.
func complete(path string) string {
	dir, begun := filepath.Split(path)
	entries, _ := os.ReadDir(filepath.Clean(dir))
	var common []rune
	for _, e := range entries {
		name := e.Name()
		if !strings.HasPrefix(name, begun) {
			continue
		}
		if e.IsDir() {
			name += string(filepath.Separator)
		}
		if common == nil {
			common = []rune(name)
		}
		for !strings.HasPrefix(name, string(common)) {
			common = common[:len(common)-1]
		}
	}
	if common == nil {
		return path
	}
	return dir + string(common)
}

func parseNumber(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number: type digits only", text)
	}
	return n, nil
}
