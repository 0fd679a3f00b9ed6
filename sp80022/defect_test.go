package sp80022

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

const million = 1_000_000

func goodBytes(label string, n int) []byte {
	packed := make([]byte, n)
	_, _ = goodBits("chacha8", label).Read(packed) // cannot fail
	return packed
}

func setBit(packed []byte, at int, bit byte) {
	if bitpack.Bit(packed, at) != bit {
		bitpack.Flip(packed, at)
	}
}

// defectsIn searches the whole blocks of packed, without their p-values.
func defectsIn(packed []byte, blockBits int) []Defect {
	finder := DefectFinder{blockBits: int64(blockBits)}
	block := make([]byte, bitpack.Bytes(blockBits))
	for at := 0; at+blockBits <= 8*len(packed); at += blockBits {
		bitpack.Copy(block, packed, at, blockBits)
		block[len(block)-1] |= 0x55 & (1<<(-blockBits&7) - 1) // spare bits must be ignored
		finder.Add(block, nil)
	}
	return finder.Defects()
}

func TestLongRunsAreThoseOfASlowSearch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var bits []byte
		for i, length := range rapid.SliceOfN(rapid.OneOf(
			rapid.IntRange(1, 70), rapid.IntRange(254, 258), rapid.IntRange(1, 900),
		), 1, 40).Draw(t, "runs") {
			bits = append(bits, bytes.Repeat([]byte{byte(i % 2)}, length)...)
		}
		blockBits := rapid.IntRange(100, 3000).Draw(t, "block")
		packed := packBits(bits)
		bits = unpackBits(packed, 8*len(packed)/blockBits*blockBits)
		var got, want []string
		for start, end := 0, 0; start < len(bits); start = end {
			for end < len(bits) && bits[end] == bits[start] {
				end++
			}
			if end-start >= 256 {
				want = append(want, fmt.Sprint(start, end-start, bits[start] == 1))
			}
		}
		for _, d := range defectsIn(packed, blockBits) {
			got = append(got, fmt.Sprint(d.Bit, d.Length, d.Of == "ones"))
		}
		if !slices.Equal(got, want) {
			t.Fatalf("found %q, want %q", got, want)
		}
	})
}

// contents are kinds of bits that never repeat by themselves, most of them hard on the choice of anchors.
func contents() map[string]func(packed []byte) {
	return map[string]func([]byte){
		"good": func([]byte) {},
		"no zero byte": func(packed []byte) {
			for i := range packed {
				packed[i] |= 0x11
			}
		},
		"few zero bytes": func(packed []byte) {
			for i := range packed {
				if i%50_000 > 3000 {
					packed[i] |= 0x10
				}
			}
		},
		"a counter": func(packed []byte) {
			for i := 0; i+4 <= len(packed); i += 4 {
				binary.BigEndian.PutUint32(packed[i:], uint32(i))
			}
		},
		"dropouts": func(packed []byte) {
			for i := 0; i+100 < len(packed); i += 20_000 {
				clear(packed[i:][:100])
			}
		},
	}
}

func TestAMillionBitsAreFoundAgainAnywhere(t *testing.T) {
	isOther := func(d Defect) bool { return d.Kind != Repeat }
	for name, shape := range contents() {
		random := testbits.Random(name)
		for trial, blockBits := range []int{101, 1000, 33_333, 999_999, million, 4*million + 3, 200, million} {
			total := (4*million + blockBits - 1) / blockBits * blockBits
			packed := goodBytes(fmt.Sprint(name, trial), bitpack.Bytes(total))
			shape(packed)
			if repeats := slices.DeleteFunc(defectsIn(packed, blockBits), isOther); len(repeats) > 0 {
				t.Errorf("%s, blocks of %d: found %v before the copy", name, blockBits, repeats)
			}
			from := random.IntN(million) * (trial % 3) / 2 // at times the very start
			to := total - million - random.IntN(million)*(trial%2)
			if trial >= 6 {
				to = from + 300_000 + random.IntN(700_000) // the copies overlap
			}
			for i := range million {
				setBit(packed, to+i, bitpack.Bit(packed, from+i))
			}
			repeats := slices.DeleteFunc(defectsIn(packed, blockBits), isOther)
			if len(repeats) == 0 {
				t.Errorf("%s, blocks of %d: the copy from %d to %d was missed", name, blockBits, from, to)
			}
			for _, d := range repeats {
				inside := d.Bit > int64(to-64) && d.Bit < int64(to+million)
				if !inside || d.Distance%int64(to-from) != 0 || d.Block != int(d.Bit)/blockBits+1 {
					t.Errorf("%s, blocks of %d: the copy from %d to %d gave %+v", name, blockBits, from, to, d)
				}
			}
		}
	}
}

func TestEveryWindowHasItsBestAnchorRemembered(t *testing.T) {
	for name, shape := range contents() {
		packed := goodBytes(name, 3*million/8)
		shape(packed)
		var finder repeatFinder
		finder.add(packed, 3*million, func(r repeat) { t.Errorf("%s: %+v", name, r) })
		if len(finder.seen) > 60 {
			t.Errorf("%s: %d fingerprints", name, len(finder.seen))
		}
		remembered := map[int64]bool{}
		for _, at := range finder.seen {
			remembered[at] = true
		}
		whole := repeatFinder{recent: packed}
		var contenders []anchor // of the window, the best first
		for at := 1; at < 2*million; at++ {
			if bitpack.Bit(packed, at-1) == 1 && bitpack.Bit(packed, at) == 0 {
				a := whole.anchorAt(at)
				for len(contenders) > 0 && a.outranks(contenders[len(contenders)-1]) {
					contenders = contenders[:len(contenders)-1]
				}
				contenders = append(contenders, a)
			}
			for len(contenders) > 0 && contenders[0].at <= int64(at-anchorWindow) {
				contenders = contenders[1:]
			}
			if at >= anchorWindow && !remembered[contenders[0].at] {
				t.Fatalf("%s: the window that ends at %d lacks %+v", name, at, contenders[0])
			}
		}
	}
}

func TestShortPeriodsAreRepeats(t *testing.T) {
	for _, period := range []int{1, 3, 4096} {
		packed := bytes.Repeat(goodBytes("period", period), 130_000/period+1)
		defects := defectsIn(packed, 1000)
		if len(defects) == 0 || defects[0].Kind != Repeat || defects[0].Distance%int64(8*period) != 0 {
			t.Errorf("a period of %d bytes gave %v", period, defects)
		}
	}
}

func TestAHalvedTableStillFindsLongRepeats(t *testing.T) {
	tally := NewTally(mustBattery(t, paramsOfLength(20*million, Frequency)))
	block, p := goodBytes("long", 20*million/8), slices.Repeat([]float64{0.5}, len(tally.rows))
	tally.AddBlock(block, p)
	before := len(tally.defects.repeats.seen)
	tally.defects.repeats.halve()
	if after := len(tally.defects.repeats.seen); after < before/4 || after > 3*before/4 {
		t.Errorf("%d of %d fingerprints are left", after, before)
	}
	tally.AddBlock(block, p)
	s := tally.Summary()
	if len(s.Defects) == 0 || !strings.Contains(fmt.Sprint(s.Notes), "several times 2 million bits") {
		t.Errorf("got %v and %q", s.Defects, s.Notes)
	}
}

// TestOneBadPlaceFailsARunWhoseRowsAreGood takes its good blocks' p-values from the reference.
func TestOneBadPlaceFailsARunWhoseRowsAreGood(t *testing.T) {
	battery := mustBattery(t, DefaultParams())
	carrier := referenceTally(t, "carrier-1.tsv.gz")
	random := rand.New(rand.NewPCG(3, 4))
	for want, spoil := range map[string]func(block []byte){
		"an impossible p-value in block 501 (0 in Frequency)": func(block []byte) {
			for at := range million { // 47% ones
				if random.Float64() < 0.06 {
					setBit(block, at, 0)
				}
			}
		},
		"an impossible p-value in block 501 (1.2e-185 in Rank)": func(block []byte) {
			for i := 0; i < len(block); i += 128 { // two rows of every matrix are equal
				copy(block[i:i+4], block[i+4:])
			}
		},
	} {
		block, p := goodBytes("spoilt", million/8), make([]float64, len(battery.rows))
		spoil(block)
		battery.Test(block, p)
		tally := NewTally(battery)
		for i := range carrier.Blocks() {
			if i == 500 {
				tally.Add(p)
			} else {
				tally.AddFrom(carrier, i)
			}
		}
		s := tally.Summary()
		if s.Verdict != Fail || s.Finding != Fault || s.Chance > 1e-9 || len(s.Missed()) > 0 ||
			s.Reason != "Chance cannot explain "+want+"." {
			t.Errorf("got %v, %v: %s", s.Verdict, s.Finding, s.Reason)
		}
	}
}

func TestDefectsSayWhatAndWhere(t *testing.T) {
	const size = million / 8
	packed := goodBytes("words", 14*size)
	clear(packed[size : 2*size])
	packed[size-1], packed[2*size] = 0xfc, 0x7f // three zeros of the neighbours
	copy(packed[10*size:], packed[3*size:6*size])
	got := fmt.Sprint(defectsIn(packed, million))
	const want = "[a run of 1,000,003 zeros at block 2 " +
		"a repeat in blocks 11 to 13 of what came 7,000,000 bits earlier, in block 4]"
	if got != want {
		t.Errorf("got %s", got)
	}
}

func TestTheListOfDefectsIsBounded(t *testing.T) {
	s := fill(emptyTally(t), 300, func(int, int) float64 { return 0 }).Summary()
	if len(s.Defects) != MaxDefects || !strings.HasSuffix(s.Reason, "and 99 more at least.") {
		t.Errorf("%d defects: %s", len(s.Defects), s.Reason)
	}
}

func TestAMissedPrerequisiteIsNoDefect(t *testing.T) {
	for _, tests := range [][]Test{nil, {Runs}} {
		battery := mustBattery(t, paramsOfLength(10_000, tests...))
		block, p := goodBytes("prerequisite", 1250), make([]float64, len(battery.rows))
		for at := 0; at < 10_000; at += 20 {
			setBit(block, at, 1)
		}
		battery.Test(block, p)
		finder := NewDefectFinder(battery)
		finder.Add(block, p)
		if runs := pValuesByTest(battery, block)[Runs][0]; runs != 0 || len(finder.Defects()) > 0 {
			t.Errorf("Runs has p = %g, and the defects are %v", runs, finder.Defects())
		}
	}
}

func TestARunsPValueOfZeroIsADefectInABalancedBlock(t *testing.T) {
	battery := mustBattery(t, paramsOfLength(10_001, Runs))
	block, p := bytes.Repeat([]byte{0x55}, 1251), make([]float64, len(battery.rows))
	battery.Test(block, p)
	finder := NewDefectFinder(battery)
	finder.Add(block, p)
	if got := fmt.Sprint(finder.Defects()); got != "[an impossible p-value in block 1 (0 in Runs)]" {
		t.Errorf("got %s", got)
	}
}

func TestABiasedBlockIsADefectWhicheverTestsRun(t *testing.T) {
	block := goodBytes("bias", 12_500)
	for at := 0; at < 100_000; at += 17 { // leaves 47 % ones
		setBit(block, at, 0)
	}
	var want Defect
	for _, test := range []Test{Frequency, Rank, Runs} {
		battery := mustBattery(t, paramsOfLength(100_000, test))
		p := make([]float64, len(battery.rows))
		battery.Test(block, p)
		finder := NewDefectFinder(battery)
		finder.Add(block, p)
		got := finder.Defects()
		if len(got) != 1 {
			t.Fatalf("with only %v: got %v", test, got)
		}
		if test == Frequency {
			want = got[0]
		}
		if got[0].String() != want.String() || got[0].Row != want.Row {
			t.Errorf("with only %v: got %+v, want %+v", test, got[0], want)
		}
	}
}

// The sparsest counts that the battery allows have the heaviest tails. Their true
// chance of an impossible p-value is bounded here by Chernoff's method.
func TestChanceGivesNoImpossiblePValue(t *testing.T) {
	for name, c := range map[string]struct {
		expected float64 // in the rarest class
		freedom  int
		cells    float64 // such classes in a block
	}{
		"linear complexity":    {200.0 / 96, 6, 2},
		"rank and overlapping": {5, 2, 3},
		"excursions":           {minCycles * visitProbabilities(cycleReach)[4], 5, 40},
		"templates":            {minTemplateMatches, templateSubBlocks, maxTemplates * templateSubBlocks},
	} {
		count := c.expected + math.Sqrt(chiSquareQuantile(impossibleCount, c.freedom)*c.expected)
		chance := c.cells * math.Exp(count-c.expected-count*math.Log(count/c.expected))
		if chance > defectChance/10 {
			t.Errorf("%s: %g", name, chance)
		}
	}
	// A cycle reaches the farthest state once in 18 times, and then visits it 18 times on average.
	visits := minCycles
	for visitsPValue(visitReach, visits, minCycles) >= impossibleCount {
		visits++
	}
	const reach, tilt = 1.0 / (2 * visitReach), 0.03
	perCycle := 1 - reach + reach*reach*math.Exp(tilt)/(1-(1-reach)*math.Exp(tilt))
	if chance := 18 * math.Pow(perCycle, minCycles) * math.Exp(-tilt*float64(visits)); chance > defectChance/10 {
		t.Errorf("excursions variant: %g", chance)
	}
}
