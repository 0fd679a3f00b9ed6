package embedding

import (
	"bytes"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
)

func TestValidateNamesTheCause(t *testing.T) {
	for want, key := range map[string]Key{
		"no scheme":                      {},
		"K=1 is out of range":            {{K: 1, G: 5}},
		"K=4097 is out of range":         {{K: 4097}},
		"use G=-54 or more":              {{K: 55, G: -55}},
		"too long":                       {{K: 55, G: MaxG + 1}},
		"tap 0 is outside":               {{K: 9, Taps: []int{0}}},
		"tap 10 is outside":              {{K: 9, Taps: []int{10}}},
		"tap 9 is bit K itself":          {{K: 9, Taps: Taps(1, 8)}},
		"tap 3 is given twice":           {{K: 9, Taps: Taps(3, 0)}},
		"Fig. A3 use taps 1,2,6,9,12":    {{K: 13, G: 5, Taps: Taps(1, 2, 6, 9, 12)}},
		"step 2 of the schedule: ":       {{K: 9}, {K: 0}},
		"give step 1 G=-9 or more":       {{K: 55, G: -10}, {K: 10, G: 5}},
		"give step 2 G=-9 or more":       {{K: 10, G: 5}, {K: 55, G: -10}},
		"schedule of 257 steps is too l": make(Key, MaxSteps+1),
	} {
		if err := key.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := NewCodec(Key{{K: 55, G: 5}}, 54); err == nil {
		t.Error("a block shorter than K was accepted")
	}
}

func TestScheduleFigures(t *testing.T) {
	key := Key{{K: 55, G: 5}, {K: 59, G: -19, Taps: Taps(1, 23)}}
	if key.String() != "K=55 G=5; K=59 G=-19 taps 1,24" || key.Ratio() != 0.02 || key.KeySpaceBits() != 112 {
		t.Errorf("%v: ratio %v, key space 2^%d", key, key.Ratio(), key.KeySpaceBits())
	}
}

// The causes are those measured with the default battery on 1000 blocks of ChaCha8.
func TestWeakness(t *testing.T) {
	for cause, keys := range map[string][]Key{
		"Serial": {
			{{K: 16, G: 5}}, {{K: 16, G: 140}}, {{K: 59, G: 5, Taps: []int{50, 55}}}, {{K: 13, G: 5}, {K: 55, G: 5}},
		},
		"Approximate Entropy": {{{K: 10, G: 200}}, {{K: 256, G: 5, Taps: []int{250}}}},
		"Rank":                {{{K: 27, G: 5}}, {{K: 32}}, {{K: 20, G: -12}}, {{K: 40, G: -24, Taps: []int{20}}}},
		"": {
			{{K: 17, G: 5}}, {{K: 16, G: 200}}, {{K: 33, G: -1}}, {{K: 20, G: 44}},
			{{K: 40, G: -8, Taps: []int{20}}}, {{K: 45, G: -29, Taps: []int{14}}},
		},
	} {
		for _, key := range keys {
			if got := key.Weakness(); !strings.Contains(got, cause) || cause == "" && got != "" {
				t.Errorf("%v: got %q, want %q", key, got, cause)
			}
		}
	}
}

func TestRandomSchedulesAreValidAndWide(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		base, steps := drawScheme(t), rapid.IntRange(1, 9).Draw(t, "steps")
		key, err := RandomSchedule(testbits.Stream(base.String()), base, steps)
		if err != nil || key.Validate() != nil || len(key) != steps {
			t.Fatalf("got %v, %v", key, err)
		}
		for _, s := range key {
			if s.G != base.G || len(s.Taps) == 0 || s.Span() < min(base.K, serialWindow+1) {
				t.Fatalf("got %v", s)
			}
		}
	})
}

func TestRandomTapsAreUniform(t *testing.T) {
	const draws = 1000
	random, counts := testbits.Stream("taps"), make([]int, 55)
	for range draws {
		s, _ := RandomTaps(random, Scheme{K: 55, G: 5})
		for _, tap := range s.Taps {
			counts[tap]++
		}
	}
	for tap, n := range counts[1:] {
		if n < 420 || n > 580 { // five standard deviations
			t.Errorf("tap %d was drawn %d times in %d", tap+1, n, draws)
		}
	}
	for _, size := range []int{3, 1 << 16} {
		if _, err := RandomTaps(bytes.NewReader(make([]byte, size)), Scheme{K: 55}); err == nil {
			t.Errorf("%d zeros gave taps", size)
		}
	}
}
