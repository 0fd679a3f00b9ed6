package wholerun

import (
	"crypto/sha256"
	"encoding/binary"
	"flag"
	"fmt"
	"io"
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"rbglab/internal/base/testbits"
	"rbglab/sp80022"
)

var effort = flag.Int("effort", 1, "how many times more runs the calibration takes")

// A tail counts, of p-values that should be uniform or greater, those under each power of ten.
type tail struct {
	total float64
	under [10]float64
}

func (c *tail) add(logP float64) {
	c.total++
	for i := 1; i < len(c.under) && logP <= -float64(i)*math.Ln10; i++ {
		c.under[i]++
	}
}

// addSquares takes many χ² of one law, with a logarithm only for those far out.
func (c *tail) addSquares(chi2, dof float64) {
	if chi2 < dof+3*math.Sqrt(2*dof) {
		c.total++
		return
	}
	c.add(logChiSquareTail(chi2, dof))
}

// check allows a quarter more than expected, and what chance adds once in a million.
func (c *tail) check(t *testing.T, name string) {
	line := fmt.Sprintf("%-34s %9.3g looks; seen/expected under", name, c.total)
	for i := 3; i < len(c.under); i++ {
		expected := c.total * math.Pow10(-i)
		if expected >= 0.5 {
			line += fmt.Sprintf(" 1e-%d: %.0f/%.3g", i, c.under[i], expected)
		}
		if c.under[i] > 0 && 1-math.Exp(logChiSquareTail(2*1.25*expected, 2*c.under[i])) < 1e-6 {
			t.Errorf("%s: %.0f p-values under 1e-%d, where %.3g are expected", name, c.under[i], i, expected)
		}
	}
	t.Log(line)
}

// tails has one for each name, in the order of their first use.
type tails struct {
	names  []string
	byName map[string]*tail
}

func (s *tails) of(format string, args ...any) *tail {
	name := fmt.Sprintf(format, args...)
	if s.byName[name] == nil {
		s.names = append(s.names, name)
		s.byName[name] = new(tail)
	}
	return s.byName[name]
}

// Each statistic is taken at the fewest bits that it accepts, where its law is furthest from the limit.
func TestSlowFarTails(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	all := tails{byName: map[string]*tail{}}
	good := goodBits("tails", 8<<20)
	fresh := func(n int) []byte {
		for i := 0; i < n/8; i += 8 {
			binary.LittleEndian.PutUint64(good.packed[i:], good.random.Uint64())
		}
		return good.packed[:n/8]
	}

	for range 20_000 * *effort {
		var bias biasTest
		bias.add(fresh(minBits), nil)
		all.of("bias, %d bits", minBits).add(bias.looks()[0].logP)

		for _, period := range []int{2, 5, 32} {
			ones := make([]int64, period)
			for i := range ones {
				for _, b := range fresh(512)[:minPositionBits/8+1] {
					ones[i] += int64(bits.OnesCount8(b))
				}
			}
			n := int64(period) * 8 * (minPositionBits/8 + 1)
			for i, l := range periodLooks(ones, n, 1.0/3) {
				all.of("position, period %d, look %d", period, i+1).add(l.logP + math.Log(l.among))
			}
		}

		var drift driftScale
		for range 10 {
			drift.add(good.random.NormFloat64()) // a sum of 100,000 bits is normal far beyond these tails
		}
		for i, l := range (&driftTest{scales: [driftScales]driftScale{drift}}).looks() {
			all.of("drift, look %d", i+1).add(l.logP + math.Log(l.among/2))
		}
	}

	for _, width := range []int{2, 5} {
		symbols := newSymbolsTest(width)
		for range 10_000 * *effort {
			symbols.symbols = 0
			clear(symbols.counts[:])
			symbols.add(stretch{packed: fresh(width * minSymbolCount << width)})
			all.of("symbols of %d bits", width).add(symbols.looks()[0].logP)
		}
	}

	var patterns patternsTest
	for _, n := range []int{minPatternBits, 8 << windowBits} {
		for range 2000 * *effort {
			for i, l := range patterns.looks(fresh(n)) {
				among := l.among / (2 * windowBits / spanStep)
				all.of("patterns, %d bits, look %d", n, i+1).add(l.logP + math.Log(among))
			}
		}
	}

	for _, n := range []int{minToneBits, 100_000, frameBits, 1_500_000, 8 * frameBits} {
		for range 10 * *effort {
			var s summedSpectrum
			packed := fresh(n)
			for ; len(packed) >= frameBytes; packed = packed[frameBytes:] {
				s.add(packed[:frameBytes], nil)
			}
			p := s.total(packed, int64(n))
			lags, sums := all.of("correlation, %d bits", n), lagSums(p)
			for lag := 1; lag <= min(p.length/2-1, n/2); lag++ {
				lags.addSquares(square(max(math.Abs(float64(sums[lag]))-1, 0))/float64(p.pairs(lag)), 1)
			}
			eachWidth(p, func(b bands) {
				tones := all.of("tone, %d bits, %d bins", n, b.width)
				for _, sum := range b.sums {
					tones.addSquares(2*sum/b.unit, 2*b.shape)
				}
			})
		}
	}
	for _, name := range all.names {
		all.byName[name].check(t, name)
	}
}

// Every run has bits of its own, from ChaCha8, and is judged as if from samples of 5 bits.
func TestSlowPromiseOnGoodBits(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	battery := testbits.Must(sp80022.New(sp80022.DefaultParams()))
	for _, c := range []struct{ blocks, runs int }{{1, 200}, {20, 100}, {100, 30}, {1000, 4}} {
		t.Run(fmt.Sprint(c.blocks), func(t *testing.T) {
			runs := c.runs * *effort
			var alone, combined [sp80022.Fault + 1]int
			for run := range runs {
				nist, whole := judgeGoodRun(t, battery, c.blocks, run)
				alone[whole]++
				combined[max(nist, whole)]++
			}
			t.Logf("%d runs; none, doubt, fault: whole run %v, combined %v", runs, alone[1:], combined[1:])
			for _, limit := range []struct {
				count int
				share float64
			}{
				{runs - combined[sp80022.NoFault], 0.06}, {combined[sp80022.Fault], 0.01},
				{runs - alone[sp80022.NoFault], doubtChance}, {alone[sp80022.Fault], faultChance},
			} {
				if (distuv.Binomial{N: float64(runs), P: limit.share}).Survival(float64(limit.count-1)) < 0.001 {
					t.Errorf("%d of %d runs is more than a share of %v", limit.count, runs, limit.share)
				}
			}
		})
	}
}

func judgeGoodRun(t *testing.T, battery *sp80022.Battery, blocks, run int) (nist, whole sp80022.Finding) {
	stream := rand.NewChaCha8(sha256.Sum256(fmt.Append(nil, "promise ", blocks, run)))
	rows, tally := sp80022.NewTally(battery), NewTally(5)
	err := battery.RunSharing(t.Context(), 0, func(block []byte) error {
		if blocks == 0 {
			return io.EOF
		}
		blocks--
		_, err := stream.Read(block)
		return err
	}, func(block []byte, p []float64, work *sp80022.Work) error {
		rows.AddBlock(block, p)
		tally.Add(block, frameBits, work)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return rows.Summary().Finding, tally.Result(Source{}).Finding
}
