package profiles

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/BurntSushi/toml"

	"rbglab/internal/base/textio"
)

const (
	format      = 1        // of profiles and key files alike
	maxFileSize = 1 << 20  // bytes
	maxNesting  = 1 << 10  // opening brackets outstanding; the parser recurses on them
	secretKey   = "secret" // its value never reaches a message
)

func encode(w io.Writer, comment string, file any) error {
	if _, err := fmt.Fprintf(w, "# %s\n", comment); err != nil {
		return err
	}
	encoder := toml.NewEncoder(w)
	encoder.Indent = ""
	return encoder.Encode(file)
}

// decode reads TOML, as any editor saves it, over the defaults in file.
// It also returns the keys as they were given.
func decode(r io.Reader, file any) (tree map[string]any, err error) {
	raw, err := io.ReadAll(io.LimitReader(textio.Decode(r), maxFileSize+1))
	if err != nil {
		return nil, err
	}
	if len(raw) > maxFileSize {
		return nil, fmt.Errorf("the file is over %d KiB, too large for a profile or key: check the name",
			maxFileSize>>10)
	}
	// An older Notepad saves the accents of a comment in a code page that the file does not name.
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.ToValidUTF8(string(raw), "?"))
	if nesting(text) > maxNesting {
		return nil, errors.New("brackets are nested too deeply for a profile or key: check the name")
	}
	if _, err := toml.Decode(text, &tree); err != nil {
		return nil, syntaxError(err, text)
	}
	switch version := tree["format"].(type) {
	case nil:
	case int64:
		if version != format {
			return nil, fmt.Errorf("format is not %d, the one this rbglab reads: upgrade rbglab, or correct the line",
				format)
		}
	case string:
		return nil, fmt.Errorf("format is text: write format = %d without quotes", format)
	default:
		return nil, fmt.Errorf("format is no whole number: write format = %d", format)
	}
	if err := checkTable("", tree, reflect.TypeOf(file).Elem()); err != nil {
		return nil, err
	}
	if _, err := toml.Decode(text, file); err != nil {
		return nil, errors.New(textio.Printable(strings.TrimPrefix(err.Error(), "toml: ")))
	}
	return tree, nil
}

func nesting(text string) (deepest int) {
	depth := 0
	for _, c := range text {
		switch c {
		case '[', '{':
			depth++
			deepest = max(deepest, depth)
		case ']', '}':
			depth = max(depth-1, 0)
		}
	}
	return deepest
}

var (
	longHex         = regexp.MustCompile(`[[:xdigit:]]{16,}`)
	quotedBackslash = regexp.MustCompile(`=\s*"[^"]*\\`)
)

const backslashAdvice = `a \ between double quotes starts an escape, so write a Windows path as 'C:\traces\run.npy'`

func syntaxError(err error, text string) error {
	var parse toml.ParseError
	if !errors.As(err, &parse) {
		return err
	}
	cause := textio.Printable(parse.Message)
	if parse.LastKey == secretKey || longHex.MatchString(cause) {
		cause = "the secret is not in plain double quotes"
	}
	remedy := "write key = value, with text in 'quotes'"
	if lines := strings.Split(text, "\n"); parse.Position.Line > 0 && parse.Position.Line <= len(lines) {
		if quotedBackslash.MatchString(lines[parse.Position.Line-1]) {
			remedy = backslashAdvice
		}
	}
	return fmt.Errorf("line %d is not TOML (%s): %s", parse.Position.Line, cause, remedy)
}

// checkTable holds a table to the struct that it will fill, so that a mistake
// is named with what is allowed in its place.
func checkTable(prefix string, table map[string]any, layout reflect.Type) error {
	types := map[string]reflect.Type{}
	var allowed []string
	for _, field := range reflect.VisibleFields(layout) {
		if name, _, _ := strings.Cut(field.Tag.Get("toml"), ","); name != "" && name != "-" {
			types[name] = field.Type
			allowed = append(allowed, name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(table)) {
		want, known := types[name]
		if !known {
			shown := longHex.ReplaceAllString(textio.Printable(prefix+name), "…")
			return fmt.Errorf("unknown key %s: allowed here are %s", shown, strings.Join(allowed, ", "))
		}
		if err := checkValue(prefix+name, table[name], want); err != nil {
			return err
		}
	}
	return nil
}

func checkValue(name string, value any, want reflect.Type) error {
	if want.Kind() == reflect.Pointer {
		want = want.Elem()
	}
	got := reflect.ValueOf(value)
	kind, expected := expectation(want)
	if got.Kind() != kind && (kind != reflect.Float64 || got.Kind() != reflect.Int64) {
		return fmt.Errorf("%s has the wrong kind of value: give %s", name, expected)
	}
	if number, ok := value.(int64); ok && number < 0 && want.Kind() == reflect.Uint64 {
		return fmt.Errorf("%s is negative: give a whole number from 0", name)
	}
	if table, ok := value.(map[string]any); ok && want.Kind() == reflect.Struct {
		return checkTable(name+".", table, want)
	}
	if kind == reflect.Slice {
		for i := range got.Len() {
			if err := checkValue(name, got.Index(i).Interface(), want.Elem()); err != nil {
				return err
			}
		}
	}
	return nil
}

// expectation gives the kind of TOML value that fills a Go type, and its name for people.
func expectation(t reflect.Type) (reflect.Kind, string) {
	_, parsesText := reflect.PointerTo(t).MethodByName("UnmarshalText")
	switch {
	case t == reflect.TypeFor[time.Duration]():
		return reflect.String, `a time with its unit, such as "2s"`
	case parsesText || t.Kind() == reflect.String:
		return reflect.String, "text in quotes"
	}
	switch t.Kind() {
	case reflect.Bool:
		return reflect.Bool, "true or false"
	case reflect.Float64:
		return reflect.Float64, "a number"
	case reflect.Slice:
		return reflect.Slice, "a list in [brackets]"
	case reflect.Struct, reflect.Map:
		return reflect.Map, "a [table]"
	}
	return reflect.Int64, "a whole number"
}
