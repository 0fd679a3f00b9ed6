package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Clock follows a time column, to find where records end. Each pass over the rows takes a copy.
type Clock struct {
	Column int     // its index
	Step   float64 // 0 if the times are irregular, as a logger's are
	Plain  bool    // it is titled as time, or rises in most rows
	last   float64
}

// followClock takes the rate and the gaps from one of the clocks. A clock that is
// not among the plain ones marks gaps only if it keeps its step throughout the head.
func (t Table) followClock(s *Signal, clocks, times []int) {
	plain := slices.DeleteFunc(slices.Clone(clocks), func(i int) bool { return !slices.Contains(times, i) })
	last := len(t.Columns) - 1
	var i int
	switch {
	case len(plain) > 0:
		if t.Numbering != AsVariables {
			slices.Reverse(plain) // a coarse clock comes before a fine one
		}
		i = t.nearest(plain, t.Columns[s.Column].Variable)
	case slices.Contains(clocks, 0):
	case slices.Contains(clocks, last) && NamesTime(t.Columns[last].Title()):
		i = last
	default:
		return
	}
	c := t.Columns[i]
	sure := len(plain) > 0 && !t.Live
	s.Clock = &Clock{Column: i, Step: c.Step(), Plain: len(plain) > 0, last: math.Inf(-1)}
	s.Interval = c.Step() * c.seconds()
	if !sure && slices.ContainsFunc(c.steps(), func(step float64) bool { return step > 1.5*s.Clock.Step }) {
		s.Clock.Step = 0
	}
	// A column that counts down would end a record at every row.
	if rises, falls := c.Moves(); falls > rises || falls > 0 && t.Live {
		s.Clock = nil
	}
	if !t.Scope && t.Numbering != AsVariables {
		s.note("column %d is taken for time, and column %d for the samples", c.Place, t.Columns[s.Column].Place)
	}
}

// nearest returns the clock that is closest kin to a variable, and one that tells seconds before one that counts.
func (t Table) nearest(clocks []int, variable string) int {
	merit := func(i int) int {
		return 2*Kinship(variable, t.Columns[i].Variable) + int(math.Ceil(t.Columns[i].seconds()/1e3))
	}
	return slices.MaxFunc(clocks, func(a, b int) int { return merit(a) - merit(b) })
}

// Jumps reports whether time goes back at a row, or skips ahead by more than rounding explains.
// place is the power of ten of the last digit that a text prints.
func (c *Clock) Jumps(now float64, place int) bool {
	step := now - c.last
	c.last = now
	if step < 0 || c.Step == 0 || step <= 1.5*c.Step || math.IsInf(step, 0) {
		return step < 0
	}
	// Scopes print few digits of a time that they keep as a float32. A zero may be printed as "0".
	rounding := math.Abs(now) / (1 << 22)
	if now != 0 && c.Step < 1 {
		rounding = max(rounding, 1.5*math.Pow10(place))
	}
	return c.Step >= 1 || step > rounding
}

var timeUnit = regexp.MustCompile(`(?:^|[ (\[_/])(s|seconds?|[munpµμ]s|millis|micros)(?:$|[)\]:=])`)

// NamesTime reports whether a title is that of a clock, or has a unit of time.
func NamesTime(title string) bool {
	return timeTitle.MatchString(title) || timeUnit.MatchString(strings.ToLower(title))
}

// seconds returns the unit of a time column, or 0 if it may merely count rows.
func (c Column) seconds() float64 {
	for _, text := range slices.Concat([]string{c.After, c.Before}, c.Titles) {
		switch m := timeUnit.FindStringSubmatch(strings.ToLower(text)); {
		case m == nil:
		case strings.HasPrefix(m[1], "mi") && c.Step() < 1: // a board counts whole ones, so "1,000" has no decimals
			return 0
		default:
			return Scale(strings.NewReplacer("millis", "ms", "micros", "us", "seconds", "s", "second",
				"s").Replace(m[1]))
		}
	}
	if c.Step() < 1 {
		return 1
	}
	return 0
}

var prefixes = map[string]float64{
	"": 1, "p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9,
}

// Scale returns the factor of a unit's prefix, such as 1e-3 for "mV", or 0 if it is no unit.
func Scale(unit string) float64 {
	for _, base := range []string{"Sa/s", "S/s", "SPS", "sps", "Hz", "sec", "s", "S", "V", "A", "W"} {
		if prefix, ok := strings.CutSuffix(unit, base); ok {
			return prefixes[prefix]
		}
	}
	return 0
}

// Rate returns samples a second, less the digits that come from storing their interval as a float32.
// It is 0 for an impossible interval.
func Rate(interval float64) float64 {
	rate := 1 / interval
	if !(rate > 0) || math.IsInf(rate, 0) {
		return 0
	}
	rate, _ = strconv.ParseFloat(strconv.FormatFloat(rate, 'e', 6, 64), 64) // it was just printed
	return rate
}
