package wholerun

import (
	"encoding/json"
	"io"
	"reflect"
	"testing"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
	"rbglab/sp80022"
)

// besideBattery runs the battery over whole blocks, and the tally on its work.
func besideBattery(t testing.TB, w *weak, params sp80022.Params, workers int) *Tally {
	t.Helper()
	tally, n, at := NewTally(5), params.BlockBits, 0
	err := testbits.Must(sp80022.New(params)).RunSharing(t.Context(), workers, func(block []byte) error {
		if at+n > w.n {
			return io.EOF
		}
		bitpack.Copy(block, w.packed, at, n)
		at += n
		return nil
	}, func(block []byte, _ []float64, work *sp80022.Work) error {
		tally.Add(block, n, work)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return tally
}

func sameStatistics(a, b *Tally) bool { return reflect.DeepEqual(a.measure(), b.measure()) }

func TestSharedWorkChangesNothing(t *testing.T) {
	w := goodBits("shared", 4*frameBits).echoed(0.01, 300)
	alone := w.tally(5)
	for _, c := range []struct {
		workers, blockBits int
		tests              []sp80022.Test
		ownSpectra         bool
	}{
		{1, frameBits, nil, false},
		{3, frameBits, nil, false},
		{2, frameBits, []sp80022.Test{sp80022.ApproximateEntropy}, true},
		{2, frameBits / 2, []sp80022.Test{sp80022.FFT, sp80022.Serial}, true},
	} {
		params := sp80022.DefaultParams()
		params.BlockBits, params.Tests = c.blockBits, c.tests
		tally := besideBattery(t, w, params, c.workers)
		if (tally.spectrum.powers != nil) != c.ownSpectra {
			t.Errorf("%+v: wrong about sharing the spectra", c)
		}
		if !sameStatistics(tally, alone) {
			t.Errorf("%+v: the statistics differ from those of a tally alone", c)
		}
	}
}

func TestBlockLengthChangesNothing(t *testing.T) {
	w := goodBits("cuts", 2*frameBits+123_457).copied(999_000, 3000, 3001)
	whole := w.tally(5)
	for _, blockBits := range []int{101, 4096, 999_983, 1 << 20} {
		tally, block := NewTally(5), make([]byte, bitpack.Bytes(blockBits))
		for at := 0; at < w.n; at += blockBits {
			n := min(blockBits, w.n-at)
			bitpack.Copy(block, w.packed, at, n)
			tally.Add(block, n, nil)
			if at == blockBits {
				tally.Result(Source{}) // which must leave no trace
			}
		}
		if !sameStatistics(tally, whole) || !reflect.DeepEqual(tally.Result(Source{}), whole.Result(Source{})) {
			t.Errorf("blocks of %d bits give another result", blockBits)
		}
	}
}

func TestShortAndDegenerateRunsGiveJSON(t *testing.T) {
	for _, n := range []int{0, 7, 95, 96, 100, 1000, 1024, 40_000, 250_008} {
		for _, fill := range []int{-1, 0, 0xff, 0x55, 0x01} {
			w := goodBits("short", n)
			want := sp80022.NoFault
			if fill >= 0 {
				want = sp80022.Fault
				for i := range w.packed {
					w.packed[i] = byte(fill)
				}
			}
			if n < minBits {
				want = sp80022.Untested
			}
			r := w.tally(3).Result(Source{SampleRate: 1e9, Delay: 50})
			text, err := json.Marshal(r)
			var back Result
			if err != nil || json.Unmarshal(text, &back) != nil || !reflect.DeepEqual(back, r) {
				t.Errorf("%d bits of %#x do not survive JSON: %v", n, fill, err)
			}
			if r.Finding != want || want == sp80022.Fault && len(r.Faults) != 1 {
				t.Errorf("%d bits of %#x: %v, want %v: %v", n, fill, r.Finding, want, r.Faults)
			}
		}
	}
}

func BenchmarkAlone(b *testing.B) {
	w, tally := goodBits("speed", 64*frameBits), NewTally(0)
	b.SetBytes(frameBytes)
	for i := 0; b.Loop(); i++ {
		tally.Add(w.packed[i%64*frameBytes:], frameBits, nil)
	}
}

func BenchmarkResult(b *testing.B) {
	tally := goodBits("speed", 50*frameBits).tally(5)
	for b.Loop() {
		tally.latest = nil
		tally.Result(Source{})
	}
}
