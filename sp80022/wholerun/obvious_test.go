package wholerun

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"rbglab/internal/base/bitpack"
	"rbglab/sp80022/internal/kernel"
)

// This file has each statistic in its slow, obvious form, bit by bit.

func (w *weak) signs() []float64 {
	s := make([]float64, w.n)
	for i := range s {
		s[i] = 2*float64(w.bit(i)) - 1
	}
	return s
}

func sumOf(s []float64) float64 {
	sum := 0.0
	for _, x := range s {
		sum += x
	}
	return sum
}

func near(t *testing.T, what any, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%+v: got %v, want %v", what, got, want)
	}
}

// eachRun gives check the looks of one test, for a run shorter than a frame and for one that ends inside a frame.
func eachRun(t *testing.T, test Test, check func(w *weak, s []float64, looks []look)) {
	for _, run := range obviousRuns() {
		looks := slices.DeleteFunc(slices.Clone(run.tally.measure().looks), func(l look) bool { return l.Test != test })
		if len(looks) == 0 {
			t.Fatalf("%d bits: no looks", run.n)
		}
		check(run.weak, run.s, looks)
	}
}

type obviousRun struct {
	*weak
	s     []float64
	tally *Tally
}

var obviousRuns = sync.OnceValue(func() (runs []obviousRun) {
	for _, n := range []int{200_008, 2_600_016} {
		w := goodBits("obvious", n).echoed(0.02, 777).toned(0.01, 0.123).ruled(0.02, 3, 11)
		runs = append(runs, obviousRun{w, w.signs(), w.tally(5)})
	}
	return runs
})

func TestBiasAndGrowthAreTheObviousOnes(t *testing.T) {
	eachRun(t, Bias, func(_ *weak, s []float64, looks []look) {
		near(t, "bias", math.Sqrt(looks[0].chi2), (math.Abs(sumOf(s))-1)/math.Sqrt(float64(len(s))), 1e-12)
	})
	run := obviousRuns()[0]
	growth := run.tally.Result(Source{}).Growth
	if growth[0].Bits != 1000 || growth[8].Bits != 10_000 || growth[len(growth)-1].Bits != int64(run.n) {
		t.Errorf("stages %v", growth)
	}
	for _, stage := range growth {
		s, products := run.s[:stage.Bits], 0.0
		for i := range s[1:] {
			products += s[i] * s[i+1]
		}
		near(t, stage, stage.Bias, stat.Mean(s, nil)/2, 1e-12)
		near(t, stage, stage.Lag1, products/float64(len(s)-1), 1e-12)
	}
}

func TestPositionIsTheObviousOne(t *testing.T) {
	eachRun(t, Position, func(_ *weak, s []float64, looks []look) {
		mean := stat.Mean(s, nil)
		for three := range slices.Chunk(looks, 3) {
			period := three[0].Period
			squares := make([]float64, period)
			for position := range squares {
				var sum, count float64
				for i := position; i < len(s); i += period {
					sum += s[i] - mean
					count++
				}
				squares[position] = sum * sum / count
			}
			slices.Sort(squares)
			for i, terms := range []int{period, 1, 2} {
				near(t, three[i], three[i].chi2, sumOf(squares[period-terms:]), 1e-8)
			}
		}
	})
}

func TestSymbolsAreTheObviousOnes(t *testing.T) {
	w := goodBits("symbols", frameBits+200_000)
	for _, width := range []int{2, 5, 8, 11} {
		tally := w.tally(width)
		if len(tally.symbols.looks()) < 3 {
			t.Fatalf("%d bits: too few looks", width)
		}
		counted := min(width, 8)
		for _, l := range tally.symbols.looks() {
			chi2 := 0.0
			for core := range l.Cores {
				counts := make([]float64, 1<<counted)
				for end := (core + 1) * width; end <= w.n; end += l.Cores * width {
					value := 0
					for i := end - counted; i < end; i++ {
						value = 2*value + int(w.bit(i))
					}
					counts[value]++
				}
				chi2 += stat.ChiSquare(counts, slices.Repeat([]float64{stat.Mean(counts, nil)}, len(counts)))
			}
			near(t, l, l.chi2, chi2, 1e-9)
		}
	}
}

func TestCorrelationIsTheObviousOne(t *testing.T) {
	for _, run := range obviousRuns() {
		p := run.tally.spectrum.total(run.tally.frame[lookBack:], int64(run.n))
		sums := lagSums(p)
		for _, lag := range []int{1, 2, 64, 777, 65_536, 100_004, 250_000, 499_999} {
			if lag > run.n/2 {
				continue
			}
			var sum, pairs float64
			for frame := range slices.Chunk(run.s, frameBits) {
				for i := range frame {
					if j := (i + lag) % p.length; j < len(frame) {
						sum += frame[i] * frame[j]
						pairs++
					}
				}
			}
			if math.Round(float64(sums[lag])) != sum || float64(p.pairs(lag)) != pairs {
				t.Errorf("lag %d of %d bits: %v in %d pairs, want %v in %v",
					lag, run.n, sums[lag], p.pairs(lag), sum, pairs)
			}
		}
		r := run.tally.Result(Source{})
		i := slices.IndexFunc(r.Lags, func(l Lag) bool { return l.Lag == 777 })
		if i < 0 || r.Lags[i].Sigma < r.Band || r.Lags[63].Lag != 64 || len(r.Lags) > 400 {
			t.Errorf("%d bits: the lags drawn miss the peak or are too many: %v", run.n, r.Lags)
		}
	}
}

func TestToneIsTheObviousOne(t *testing.T) {
	eachRun(t, Tone, func(_ *weak, s []float64, looks []look) {
		length := int(math.Round(1 / looks[0].spread))
		fft, bins := fourier.NewFFT(length), make([]float64, length/2+1)
		for frame := range slices.Chunk(s, frameBits) {
			padded := make([]float64, length)
			copy(padded, frame)
			for bin, z := range fft.Coefficients(nil, padded) {
				bins[bin] += square(cmplx.Abs(z))
			}
		}
		for _, l := range looks {
			width := int(math.Round(l.spread * float64(length)))
			edge := 1
			if len(s) < length {
				edge = 4 * length / len(s)
			}
			first := edge + (int(math.Round(l.Frequency*float64(length)))-edge)/width*width
			band := bins[first:min(first+width, len(bins)-edge)]
			near(t, l, l.chi2/l.dof, sumOf(band)/float64(width*len(s)), 1e-5)
		}
		strongest := slices.MinFunc(looks, byChance)
		near(t, strongest, strongest.Frequency*float64(length), float64(slices.Index(bins, slices.Max(bins))), 1e-9)
	})
}

func TestSumsSurviveTheirChangeOfWidth(t *testing.T) {
	frame, frames := goodBits("again", frameBits).packed, recentFrames+2
	var once, often summedSpectrum
	var patternsOnce, patternsOften patternsTest
	once.add(frame, nil)
	patternsOnce.add(frame, nil)
	for range frames {
		often.add(frame, once.powers)
		patternsOften.add(frame, patternsOnce.recent)
	}
	want := once.total(nil, frameBits).bins
	for bin, got := range often.total(nil, int64(frames)*frameBits).bins {
		if math.Abs(got/float64(frames)-want[bin]) > 1e-4*want[bin] {
			t.Fatalf("bin %d is %v, want %d times %v", bin, got, frames, want[bin])
		}
	}
	near(t, "patterns", patternsOften.looks(nil)[1].chi2, float64(frames)*patternsOnce.looks(nil)[1].chi2, 1e-12)
}

func TestPatternsAreTheObviousOnes(t *testing.T) {
	eachRun(t, Patterns, func(w *weak, s []float64, looks []look) {
		counts := make([]float64, 1<<windowBits)
		for frame := range slices.Chunk(s, frameBits) {
			var window uint16
			for i, sign := range slices.Concat(frame, frame[:windowBits-1]) {
				window = window<<1 | uint16(sign+1)/2
				if i >= windowBits-1 {
					counts[window]++
				}
			}
		}
		sumUnder := func(mask uint16) float64 {
			sum := 0.0
			for window, count := range counts {
				sum += count * float64(1-2*(bits.OnesCount16(uint16(window)&mask)%2))
			}
			return sum
		}
		// serial is the statistic of NIST's Serial test, which is Σz² over all masks of so many bits.
		serial := func(span int64) float64 {
			short := make([]float64, 1<<span)
			for window, count := range counts {
				short[window%len(short)] += count
			}
			return stat.ChiSquare(short, slices.Repeat([]float64{float64(w.n) / float64(len(short))}, len(short)))
		}
		for _, l := range looks {
			if l.Positions != nil {
				var mask uint16
				for _, position := range l.Positions {
					mask |= 1 << (int(l.Span) - position)
				}
				near(t, l, l.Size*float64(w.n), sumUnder(mask), 1e-9)
				continue
			}
			chi2 := serial(l.Span) - serial(l.Span-1)
			for bit := range l.Span {
				chi2 -= square(sumUnder(1|1<<bit)) / float64(w.n)
			}
			near(t, l, l.chi2, chi2, 1e-9)
			near(t, l, l.dof, float64(int64(1)<<(l.Span-1)-l.Span), 0)
		}
		if got := slices.MinFunc(looks, byChance).Positions; !slices.Equal(got, []int{1, 9, 12}) {
			t.Errorf("the strongest mask is %v", got)
		}
	})
}

func TestDriftIsTheObviousOne(t *testing.T) {
	eachRun(t, Drift, func(_ *weak, s []float64, looks []look) {
		for _, l := range looks {
			var z []float64
			for span := int(l.Span); len(z) < len(s)/span; {
				z = append(z, sumOf(s[len(z)*span:][:span])/math.Sqrt(float64(span)))
			}
			groups, mean := float64(len(z)), stat.Mean(z, nil)
			want := stat.Variance(z, nil) * (groups - 1)
			if l.Bit != nil {
				want = square(max(slices.Max(z)-mean, mean-slices.Min(z))) * groups / (groups - 1)
				near(t, l, square(z[*l.Bit/l.Span]-mean)*groups/(groups-1), want, 1e-9)
			}
			near(t, l, l.chi2, want, 1e-9)
		}
	})
}

func TestDuplicatesAreTheObviousOnes(t *testing.T) {
	// The copy is so close behind that hardly a key has lost its slot, and it spans two frames.
	w := goodBits("duplicates", frameBits+50_000).copied(frameBits-3000, 2000, 2003)
	seen := map[uint64]int64{}
	var keys int64
	var matches []match
	for at := 0; at < (w.n/8-16)/markStep*8*markStep+8*markStep; at++ {
		if bitpack.Word(w.packed, at)>>(64-markBits) != 1 {
			continue
		}
		keys++
		start, key := int64(at+markBits), bitpack.Word(w.packed, at+markBits)
		if earlier, known := seen[key]; known && (matches == nil || start >= matches[len(matches)-1].at+markBits+keyBits) {
			matches = append(matches, match{start, start - earlier})
		}
		seen[key] = start
	}
	d := w.tally(0).duplicates
	if got := d.tables[0].keys + d.tables[1].keys + d.tables[2].keys; got != keys {
		t.Errorf("%d keys, want %d", got, keys)
	}
	if d.matches != int64(len(matches)) || d.first != matches[0] || d.last != matches[len(matches)-1] {
		t.Errorf("%d matches from %v to %v, want %v", d.matches, d.first, d.last, matches)
	}
}

func TestDropoutsAreTheObviousOnes(t *testing.T) {
	w := goodBits("dropouts", 200_000)
	w.sometimes(w.n-200, 0.002, func(i int) { w.copied(i, 20+w.random.IntN(20)+w.random.IntN(2)*i%150, 1) })
	w.copied(0, 40, 1).copied(w.n-41, 40, 1)
	var want longRuns
	for start, end := 0, 1; end <= w.n; end++ {
		if end < w.n && w.bit(end) == w.bit(start) {
			continue
		}
		if length := int64(end - start); length >= 32 {
			want.count++
			want.bits += length
			if length > want.longest {
				want.longest, want.start = length, int64(start)
			}
		}
		start = end
	}
	for _, piece := range []int{1, 13, 101, len(w.packed)} {
		var d dropoutsTest
		for packed := range slices.Chunk(w.packed, piece) {
			d.add(packed)
		}
		looks := d.looks()
		got := longRuns{looks[0].Count, int64(math.Round(looks[0].Size * float64(w.n))), looks[1].Span, *looks[1].Bit}
		if got != want {
			t.Errorf("in pieces of %d bytes: %+v, want %+v", piece, got, want)
		}
	}
	for _, c := range [][2]float64{{1, 1e-3}, {5, 0.2}, {300, 230}} {
		exact := math.Log(distuv.Poisson{Lambda: c[1]}.Survival(c[0] - 1))
		if got := logPoissonTail(c[0], math.Log(c[1])); got < exact-1e-6 || got > exact+0.1 {
			t.Errorf("%v: the bound is %v, and the tail %v", c, got, exact)
		}
	}
}

// masseyBitByBit is the algorithm as Massey gives it.
func masseyBitByBit(s []byte) int {
	c, b := make([]byte, len(s)+1), make([]byte, len(s)+1)
	c[0], b[0] = 1, 1
	length, last := 0, -1
	for n := range s {
		var discrepancy byte
		for i := 0; i <= length; i++ {
			discrepancy ^= c[i] & s[n-i]
		}
		if discrepancy == 0 {
			continue
		}
		old := slices.Clone(c)
		for i := n - last; i < len(c); i++ {
			c[i] ^= b[i-(n-last)]
		}
		if 2*length <= n {
			length, last, b = n+1-length, n, old
		}
	}
	return length
}

func TestRecurrenceIsTheObviousOne(t *testing.T) {
	for i := range 100 {
		w := goodBits(fmt.Sprint("massey", i), 96+8*i)
		switch i % 4 {
		case 1:
			w.biased(0.49)
		case 2:
			w.ruled(1, 5, 23+i)
		case 3:
			clear(w.packed[:i/2])
		}
		for _, l := range w.tally(0).recurrence.looks() {
			var taken []byte
			for at := 0; at < w.n; at += l.Period {
				taken = append(taken, w.bit(at))
			}
			near(t, l, float64(l.Span), float64(masseyBitByBit(taken)), 0)
		}
	}
}

// The bound on the chance of a short rule is checked on every sequence of 14 bits.
func TestShortRulesAreAsRareAsClaimed(t *testing.T) {
	const n = 14
	var counts [n + 1]int
	for sequence := range uint64(1 << n) {
		counts[kernel.Complexity([]uint64{sequence}, n)]++
	}
	atMost := 0
	for length, count := range counts[:n/2] {
		atMost += count
		if bound := 1 << (2*length + 1); atMost > bound || 3*atMost < bound {
			t.Errorf("%d sequences have a rule of at most %d bits, against a bound of %d", atMost, length, bound)
		}
	}
}

func TestTailsHoldBeyondTheRangeOfFloats(t *testing.T) {
	for _, z := range []float64{0.5, 3, 30, 37} {
		near(t, z, logChiSquareTail(z*z, 1), math.Log(math.Erfc(z/math.Sqrt2)), 1e-7)
	}
	for _, z := range []float64{1, 36, 40, 1000} {
		near(t, z, sigmaOf(logChiSquareTail(z*z, 1)), z, 1e-9)
		near(t, z, logChiSquareTail(z*z, 4), math.Log1p(z*z/2)-z*z/2, 1e-7)
	}
}
