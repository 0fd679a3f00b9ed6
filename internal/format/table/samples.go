package table

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// ErrNoSignal means that a table has nothing but clocks.
var ErrNoSignal = errors.New("the file has a column of times but none of samples: save it again with a channel")

// Signal is the column that holds the samples.
type Signal struct {
	Column            int // its index
	Channel, Channels int
	Title             string
	Clock             *Clock  // nil without one
	Interval          float64 // in seconds, by the clock; 0 if that does not tell
	Notes             []advice.Text
}

// Sort returns the indexes of the plain clocks, and of the columns that have a channel's number.
func (t Table) Sort() (times, channels []int) {
	var all []int
	for i, c := range t.Columns {
		all = append(all, i)
		if c.isEmpty() && len(t.Columns) > 1 {
			continue
		}
		leads := len(channels) == 0 && i < len(t.Columns)-1 || t.Numbering == AsVariables
		copies := len(times) > 0 && len(channels) > 0 && slices.Equal(c.steps(), t.Columns[times[len(times)-1]].steps())
		if t.isNamedTime(c) && !t.Untitled || leads && c.Ticks() || copies {
			times = append(times, i)
		} else {
			channels = append(channels, i)
		}
	}
	if t.Numbering == ByPosition {
		return times, all
	}
	bare := slices.DeleteFunc(slices.Clone(channels), func(i int) bool { return t.Columns[i].Remark })
	if slices.ContainsFunc(bare, func(i int) bool { return t.Columns[i].wanders() }) &&
		!strings.ContainsAny(t.Columns[channels[0]].Before, "([{") {
		return times, bare
	}
	return times, channels
}

// Samples chooses a channel, counted from 1. Channel 0 is the first that is no clock.
func (t Table) Samples(channel int) (Signal, error) {
	times, channels := t.Sort()
	if len(channels) == 0 {
		return Signal{}, ErrNoSignal
	}
	var clocks []int
	for i := range t.Columns {
		if slices.Contains(times, i) || t.isClock(i) {
			clocks = append(clocks, i)
		}
	}
	signals := slices.DeleteFunc(slices.Clone(channels), func(i int) bool {
		return slices.Contains(clocks, i) || t.Columns[i].isEmpty()
	})
	if err := t.checkIQ(signals); err != nil && channel == 0 {
		return Signal{}, err
	}
	column, err := t.choose(t.byLabel(channel, channels), channels, signals, clocks)
	if err != nil {
		return Signal{}, err
	}
	c := t.Columns[column]
	if channel == 0 && !t.Scope && len(signals) > 1 && TakeTurns(c.Values) {
		return Signal{}, InTurns(c.Place, fmt.Sprint(c.Values[:4]))
	}
	clocks = slices.DeleteFunc(clocks, func(i int) bool { return i == column || t.Columns[i].Length != c.Length })
	if err := t.checkAxes(c, clocks); err != nil {
		return Signal{}, err
	}
	s := Signal{Column: column, Channel: slices.Index(channels, column) + 1, Channels: len(channels), Title: c.Title()}
	if !slices.Contains(times, column) {
		t.followClock(&s, clocks, times)
	}
	if len(signals) > 1 || len(signals) == 1 && signals[0] != column || len(signals) == 0 && len(channels) > 1 {
		s.note("reading channel %d of %d%s: %v picks another", s.Channel, s.Channels, inBrackets(c.name()),
			advice.Channel)
	}
	if rises, falls := c.Moves(); rises >= EnoughRows && falls == 0 && !t.Scope {
		s.note("the first %d samples only rise, as a clock does", len(c.Values))
	}
	if c.standsStill() && !t.Scope && slices.ContainsFunc(signals, func(i int) bool { return t.Columns[i].wanders() }) {
		s.note("the first %d samples are all %g, as a setting or a date would be, while another channel varies",
			len(c.Values), c.Values[0])
	}
	return s, nil
}

// InTurns is the error for a column whose cells [TakeTurns].
func InTurns(place int, example string) error {
	return advice.Errorf("column %d goes round a few values (%s ...), so the rows may be of several signals in turn",
		place, strings.Trim(example, "[]")).
		Try("save a column for each signal, or give %v if the rows are all of one", advice.Channel)
}

func (s *Signal) note(format string, args ...any) {
	s.Notes = append(s.Notes, advice.Textf(format, args...))
}

func inBrackets(title string) string {
	if title == "" {
		return ""
	}
	return " (" + textio.Quote([]byte(title)) + ")"
}

func (t Table) choose(channel int, channels, signals, clocks []int) (int, error) {
	inOneArray := !slices.ContainsFunc(signals, func(i int) bool {
		return t.Columns[i].Variable != t.Columns[signals[0]].Variable
	})
	switch {
	case t.Numbering == AsVariables && !inOneArray && (channel == 0 || channel > len(channels)):
		return 0, advice.Errorf("the file has %s (%s)", textio.Count(len(signals), "signal"),
			t.list(signals, channels)).
			Try("give %v with the number of one", advice.Channel)
	case channel > len(channels):
		// A port counts the time column, so its number for a channel is taken where it can mean nothing else.
		if t.Scope || !slices.Contains(channels, channel-1) {
			return 0, NoChannel(channel, len(channels))
		}
		return channel - 1, nil
	case channel > 0:
		// A channel of a binary file may be flat or slow at first, and is then still read if it is asked for.
		isStamp := t.Numbering == AsText || t.Live || t.Columns[0].Ticks()
		if channels[channel-1] != 0 || !slices.Contains(clocks, 0) || !isStamp {
			return channels[channel-1], nil
		}
	}
	switch {
	case len(signals) > 0:
		return signals[0], nil
	case channel == 0 && t.Numbering == ByPosition && t.Columns[0].Ticks():
		return channels[len(channels)-1], nil
	}
	return channels[0], nil
}

// list names some of the channels, each with its number.
func (t Table) list(some, channels []int) string {
	const most = 12
	var names []string
	for _, i := range some[:min(len(some), most)] {
		c := t.Columns[i]
		name := strings.TrimSpace(fmt.Sprint(slices.Index(channels, i)+1, " ", c.name()))
		if c.Example != "" {
			name += ": " + c.Example
		}
		names = append(names, textio.Printable(name))
	}
	if len(some) > most {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}

func (c Column) name() string { return cmp.Or(c.Name, c.Title()) }

func parent(variable string) string { return variable[:strings.LastIndexByte(variable, '.')+1] }

// Kinship is how much of another variable's name is this one's too. Members of one struct have the most.
func Kinship(variable, other string) int {
	switch {
	case other == variable:
		return 1 + len(other)
	case strings.HasPrefix(variable, parent(other)):
		return 1 + len(parent(other))
	}
	return 0
}

// ChannelLabel matches an instrument's name for a channel, and captures its number.
var ChannelLabel = regexp.MustCompile(`(?i)^(?:ch|chan|channel|c)? ?([1-9])\b`)

// byLabel returns the number of the channel that the instrument labels with the wanted number, or else that number.
func (t Table) byLabel(want int, channels []int) int {
	// Labels that count from 0 are not an instrument's.
	if t.Untitled || t.Numbering != AsText || strings.HasSuffix(t.Columns[channels[0]].Title(), "0") {
		return want
	}
	for n, i := range channels {
		if m := ChannelLabel.FindStringSubmatch(t.Columns[i].Title()); m != nil && m[1] == strconv.Itoa(want) {
			return n + 1
		}
	}
	return want
}

// NoChannel is the error for a channel beyond the last.
func NoChannel(channel, channels int) error {
	return advice.Errorf("there is no channel %d", channel).Try("give %v from 1 to %d", advice.Channel, channels)
}
