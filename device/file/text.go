package file

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"

	"rbglab/internal/textio"
)

var bitDigits = regexp.MustCompile(`^\s*[01]{16}`)

// table is the column of a text that holds the wanted samples.
type table struct {
	layout
	trace  *trace
	column int
	clock  *clock // nil without a time column
	list   bool   // the samples follow each other along the lines, not down a column
	noted  bool   // a pass has reached the end and made its notes
}

func parseText(in *input, head []byte, encoding textio.Encoding, whole bool, channel int) (*trace, error) {
	if len(bytes.TrimSpace(head)) == 0 {
		return nil, errNoSamples
	}
	if bitDigits.Match(head) {
		return nil, errors.New("the text holds bits, not samples: give it to `rbglab test`")
	}
	t := &trace{holds: plainCodes, endless: in.pipe != nil, digit: math.Inf(1)}
	t.info.Identity = "text"
	tb := &table{trace: t}
	var err error
	if tb.list = isList(head); tb.list {
		tb.layout = layout{dialect: blanks, width: 1}
		_, err = t.pickChannel(channel, make([]string, 1))
	} else {
		err = tb.findColumn(head, whole, channel)
	}
	if err != nil {
		return nil, err
	}
	t.open = func() func() (block, error) { return tb.newReader(encoding.Decode(in.open())).next }
	return t, nil
}

func (tb *table) findColumn(head []byte, whole bool, channel int) (err error) {
	if tb.layout, err = findLayout(head, whole, channel); err != nil {
		return err
	}
	t := tb.trace
	times, columns := tb.timesAndChannels()
	if len(columns) == 0 {
		return errors.New("the text has a column of times but none of samples: save it again with a channel")
	}
	if len(times) == 0 && len(columns) > maxScopeChannels && channel == 0 {
		return fmt.Errorf("rows of %d numbers may be channels or runs of samples: give --channel for a column, or save one sample a line", len(columns))
	}
	for _, column := range times {
		tb.clock = &clock{column: column, step: regularStep(tb.steps(column))}
		t.setInterval(tb.clock.step * tb.seconds(column, tb.clock.step))
	}
	labels := make([]string, len(columns))
	for i, column := range columns {
		labels[i] = tb.label(column)
	}
	i, err := t.pickChannel(channel, labels)
	if err != nil {
		return err
	}
	tb.column = columns[i]
	if vendor := csvVendor(head); vendor != "" {
		t.info.Identity, t.holds, t.endless = vendor, volts, false
		t.readSettings(&tb.layout, len(columns))
	} else if tb.clock != nil {
		t.note("column %d is taken for time, and column %d for the samples", tb.clock.column+1, tb.column+1)
	}
	if line := tb.doubtfulTitle(); line > 0 {
		t.note("line %d is taken for a title, though it may be a damaged row", line)
	}
	return nil
}
