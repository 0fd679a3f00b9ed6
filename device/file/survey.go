package file

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"

	"rbglab/device/internal/grid"
)

// pipeSurvey is how many integers of a pipe with no header are looked at before reading begins.
const pipeSurvey = 1 << 18

// survey is what a first pass learns of a trace's values.
type survey struct {
	levels          []float64 // the different values; nil if they are too many for any ADC
	lowest, highest float64
	integers        bool
	partial         bool // the pass stopped early, so other values may follow
}

func surveyTrace(t *trace) (survey, error) {
	var tally interface {
		add(block) (enough bool, err error)
		result() survey
	}
	if t.hasWords() {
		tally = &wordTally{trace: t}
	} else {
		tally = &valueTally{endless: t.endless, seen: map[float64]struct{}{}, survey: survey{integers: true}}
	}
	next := t.open()
	for blocks := 0; ; blocks++ {
		b, err := next()
		switch {
		case errors.Is(err, io.EOF) && blocks == 0:
			return survey{}, errNoSamples
		case errors.Is(err, io.EOF):
			return tally.result(), nil
		case err != nil:
			return survey{}, err
		}
		if enough, err := tally.add(b); enough || err != nil {
			s := tally.result()
			s.partial = true
			return s, err
		}
	}
}

// wordTally notes which bit patterns occur, whatever their byte order and sign.
type wordTally struct {
	trace *trace
	seen  [1 << 16]bool
	count int
}

func (w *wordTally) add(b block) (enough bool, _ error) {
	if w.trace.word.Size == 1 {
		for _, c := range b.words {
			w.seen[c] = true
		}
	} else {
		words := b.words
		for ; len(words) >= 8; words = words[8:] {
			four := binary.LittleEndian.Uint64(words)
			w.seen[uint16(four)], w.seen[uint16(four>>16)], w.seen[uint16(four>>32)], w.seen[four>>48] = true, true, true, true
		}
		for ; len(words) >= 2; words = words[2:] {
			w.seen[binary.LittleEndian.Uint16(words)] = true
		}
	}
	w.count += len(b.words) / w.trace.word.Size
	return w.trace.endless && w.count >= pipeSurvey, nil
}

func (w *wordTally) result() survey {
	s := survey{integers: true}
	for pattern, seen := range w.seen[:] {
		if seen {
			s.levels = append(s.levels, w.trace.wordValue(pattern))
		}
	}
	s.lowest, s.highest = slices.Min(s.levels), slices.Max(s.levels)
	return s
}

// wordValue decodes a word whose first byte is the low byte of pattern.
func (t *trace) wordValue(pattern int) float64 {
	return t.word.Value([]byte{byte(pattern), byte(pattern >> 8)})
}

type valueTally struct {
	survey
	endless bool
	seen    map[float64]struct{}
	count   int64
}

func (t *valueTally) add(b block) (enough bool, _ error) {
	if t.count == 0 {
		t.lowest, t.highest = b.values[0], b.values[0]
	}
	for _, v := range b.values {
		t.count++
		if _, ok := t.seen[v]; ok {
			continue
		}
		if !(math.Abs(v) <= math.MaxFloat32) {
			return false, fmt.Errorf("sample %d is %g, which no ADC gives: remove such values", t.count, v)
		}
		t.lowest, t.highest = min(t.lowest, v), max(t.highest, v)
		t.integers = t.integers && v == math.Trunc(v)
		// Rounding may spell one level in more than one way.
		if t.seen != nil && len(t.seen) < 2*grid.MaxLevels {
			t.seen[v] = struct{}{}
		} else {
			t.seen = nil
		}
	}
	return t.endless && t.integers && t.count >= pipeSurvey, nil
}

func (t *valueTally) result() survey {
	t.levels = slices.Collect(maps.Keys(t.seen))
	return t.survey
}
