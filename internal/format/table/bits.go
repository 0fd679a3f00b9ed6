package table

import (
	"errors"
	"regexp"
	"slices"

	"rbglab/internal/advice"
)

// Content is what a column's cells are, by their looks.
type Content int

// The contents.
const (
	Label    Content = iota // words, dates or nothing at all
	Reals                   // numbers with fractions
	Integers                // finished numbers, or samples
	Bits                    // 0 and 1, −1 and +1, hex or base64
)

// ErrSeveral means that more than one column of a table could be meant.
var ErrSeveral = errors.New("more than one column could hold the bits")

// Output is the columns that hold a generator's output. If there are several, each row is read from left to right.
type Output struct {
	From, To int           // indexes, the last excluded
	Alone    bool          // the table has no other data, or the user has chosen
	Notes    []advice.Text // parts of a description
}

// Rows says what is known of several columns side by side.
type Rows int

// What may be known of them.
const (
	Unknown   Rows = iota
	OneStream      // the user or the layout says that they are one stream, cut into rows
	Apart          // each is an array of its own
)

// FewColumns is the most that are more likely a table than a stream cut into rows.
const FewColumns = 3

// placeTitle matches the title of a place within a row: b0, bit 7, or the bare number that pandas writes.
var placeTitle = regexp.MustCompile(`(?i)^((b|bit|byte|word|d|q|v|var|col|column)?[ _]?\d+)?$`)

// Bits chooses the column of bits or finished numbers that has a channel's number, or with 0 the only one.
func (t Table) Bits(channel int, rows Rows) (Output, error) {
	channels := t.dataColumns()
	if len(channels) == 0 {
		return Output{To: len(t.Columns), Alone: true}, nil
	}
	if channel > len(channels) {
		return Output{}, NoChannel(channel, len(channels))
	}
	holdsBits := func(i int) bool { return t.Columns[i].Content == Bits }
	whole := slices.DeleteFunc(slices.Clone(channels), func(i int) bool { return t.Columns[i].Content == Reals })
	lastMoves := !t.Columns[channels[len(channels)-1]].standsStill()
	likely := slices.DeleteFunc(slices.Clone(whole), func(i int) bool {
		return t.Columns[i].isSetting() && (slices.ContainsFunc(channels, holdsBits) || lastMoves && t.isClock(i))
	})

	var o Output
	switch {
	case channel > 0:
		o = Output{From: channels[channel-1], To: channels[channel-1] + 1, Alone: true}
	case len(whole) > 1 && t.isOneStream(whole, rows):
		o = Output{From: whole[0], To: whole[len(whole)-1] + 1, Alone: len(whole) == len(channels)}
	case len(likely) <= 1:
		from := append(likely, channels[0])[0]
		o = Output{From: from, To: from + 1, Alone: len(channels) == 1}
	default:
		return Output{Alone: !slices.ContainsFunc(channels, func(i int) bool { return !holdsBits(i) })},
			advice.Errorf("%v (%s)", ErrSeveral, t.list(likely, channels)).
				Try("give %v with the number of one", advice.Channel)
	}
	if count := o.To - o.From; count >= MaxColumns-FewColumns { // there may be more
		o.Notes = append(o.Notes, advice.Textf("row by row"))
	} else if count > 1 {
		o.Notes = append(o.Notes, advice.Textf("%d columns row by row (%v picks one)", count, advice.Channel))
	} else if count == 1 && len(channels) > 1 {
		o.Notes = append(o.Notes, advice.Textf("channel %d of %d%s",
			slices.Index(channels, o.From)+1, len(channels), inBrackets(t.Columns[o.From].name())))
	}
	if len(channels) < len(t.Columns) || o.To-o.From > 1 && !o.Alone {
		o.Notes = append(o.Notes, advice.Textf("beside a column that counts or labels the rows"))
	}
	return o, nil
}

// dataColumns returns the indexes of the columns that are no label and no clock.
func (t Table) dataColumns() (data []int) {
	var numbers []int
	for i, c := range t.Columns {
		if c.Content == Label {
			continue
		}
		numbers = append(numbers, i)
		if !c.counts() {
			data = append(data, i)
		}
	}
	// A generator that only counts has to be tested and fail, but a count before words only numbers them.
	switch {
	case len(data) > 0 || !slices.Contains(numbers, len(t.Columns)-1):
		return data
	case len(numbers) <= FewColumns:
		return numbers[len(numbers)-1:]
	}
	return numbers
}

// counts is the test for a clock among bits, which is stricter than among samples: bad bits must not pass for one.
func (c Column) counts() bool {
	rises, falls := c.Moves()
	if c.isTitledTime() && falls == 0 {
		return true
	}
	if c.Content == Bits && rises+falls < 2 {
		return false
	}
	return c.Drifts() || rises > 1 && falls == 0 && c.Step() == 1
}

func (t Table) isOneStream(channels []int, rows Rows) bool {
	adjacent := channels[len(channels)-1]-channels[0] == len(channels)-1
	named := slices.ContainsFunc(channels, func(i int) bool { return !placeTitle.MatchString(t.Columns[i].Title()) })
	hasSetting := slices.ContainsFunc(channels, func(i int) bool { return t.Columns[i].isSetting() })
	return adjacent && !named && rows != Apart && (rows == OneStream && !hasSetting || len(channels) > FewColumns)
}

// isSetting knows an integer that never changes, as a stamp in whole seconds may not for the whole head.
func (c Column) isSetting() bool {
	return c.Content == Integers && len(c.Values) >= EnoughRows && c.standsStill()
}
