package wholerun

import (
	"encoding/binary"
	"math"
	"math/bits"
	"regexp"
	"testing"

	"rbglab/internal/base/testbits"
	"rbglab/sp80022"
)

func TestAFaultIsNamedAlone(t *testing.T) { checkNames(t, 2) }

// A strong fault upsets many more tests than its own.
func TestSlowAStrongFaultIsNamedAlone(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	checkNames(t, 30)
}

func checkNames(t *testing.T, times float64) {
	const n = 2 * frameBits
	laser := Source{SampleRate: 2e9, Delay: 120.4}
	for _, c := range []struct {
		name       string
		symbolBits int
		spoil      func(w *weak, times float64)
		want       string
	}{
		{"bias", 4, func(w *weak, x float64) { w.biased(0.003 * x) }, `^5\d\.\d+% of the bits are ones \(\d.*σ\): `},
		{"lag of a sample", 4, func(w *weak, x float64) { w.echoed(0.007*x, 4) },
			`^bits 4 apart agree too often \(.*σ\): that is 0.5 ns or one sample, as from uneven ADC codes$`},
		{"delay", 5, func(w *weak, x float64) { w.echoed(0.007*x, 600) },
			`^bits 600 apart agree .*: that is 60 ns or 120 samples, the laser's feedback delay$`},
		{"echo", 5, func(w *weak, x float64) { w.echoed(0.007*x, 65_535) },
			`^bits 65,535 apart agree .*: that is 6.554 µs or 13107 samples, as from a feedback delay or an echo`},
		{"short lag", 0, func(w *weak, x float64) { w.echoed(0.007*x, 60) }, `^bits 60 apart agree .*feedback delay`},
		{"every byte twice", 0, func(w *weak, _ float64) {
			for i := 0; i < n; i += 16 {
				w.copied(i, 8, 8)
			}
		}, `^bits 8 apart agree too often`},
		{"uneven codes of unknown width", 0, func(w *weak, x float64) { w.ruled(0.009*x, 1, 3).biased(0.0015 * x) },
			`^the XOR of bits 1, 3 and 4 .*uneven ADC codes`},
		{"long lag", 0, func(w *weak, x float64) { w.echoed(0.009*x, 200_003) }, `^bits 200,003 or 799,997 apart agree`},
		{"lowest bit", 5, func(w *weak, x float64) { w.badBit(0.008*x, 5, 5) },
			`^bit 5 of every 5 is 1 too often .*: that is the lowest bit of each sample`},
		{"bit of a word", 0, func(w *weak, x float64) { w.badBit(0.016*x, 7, 29) }, `^bit 7 of every 29 is 1 too often`},
		{"bit of a frame", 0, func(w *weak, x float64) { w.badBit(0.08*math.Sqrt(x), 7, 37) },
			`^the bias repeats every 37 bits, with its strongest tone at .*frames of that length`},
		{"header of a frame", 0, func(w *weak, x float64) {
			for _, position := range []int{1, 3, 4, 8} {
				w.badBit(0.08*math.Sqrt(x), position, 100)
			}
		}, `^the bias repeats every 100 bits`},
		{"tone", 5, func(w *weak, x float64) { w.toned(0.008*x, 0.0371234) },
			`^a tone at 0.03712[34] cycles a bit .*: that is 371.2[34] MHz or an alias`},
		{"drift", 0, func(w *weak, x float64) { w.toned(0.005*x, 1.0/n) }, `^the share of ones wanders by`},
		{"upset", 0, func(w *weak, x float64) {
			w.sometimes(100_000, 0.03*math.Sqrt(x), func(i int) { w.set(700_000+i, 0) })
		}, `^the share of ones is low for 100,000 bits from bit 700,000 `},
		{"clipping", 0, func(w *weak, x float64) {
			w.sometimes(n-64, 2e-5*x, func(i int) { w.set(i, 0); w.copied(i, 31, 1) })
		}, `^\d+ runs of 32 or more equal bits, where 0.00047 is usual: as from dropouts`},
		{"brief clipping", 0, func(w *weak, x float64) {
			w.sometimes(n-64, 1e-4*x, func(i int) { w.set(i, 0); w.copied(i, 19, 1) })
		}, `: as from dropouts, or a signal that clips$`},
		{"dropout", 0, func(w *weak, x float64) { w.copied(1_500_000, int(15*x*x), 1) },
			`^(6\d|13,5\d\d) bits in a row are equal, from bit 1,(499,99\d|500,000):`},
		{"stall", 0, func(w *weak, _ float64) { w.copied(5000, 50_000, 1) }, `^50,0\d\d bits in a row are equal`},
		{"parity", 0, func(w *weak, x float64) { w.ruled(0.007*x, 4, 15) },
			`^the XOR of bits 1, 12 and 16 of any 16 in a row is 0 too often`},
		{"cores", 4, func(w *weak, x float64) {
			w.valued(0.008*x, 4, func(sample int) int { return w.withParity(sample / 4 % 2) })
		}, `^the values that are too common change in a cycle of 8 samples .*interleaved`},
		{"long buffer", 0, func(w *weak, _ float64) { w.copied(1_000_000, 15_000, 600_000) },
			`^the bits around bit .* came 600,000 bits`},
		{"buffer", 0, func(w *weak, x float64) { w.copied(12_345, int(4096*x), int(4096*x)) },
			`^the bits around bit .* came (8192|122,880) bits \(.* bytes\) before: as from a buffer sent twice`},
	} {
		w := goodBits(c.name, n)
		c.spoil(w, times)
		r := w.tally(c.symbolBits).Result(laser)
		named := len(r.Faults) == 1 && regexp.MustCompile(c.want).MatchString(r.Faults[0].String())
		if r.Finding != sp80022.Fault || !named {
			t.Errorf("%s, %v times: %v %q", c.name, times, r.Finding, r.Faults)
		}
	}
}

// withParity returns a random value of four bits.
func (w *weak) withParity(parity int) int {
	value := w.random.IntN(16)
	return value ^ (bits.OnesCount(uint(value))+parity)%2
}

func TestSeparateFaultsAreAllNamedStrongestFirst(t *testing.T) {
	w := goodBits("several", 4*frameBits).biased(0.003).echoed(0.02, 5000).toned(0.01, 0.2345678).echoed(0.005, 3)
	faults := w.tally(0).Result(Source{}).Faults
	if len(faults) != 4 || faults[0].Lag != 5000 || math.Abs(faults[1].Frequency-0.2345678) > 1e-6 ||
		faults[2].Test != Bias || faults[3].Lag != 3 {
		t.Errorf("%q", faults)
	}
}

func TestAWeakPeriodDoesNotHideAStrongerFault(t *testing.T) {
	w := goodBits("both", 2*frameBits).echoed(0.1, 4)
	w.badBit(0.11, 7, 37)
	faults := w.tally(0).Result(Source{}).Faults
	if len(faults) == 0 || faults[0].Lag != 4 {
		t.Errorf("%q", faults)
	}
}

func TestGeneratorsAreNamed(t *testing.T) {
	xorshift, congruential := uint64(88172645463325252), uint64(1)
	for want, next := range map[string]func() uint32{
		`^one bit of every 64 follows a linear rule of 64 bits: .*software generator$`: func() uint32 {
			xorshift ^= xorshift << 13
			xorshift ^= xorshift >> 7
			xorshift ^= xorshift << 17
			return uint32(xorshift)
		},
		`one of many, as from a software generator`: func() uint32 {
			congruential = congruential*0x5deece66d + 11
			return uint32(congruential >> 16)
		},
	} {
		w := goodBits("", 16*frameBits)
		for i := 0; i < len(w.packed); i += 4 {
			binary.BigEndian.PutUint32(w.packed[i:], next())
		}
		faults := w.tally(0).Result(Source{}).Faults
		if len(faults) != 1 || !regexp.MustCompile(want).MatchString(faults[0].String()) {
			t.Errorf("got %q, want %s", faults, want)
		}
	}
}

func TestDoubtNamesWhatIsDoubtful(t *testing.T) {
	// 1000 bits with 559 ones: 3.7σ, which has a chance of 0.0015 among all tests.
	w := goodBits("doubt", 1000)
	for ones := int(sumOf(w.signs())+1000) / 2; ones < 559; {
		if i := w.random.IntN(w.n); w.bit(i) == 0 {
			w.set(i, 1)
			ones++
		}
	}
	r := w.tally(0).Result(Source{})
	if r.Finding != sp80022.Doubt || len(r.Faults) != 1 || r.Faults[0].P != r.Chance || r.BeyondDoubt() {
		t.Errorf("%v %v %q", r.Finding, r.Chance, r.Faults)
	}
}
