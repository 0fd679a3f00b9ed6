package file

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"rbglab/internal/base/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/rows"
)

const (
	// matShortest is the length of the shortest vector that is taken for a signal beside longer ones.
	matShortest = 32
	// matMaxJumps limits the records into which a time vector may cut a signal.
	matMaxJumps = 1 << 20
)

// matName matches the last part of a variable's name, whatever its case and underscores.
func matName(names string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(^|\.)(` + strings.ReplaceAll(names, " ", "_?") + `)$`)
}

var (
	matTime     = matName(`t|time|times|time (s|axis|vector|stamps?)`)
	matInterval = matName(`(sampl(e|ing)|t|time) (interval|period|step)|x inc(r|rement)?|delta [tx]|dt|ts`)
	matRate     = matName(`sampl(e|ing) (rate|freq(uency)?)|s?rate|fs`)
	matMode     = matName(`\w*(type|mode|source)`)
	matModel    = matName(`model`)
)

// matSeries is a vector, one of a few side by side in a matrix, or a matrix with a record in each column.
type matSeries struct {
	matVariable
	label string
	array array
}

// parseMAT reads the one plausible signal of a MATLAB file, or the one that the channel picks.
func parseMAT(in *input, channel int) (*trace, error) {
	variables, err := listMAT(in)
	if err != nil {
		return nil, err
	}
	signals, clocks, err := sortMAT(variables)
	if err != nil {
		return nil, err
	}
	if len(signals) == 0 {
		return nil, errors.New("the MATLAB file has no vector of real numbers, other than time: " +
			"save the samples as one, not in a table or an object")
	}
	if channel == 0 && len(signals) > 1 || channel > len(signals) {
		return nil, advice.Errorf("the MATLAB file has %s (%s)", textio.Count(len(signals), "signal"),
			listSignals(signals)).
			Try("give %v with the number of one", advice.Channel)
	}
	s := signals[max(channel, 1)-1]
	if s.rows > rows.MaxChannels && s.columns > s.rows {
		return nil, fmt.Errorf("the records of the %d by %d matrix %s are unclear: "+
			"save one record a column, longer than a row, or a vector", s.rows, s.columns, textio.Quote([]byte(s.name)))
	}
	t := &trace{}
	t.info.Identity = s.label
	if s.array.records > 1 {
		t.note("each of the %d columns is read as a record of %d samples", s.columns, s.rows)
	}
	clocks = slices.DeleteFunc(clocks,
		func(c matSeries) bool { return c.array.record(0).samples != s.array.record(0).samples })
	if len(clocks) > 0 {
		nearest := slices.MaxFunc(clocks, func(a, b matSeries) int { return s.kinship(a.name) - s.kinship(b.name) })
		if err := s.follow(nearest, t); err != nil {
			return nil, err
		}
	}
	s.readSettings(t, variables)
	return t, t.setArray(s.in, s.array)
}

func listSignals(signals []matSeries) string {
	const most = 12
	var names []string
	for i, s := range signals[:min(len(signals), most)] {
		names = append(names, fmt.Sprint(i+1, " ", textio.Printable(s.label)))
	}
	if len(signals) > most {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}

// sortMAT parts signals from time, and leaves out what is too short for either.
func sortMAT(variables []matVariable) (signals, clocks []matSeries, _ error) {
	var longest int64
	for _, v := range variables {
		if !v.isText {
			longest = max(longest, v.rows, v.columns)
		}
	}
	for _, v := range variables {
		if v.isText || max(v.rows, v.columns) < max(min(longest, matShortest), 2) {
			continue
		}
		for _, s := range v.series() {
			first, err := s.glimpse()
			if err != nil {
				return nil, nil, err
			}
			if rises(first) || matTime.MatchString(s.label) && slices.IsSorted(first) {
				clocks = append(clocks, s)
			} else {
				signals = append(signals, s)
			}
		}
	}
	return signals, clocks, nil
}

func rises(values []float64) bool {
	return slices.IsSorted(values) && 2*len(slices.Compact(slices.Clone(values))) > len(values)
}

func (v matVariable) series() (all []matSeries) {
	size := int64(v.word.Size)
	add := func(label string, a array) {
		a.word = v.word
		all = append(all, matSeries{matVariable: v, label: v.name + label, array: a})
	}
	switch {
	case v.columns == 1 || min(v.rows, v.columns) > rows.MaxChannels:
		add("", array{records: v.columns, record: evenRecords(v.offset, v.rows, v.rows*size)})
	case v.columns <= v.rows:
		for i := range v.columns {
			add(fmt.Sprintf("(:,%d)", i+1), array{records: 1, record: evenRecords(v.offset+i*v.rows*size, v.rows, 0)})
		}
	default:
		for i := range v.rows {
			add(fmt.Sprintf("(%d,:)", i+1), array{
				frame: int(v.rows * size), lane: int(i * size), records: 1, record: evenRecords(v.offset, v.columns, 0),
			})
		}
	}
	return all
}

// each gives visit the values of a part of the series' first record.
func (s matSeries) each(from, count int64, visit func(float64)) error {
	a := s.array
	a.records = 1
	a.record = evenRecords(a.record(0).offset+from*int64(max(a.frame, a.word.Size)), count, 0)
	part := &trace{}
	if err := part.setArray(s.in, a); err != nil {
		return err
	}
	for next := part.open(); count > 0; {
		b, err := next()
		if err != nil {
			return expected(err)
		}
		for i := 0; i < len(b.words); i += a.word.Size {
			visit(a.word.Value(b.words[i:]))
			count--
		}
	}
	return nil
}

func (s matSeries) glimpse() (first []float64, _ error) {
	if s.columns == 1 {
		return s.first, nil
	}
	err := s.each(0, min(s.array.record(0).samples, matGlimpse), func(v float64) { first = append(first, v) })
	return first, err
}

// kinship is how much of another variable's name is the signal's too. Members of one struct have the most.
func (s matSeries) kinship(name string) (n int) {
	parent := name[:strings.LastIndexByte(name, '.')+1]
	if name == s.name || strings.HasPrefix(s.name, parent) {
		return 1 + len(parent)
	}
	return 0
}

// follow takes the rate from a time vector, and ends a record wherever that jumps.
func (s *matSeries) follow(clock matSeries, t *trace) error {
	first, err := clock.glimpse()
	if err != nil {
		return err
	}
	step := rows.RegularStep(differences(first))
	if step < 1 { // whole steps may merely count
		t.setInterval(step)
	}
	whole := s.array.record(0)
	var last float64
	if err := clock.each(whole.samples-1, 1, func(v float64) { last = v }); err != nil {
		return err
	}
	if s.array.records > 1 || math.Abs(last-first[0]-step*float64(whole.samples-1)) < step/2 {
		return nil
	}
	starts := []int64{0}
	var i int64
	jumps := rows.Jumps(step)
	err = clock.each(0, whole.samples, func(now float64) {
		if jumps(now) && len(starts) <= matMaxJumps {
			starts = append(starts, i)
		}
		i++
	})
	if len(starts) > matMaxJumps {
		return errors.New("the time vector jumps more than a million times: save the signal without it")
	}
	if len(starts) > 1 {
		t.note("read as %d records, split where time jumps", len(starts))
	}
	s.array.records = int64(len(starts))
	starts = append(starts, whole.samples)
	frame := int64(max(s.array.frame, s.word.Size))
	s.array.record = func(i int64) span { return span{whole.offset + starts[i]*frame, starts[i+1] - starts[i]} }
	return err
}

func differences(values []float64) (steps []float64) {
	for i := 1; i < len(values); i++ {
		steps = append(steps, values[i]-values[i-1])
	}
	return steps
}

// readSettings goes through the scalars and texts that may be about the signal, the nearest last.
func (s matSeries) readSettings(t *trace, variables []matVariable) {
	settings := slices.Clone(variables)
	slices.SortStableFunc(settings, func(a, b matVariable) int { return s.kinship(a.name) - s.kinship(b.name) })
	for _, v := range settings {
		isScalar := !v.isText && v.rows*v.columns == 1
		switch {
		case isScalar && matInterval.MatchString(v.name):
			t.setInterval(v.first[0])
		case isScalar && matRate.MatchString(v.name):
			t.setInterval(1 / v.first[0])
		case v.isText && matMode.MatchString(v.name) && s.kinship(v.name) > 0:
			t.checkMode(v.text())
		case v.isText && matModel.MatchString(v.name):
			t.info.Identity = v.text() + ", " + s.label
		}
	}
}
