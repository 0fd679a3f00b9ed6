package file

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"rbglab/internal/format/arrays"
	"rbglab/internal/format/input"
	"rbglab/internal/format/npy"
	"rbglab/internal/format/table"
)

// maxJumps limits the records into which a clock may cut a signal.
const maxJumps = 1 << 20

// variableName matches the last part of a variable's name, whatever its case and underscores.
func variableName(names string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(^|\.)(` + strings.ReplaceAll(names, " ", "_?") + `)$`)
}

var (
	intervalName = variableName(`(sampl(e|ing)|t|time) (interval|period|step)|x inc(r|rement)?|delta [tx]|dt|ts`)
	rateName     = variableName(`sampl(e|ing) (rate|freq(uency)?)|s?rate|fs`)
	modeName     = variableName(`\w*(type|mode|source)`)
	modelName    = variableName(`model`)
)

// parseArrays reads a signal of a NumPy or MATLAB file.
func parseArrays(in *input.Input, channel int) (*trace, error) {
	f, err := arrays.Open(in, false)
	if err != nil {
		return nil, err
	}
	signal, err := f.Table.Samples(channel)
	if err != nil {
		return nil, f.Explain(err)
	}
	c, err := f.Select(signal.Column, signal.Column+1)
	if err != nil {
		return nil, err
	}
	if c.Axes() > 2 {
		return nil, fmt.Errorf("the array has %d axes: save one, or two for channels or records", c.Axes())
	}
	t := &trace{endless: f.Endless}
	t.info.Identity = c.Label
	if c.Label == "" {
		t.info.Identity = npy.TypeName(c.Word)
	}
	t.addNotes(slices.Concat(signal.Notes, f.Notes))
	if c.Array.Records > 1 {
		runs := map[bool]string{false: "rows", true: "columns"}[c.ColumnMajor]
		t.note("each of the %d %s is read as a record of %d samples", c.Runs, runs, c.Length)
	}
	t.setInterval(signal.Interval)
	// Only a few rows have been seen, so a column that is no plain clock may be a slow signal.
	if signal.Clock != nil && signal.Clock.Plain && c.Array.Records == 1 && c.Array.Spans == nil {
		if err := t.cutAtJumps(&c.Array, f.Columns[signal.Clock.Column], *signal.Clock); err != nil {
			return nil, err
		}
	}
	t.readSettings(c, f.Variables)
	return t, t.setArray(c.In, c.Array)
}

// cutAtJumps ends a record of an array wherever its clock jumps.
func (t *trace) cutAtJumps(a *input.Array, times arrays.Column, clock table.Clock) error {
	whole := a.Record(0)
	var ends []float64
	for _, i := range []int64{0, whole.Samples - 1} {
		if err := times.In.Each(times.Array, i, 1, func(v float64) { ends = append(ends, v) }); err != nil {
			return err
		}
	}
	if math.Abs(ends[1]-ends[0]-clock.Step*float64(whole.Samples-1)) < clock.Step/2 {
		return nil
	}
	starts := []int64{0}
	var i int64
	var jumpsInARow, mostInARow int
	err := times.In.Each(times.Array, 0, whole.Samples, func(now float64) {
		jumpsInARow++
		if !clock.Jumps(now, math.MinInt16) || i == 0 {
			jumpsInARow = 0
		} else if len(starts) <= maxJumps {
			starts = append(starts, i)
		}
		mostInARow = max(mostInARow, jumpsInARow)
		i++
	})
	if mostInARow >= 64 { // no clock after all, but a slow signal that began by rising
		t.info.SampleRate = 0
		return err
	}
	if len(starts) > maxJumps {
		return errors.New("the time vector jumps more than a million times: save the signal without it")
	}
	if len(starts) > 1 {
		t.note("read as %d records, split where time jumps", len(starts))
	}
	a.Records = int64(len(starts))
	starts = append(starts, whole.Samples)
	stride := a.Stride()
	a.Record = func(i int64) input.Span {
		return input.Span{Offset: whole.Offset + starts[i]*stride, Samples: starts[i+1] - starts[i]}
	}
	return err
}

// readSettings goes through the scalars and texts that may be about a signal, the nearest last.
func (t *trace) readSettings(signal arrays.Column, variables []arrays.Variable) {
	kinship := func(v arrays.Variable) int { return table.Kinship(signal.Name, v.Name) }
	settings := slices.Clone(variables)
	slices.SortStableFunc(settings, func(a, b arrays.Variable) int { return kinship(a) - kinship(b) })
	for _, v := range settings {
		isScalar := v.Kind == arrays.Numbers && v.Runs*v.Length == 1
		switch {
		case isScalar && intervalName.MatchString(v.Name) && v.First[0] < 1e6: // ts may be a time stamp
			t.setInterval(v.First[0])
		case isScalar && rateName.MatchString(v.Name):
			t.setInterval(1 / v.First[0])
		case v.Kind == arrays.Text && modeName.MatchString(v.Name) && kinship(v) > 0:
			t.checkMode(v.Text())
		case v.Kind == arrays.Text && modelName.MatchString(v.Name):
			t.info.Identity = v.Text() + ", " + signal.Label
		}
	}
}
