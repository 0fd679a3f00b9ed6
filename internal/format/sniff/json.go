package sniff

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/runes"
	"golang.org/x/text/transform"

	"rbglab/internal/base/textio"
)

// ErrJSON means that a text is JSON, which is read for bits and finished numbers alone.
var ErrJSON = errors.New("this is JSON, or Python's print of nested lists, from which samples are not read")

// A list of numbers, or of long rows of them, is plain text with brackets. Rows of two or three are a table's.
var jsonOpening = regexp.MustCompile(`^\s*(?:(?:\[\s*)?\{\s*(["'])|\[\s*[\[(][^\[\](),]+(?:,[^\[\](),]+){1,2}[\])],)`)

// JSON is the place of a JSON value in a text.
type JSON struct {
	Start  int  // in bytes, below any titles
	Bare   bool // it is a list of rows, without names
	python bool // it may have tuples, and strings in apostrophes
}

// FindJSON looks for JSON with a long list or string. A small object on each line is a row of a table.
func (c Content) FindJSON() (JSON, bool) {
	for at, titles := 0, 0; c.IsText && at < len(c.Text) && titles <= MaxTitleLines; {
		advance, line, _ := textio.ScanLines(c.Text[at:], true)
		if m := jsonOpening.FindSubmatch(c.Text[at:min(at+512, len(c.Text))]); m != nil {
			j := JSON{Start: at, Bare: m[1] == nil, python: string(m[1]) != `"`}
			return j, j.holdsData(c.Text)
		}
		if !IsBlankOrComment(line) {
			titles++
		}
		at += advance
	}
	return JSON{}, false
}

func (j JSON) holdsData(head []byte) bool {
	const enough = 16
	items := j.Walk(bytes.NewReader(head))
	counts := map[string]int{}
	for isLong := false; ; {
		column, item, err := items.Next()
		if item != nil {
			counts[column]++
			isLong = isLong || counts[column] >= enough || len(item) >= longString
			continue
		}
		// A byte that is no UTF-8 may have counted as three.
		rest := bytes.TrimSpace(head[min(items.offset(), len(head)):])
		if err != nil { // damage, or the end of the head: a line so long is no row in either case
			_, line, _ := textio.ScanLines(rest, true)
			return isLong || len(line) >= LongestItem/4 || cutString.Match(line)
		}
		isHeader := len(textio.Lines(rest)) > enough && !jsonOpening.Match(rest)
		return isLong && !isHeader
	}
}

const longString = 64

var cutString = regexp.MustCompile(`^[\s:,]*"[^"]{64}`)

// Items walks one JSON value after another.
type Items struct {
	decoder *json.Decoder
	start   int
	within  []level
}

// level is a list or an object that has been opened.
type level struct {
	isList  bool
	hasRows bool   // it is an object with an item for each row
	tokens  int    // so far, keys included
	key     string // the last
}

// pandas writes the index of a row as its key. Runs of bits as keys are outcomes, each with its count.
var rowKey = regexp.MustCompile(`^(\d$|\d*[2-9]|\d.*\D)`)

// Walk starts at the beginning of the text.
func (j JSON) Walk(text io.Reader) *Items {
	if _, err := io.CopyN(io.Discard, text, int64(j.Start)); err != nil {
		text = textio.Failing(err)
	}
	if j.python {
		text = transform.NewReader(text, runes.Map(func(c rune) rune {
			if i := strings.IndexRune("()'", c); i >= 0 {
				return rune(`[]"`[i])
			}
			return c
		}))
	}
	items := &Items{decoder: json.NewDecoder(text), start: j.Start}
	items.decoder.UseNumber()
	return items
}

func (it *Items) offset() int { return it.start + int(it.decoder.InputOffset()) }

// Next returns a cell of a row, or a long string, with the name of its column. At the end of a value it returns nil.
func (it *Items) Next() (column string, item []byte, _ error) {
	const deepest = 64
	for {
		token, err := it.decoder.Token()
		_, isDamaged := errors.AsType[*json.SyntaxError](err)
		if isDamaged || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) && len(it.within) > 0 ||
			len(it.within) > deepest {
			return "", nil, fmt.Errorf("the JSON is damaged or cut short at byte %d: save it again", it.offset())
		} else if err != nil {
			return "", nil, err
		}
		text, _ := token.(string)
		top := &level{isList: true}
		if len(it.within) > 0 {
			top = &it.within[len(it.within)-1]
		}
		top.tokens++
		switch {
		case token == json.Delim('{'), token == json.Delim('['):
			it.within = append(it.within, level{isList: token == json.Delim('[')})
		case token == json.Delim('}'), token == json.Delim(']'):
			it.within = it.within[:len(it.within)-1]
			if len(it.within) == 0 {
				return "", nil, nil
			}
		case !top.isList && top.tokens%2 == 1:
			if top.hasRows && isBefore(text, top.key) {
				return "", nil, fmt.Errorf("row %s of the JSON comes after row %s: save it with its rows in order",
					textio.Quote([]byte(text)), textio.Quote([]byte(top.key)))
			}
			top.key = text
			top.hasRows = top.hasRows || top.tokens == 1 && rowKey.MatchString(text)
		default:
			if column, inRow := it.column(); inRow || len(text) >= longString {
				return column, fmt.Append(nil, cmp.Or[any](token, "null")), nil
			}
		}
	}
}

// isBefore compares two rows' keys, if they are numbers. Sorted as text, 10 comes before 2.
func isBefore(a, b string) bool {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return errA == nil && errB == nil && x < y
}

// column names the current place by the keys that lead to it, less the one that numbers its row.
// In a list within a list, each place is a column.
func (it *Items) column() (name string, inRow bool) {
	for i := len(it.within) - 1; i >= 0; i-- {
		switch l := it.within[i]; {
		case l.isList && i > 0 && it.within[i-1].isList:
			name = fmt.Sprintf("[%d]%s", l.tokens-1, name)
		case l.isList, l.hasRows && !inRow:
			inRow = true
		default:
			name = "." + l.key + name
		}
	}
	return strings.TrimPrefix(name, "."), inRow
}
