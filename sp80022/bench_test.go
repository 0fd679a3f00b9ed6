package sp80022

import (
	"fmt"
	"io"
	"slices"
	"testing"
	"time"

	"rbglab/internal/base/testbits"
)

// One operation is one block of a million bits. The blocks vary, so that the
// processor cannot learn their branches.
func benchmarkBlocks() [][]byte {
	return slices.Collect(slices.Chunk(testbits.Bytes("carrier-1", 16*125_000), 125_000))
}

// BenchmarkTest runs each test alone, so each pays in full for the work that
// it shares with others in the battery.
func BenchmarkTest(b *testing.B) {
	for _, test := range Tests() {
		b.Run(test.String(), func(b *testing.B) { benchmarkTests(b, test) })
	}
}

func BenchmarkBattery(b *testing.B) {
	b.Run("all", func(b *testing.B) { benchmarkTests(b) })
	b.Run("withoutFFT", func(b *testing.B) { benchmarkTests(b, slices.Delete(Tests(), int(FFT), int(FFT)+1)...) })
}

func benchmarkTests(b *testing.B, tests ...Test) {
	battery, blocks := mustBattery(b, paramsOfLength(1_000_000, tests...)), benchmarkBlocks()
	p := make([]float64, len(battery.Rows()))
	battery.Test(blocks[0], p)
	b.SetBytes(int64(len(blocks[0])))
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		battery.Test(blocks[i%len(blocks)], p)
	}
}

func BenchmarkRun(b *testing.B) {
	battery, blocks := mustBattery(b, DefaultParams()), benchmarkBlocks()
	for _, workers := range []int{1, 2} {
		b.Run(fmt.Sprintf("workers=%d", workers), func(b *testing.B) {
			b.SetBytes(int64(len(blocks[0])))
			b.ReportAllocs()
			read := 0
			next := func(block []byte) error {
				read++
				if read > b.N {
					return io.EOF
				}
				copy(block, blocks[read%len(blocks)])
				return nil
			}
			if err := battery.Run(b.Context(), workers, next, func([]byte, []float64) error { return nil }); err != nil {
				b.Fatal(err)
			}
		})
	}
}

// BenchmarkDefects takes turns between the battery and the search for defects
// on the same blocks, and reports what the search adds.
func BenchmarkDefects(b *testing.B) {
	battery := mustBattery(b, DefaultParams())
	finder := NewDefectFinder(battery)
	source := goodBits("chacha8", "benchmark")
	block, p := make([]byte, 125_000), make([]float64, len(battery.Rows()))
	var tests, searches []time.Duration
	for b.Loop() {
		_, _ = source.Read(block) // cannot fail
		began := time.Now()
		battery.Test(block, p)
		tests = append(tests, time.Since(began))
		began = time.Now()
		finder.Add(block, p)
		searches = append(searches, time.Since(began))
	}
	median := func(times []time.Duration) float64 { return float64(slices.Sorted(slices.Values(times))[b.N/2]) }
	b.ReportMetric(median(tests), "battery-ns")
	b.ReportMetric(median(searches), "search-ns")
	b.ReportMetric(100*median(searches)/median(tests), "%")
}
