package bitfile

import (
	"errors"
	"io"
	"strings"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/table"
)

// chooseList returns the items of one column of a JSON value, a line each. Later values continue it.
func (r *Reader) chooseList(walk func() *sniff.Items, o Options) (io.Reader, error) {
	var names []string
	lists := map[string]*column{}
	for items := walk(); len(names) < maxFields; {
		name, item, err := items.Next()
		if err != nil {
			return nil, err
		}
		if item == nil {
			break
		}
		if strings.HasSuffix(name, "[8]") {
			return nil, errors.New("the JSON has long lists within lists: save the numbers as one list, or one a line")
		}
		if lists[name] == nil {
			names = append(names, name)
			lists[name] = &column{}
		}
		if c := lists[name]; len(c.cells) < sampleRows {
			c.cells = append(c.cells, item)
		}
	}
	var t table.Table
	for _, name := range names {
		c := lists[name]
		c.learn()
		if !c.isLabel && (len(c.cells) >= table.EnoughRows || c.width >= 16) {
			t.Columns = append(t.Columns, table.Column{
				Name: name, Titles: []string{name[strings.LastIndexByte(name, '.')+1:]},
				Values: c.values(), Content: c.content(), Example: example(c.cells),
			})
		}
	}
	if len(t.Columns) == 0 {
		return nil, errors.New("this is JSON without a list of bits or numbers: save them as one list, or one a line")
	}
	out, err := r.choose(t, table.Apart, o, "ascii")
	if err != nil {
		return nil, err
	}
	chosen := t.Columns[out.From].Name
	r.sayLater("from the JSON list%s", strings.TrimSuffix(" "+textio.Quote([]byte(chosen)), ` ""`))
	items := walk()
	return &pieces{fill: func(buf []byte) ([]byte, error) {
		name, item, err := items.Next()
		if item != nil && name == chosen {
			buf = append(append(buf, item...), '\n')
		}
		return buf, err
	}}, nil
}
