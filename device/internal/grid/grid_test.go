package grid

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
)

func TestFindRecoversCodes(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		levels := 1 << rapid.IntRange(3, 12).Draw(t, "bits")
		step := rapid.Float64Range(1e-5, 10).Draw(t, "step")
		origin := step * rapid.Float64Range(-5000, 5000).Draw(t, "origin")
		jitter := rapid.Float64Range(0, 0.1).Draw(t, "jitter") // as printing rounds a level, the same each time
		codes, volts := make([]int, 3000), make([]float64, 3000)
		for i := range codes {
			codes[i] = min(max(int(float64(levels)*(0.5+rng.NormFloat64()/8)), 0), levels-1)
			wobble := jitter * math.Sin(float64(codes[i]*codes[i])) * min(1, float64(levels)/256)
			volts[i] = float64(float32(origin + step*(float64(codes[i])+wobble)))
		}
		g, err := Find(volts)
		if err != nil {
			t.Fatal(err)
		}
		lowest := slices.Min(codes)
		if want := slices.Max(codes) - lowest + 1; g.Levels != want {
			t.Fatalf("%d levels, want %d", g.Levels, want)
		}
		for i, v := range volts {
			if code, ok := g.Code(v); !ok || int(code) != codes[i]-lowest {
				t.Fatalf("%g has code %d, %t; want %d", v, code, ok, codes[i]-lowest)
			}
		}
	})
}

func TestFindWithoutNeighbouringCodes(t *testing.T) {
	g, err := Find([]float64{0.3, 0, 0.5, 1.2, 0.8, 0.1 + 0.2})
	if err != nil || math.Abs(g.Step-0.1) > 1e-9 || g.Levels != 13 {
		t.Errorf("got %+v, %v; want 13 levels 0.1 apart", g, err)
	}
}

func TestUnrelatedValuesRarelyFitAGrid(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct{ values, trials, most int }{{3, 2000, 8}, {5, 2000, 8}, {10, 2000, 8}, {40, 500, 0},
		{5000, 10, 0}} {
		found := 0
		for range c.trials {
			values := make([]float64, c.values)
			for i := range values {
				values[i] = rng.NormFloat64()
			}
			if _, err := Find(values); err == nil {
				found++
			}
		}
		if found > c.most {
			t.Errorf("%d of %d sets of %d random values fit a grid", found, c.trials, c.values)
		}
	}
}

func TestFindRefuses(t *testing.T) {
	for _, values := range [][]float64{nil, {1, math.NaN()}, {1, math.Inf(1)}, {0, 1, 2, 3, MaxLevels}} {
		if g, err := Find(values); !errors.Is(err, ErrNoGrid) {
			t.Errorf("Find(%v) = %+v, %v", values, g, err)
		}
	}
}

func TestOneStrayDoesNotRefineTheGrid(t *testing.T) {
	words := []float64{128}
	for code := range 40 {
		words = append(words, float64(256*code))
	}
	_, err := Find(words)
	if _, _, padded := Padding(words); padded || err == nil || UsualStep(words) != 256 {
		t.Errorf("padded %t, error %v, usual step %g", padded, err, UsualStep(words))
	}
}

func TestCodeOffTheGrid(t *testing.T) {
	for _, v := range []float64{1.4, 1e30, math.NaN()} {
		if code, ok := (Grid{Step: 1}).Code(v); ok {
			t.Errorf("%g has code %d", v, code)
		}
	}
}

func TestPadding(t *testing.T) {
	for _, c := range []struct {
		name         string
		step, offset float64
		first, want  int32 // the lowest code, and what it is recovered as
		exact        bool
	}{
		{"high byte", 256, 0, -100, -100, true},
		{"with an offset", 256, 128, -100, -100, true},
		{"byte repeated", 257, 0, 30, 30, true},
		{"12 bits", 16, 0, 2000, 2000, true},
		{"uneven", 17.31, 0, 500, 0, false},
	} {
		var words []float64
		for code := range int32(60) {
			words = append(words, math.Round(float64(c.first+code)*c.step+c.offset))
		}
		g, exact, ok := Padding(words)
		if !ok || exact != c.exact {
			t.Errorf("%s: exact %t, padded %t", c.name, exact, ok)
		}
		for i, word := range words {
			if code, ok := g.Code(word); !ok || code != c.want+int32(i) {
				t.Fatalf("%s: word %g has code %d, want %d", c.name, word, code, c.want+int32(i))
			}
		}
	}
	for _, words := range [][]float64{nil, {512}, {0, 1000}, {2, 4, 8}, {5, 6, 7, 9}} {
		if _, _, ok := Padding(words); ok {
			t.Errorf("%v taken for padded", words)
		}
	}
}
