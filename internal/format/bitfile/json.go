package bitfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
	"rbglab/internal/format/table"
)

// Generators on the web answer in JSON. Its lists, long strings and the fields of listed objects are its columns.

// jsonItems walks one JSON object after another.
type jsonItems struct {
	decoder *json.Decoder
	within  []json.Delim
	key     string
	isValue bool // the next token of an object is no key
}

func newJSONItems(in *input.Input) *jsonItems {
	j := &jsonItems{decoder: json.NewDecoder(in.Encoding.Decode(in.Open()))}
	j.decoder.UseNumber()
	return j
}

// next returns an item of a list, a value of an object in a list, or a long string, whose name is then in j.key.
// At the end of the outermost object it returns nil.
func (j *jsonItems) next() ([]byte, error) {
	const longString, deepest = 64, 64
	for {
		token, err := j.decoder.Token()
		_, isDamaged := errors.AsType[*json.SyntaxError](err)
		if isDamaged || errors.Is(err, io.ErrUnexpectedEOF) || err != nil && len(j.within) > 0 ||
			len(j.within) > deepest {
			return nil, fmt.Errorf("the JSON is damaged or cut short at byte %d: save it again",
				j.decoder.InputOffset())
		} else if err != nil {
			return nil, err
		}
		inList := len(j.within) > 0 && j.within[len(j.within)-1] == '['
		isKey := !inList && !j.isValue
		j.isValue = false
		switch text, isString := token.(string); {
		case token == json.Delim('{'), token == json.Delim('['):
			j.within = append(j.within, token.(json.Delim))
		case token == json.Delim('}'), token == json.Delim(']'):
			j.within = j.within[:len(j.within)-1]
			if len(j.within) == 0 {
				return nil, nil
			}
		case isKey:
			j.key = text
			j.isValue = true
		case inList && slices.Index(j.within, '[') < len(j.within)-1:
			return nil, errors.New("the JSON has lists within lists: save the numbers as one list, or one a line")
		case slices.Contains(j.within, '['), isString && len(text) >= longString:
			return fmt.Append(nil, token), nil
		}
	}
}

// chooseList returns the items of one of the lists of a JSON object, a line each. Later objects continue it.
func (r *Reader) chooseList(in *input.Input, o Options) (io.Reader, error) {
	var names []string
	lists := map[string]*column{}
	for j := newJSONItems(in); len(names) < maxFields; {
		item, err := j.next()
		if err != nil {
			return nil, err
		}
		if item == nil {
			break
		}
		if lists[j.key] == nil {
			names = append(names, j.key)
			lists[j.key] = &column{}
		}
		if c := lists[j.key]; len(c.cells) < sampleRows {
			c.cells = append(c.cells, item)
		}
	}
	var t table.Table
	for _, name := range names {
		c := lists[name]
		c.learn()
		if !c.isLabel && (len(c.cells) >= table.EnoughRows || c.width >= 16) {
			t.Columns = append(t.Columns, table.Column{
				Titles: []string{name}, Values: c.values(), Content: c.content(), Example: example(c.cells),
			})
		}
	}
	if len(t.Columns) == 0 {
		return nil, errors.New("this is JSON without a list of bits or numbers: save them as one list, or one a line")
	}
	out, err := r.choose(t, table.Apart, o)
	if err != nil {
		return nil, err
	}
	name := t.Columns[out.From].Title()
	r.sayLater("from the JSON list %s", textio.Quote([]byte(name)))
	j := newJSONItems(in)
	return &pieces{fill: func(buf []byte) ([]byte, error) {
		item, err := j.next()
		if item != nil && j.key == name {
			buf = append(append(buf, item...), '\n')
		}
		return buf, err
	}}, nil
}
