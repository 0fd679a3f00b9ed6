package file

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

var (
	timeTitle = regexp.MustCompile(`(?i)^(# ?)?(time|timestamp|t|x-axis|seconds?|sequence|index)[ _/]*([(\[]?([mnpuµμ]?s|sec|seconds)[)\]]?)?$`)
	timeUnit  = regexp.MustCompile(`(?i)(^|[ (\[_/])(s|seconds?|ms|[uµμ]s|ns|ps)($|[)\]])`)
)

// steps returns the differences down a column of the head.
func (l *layout) steps(column int) (steps []float64) {
	last := math.NaN()
	for _, cells := range l.rows {
		v := valueAt(cells, column)
		if step := v - last; !math.IsNaN(step) {
			steps = append(steps, step)
		}
		last = v
	}
	return steps
}

// timesAndChannels sorts the numeric columns. Time is what is titled so, what
// rises ahead of the first channel, and any copy of these further on.
func (l *layout) timesAndChannels() (times, channels []int) {
	for i, column := range l.numeric {
		leads := len(channels) == 0 && i < len(l.numeric)-1
		if l.isTitledTime(column) || leads && l.rises(column) ||
			len(times) > 0 && len(channels) > 0 && slices.Equal(l.steps(column), l.steps(times[len(times)-1])) {
			times = append(times, column)
		} else {
			channels = append(channels, column)
		}
	}
	return times, channels
}

func (l *layout) isTitledTime(column int) bool {
	return slices.ContainsFunc(l.titles(column), timeTitle.MatchString)
}

func (l *layout) rises(column int) bool {
	var rises, falls int
	steps := l.steps(column)
	for _, step := range steps {
		if step > 0 {
			rises++
		} else if step < 0 {
			falls++
		}
	}
	// Time may stand still in its printed digits, or start again with each segment.
	return falls == 0 && 2*rises > len(steps) || regularStep(steps) > 0
}

// regularStep returns the step that nine in ten of the steps are near, or 0.
func regularStep(steps []float64) float64 {
	if len(steps) == 0 {
		return 0
	}
	median := slices.Sorted(slices.Values(steps))[len(steps)/2]
	var sum float64
	var near int
	for _, step := range steps {
		if math.Abs(step-median) < median/4 {
			sum, near = sum+step, near+1
		}
	}
	if 10*near < 9*len(steps) || near == 0 {
		return 0
	}
	return sum / float64(near)
}

// seconds returns the unit of a time column, or 0 if it may merely count rows.
func (l *layout) seconds(column int, step float64) float64 {
	for _, title := range l.titles(column) {
		if m := timeUnit.FindStringSubmatch(title); m != nil {
			prefix, _, _ := strings.Cut(strings.ToLower(m[2]), "s")
			return map[string]float64{"": 1, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}[prefix]
		}
	}
	if step < 1 {
		return 1
	}
	return 0
}

// clock follows a time column, to find where records end.
type clock struct {
	column int
	step   float64 // 0 if the times are irregular, as a logger's are
	last   float64
}

// jumps reports whether time goes back at a row, or skips ahead by more than rounding explains.
func (c *clock) jumps(cells [][]byte) bool {
	if c.column >= len(cells) {
		return false
	}
	now, place, ok := number(cells[c.column])
	if !ok {
		return false
	}
	step := now - c.last
	c.last = now
	if step < 0 || c.step == 0 || step <= 1.5*c.step {
		return step < 0
	}
	// Scopes print few digits of a time that they keep as a float32. A zero may be printed as "0".
	rounding := math.Abs(now) / (1 << 22)
	if now != 0 && c.step < 1 {
		rounding = max(rounding, 1.5*math.Pow10(place))
	}
	return c.step >= 1 || step > rounding
}
