package sp80022

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"rbglab/internal/base/testbits"
)

// These tests run in synctest bubbles, which fail on a deadlock and on a
// goroutine that outlives them.

const runBits = 8192

func endlessBlocks() func([]byte) error {
	return nextBlocksOf(testbits.Stream("run"), runBits, 1<<30)
}

func ignoreBlock([]byte, []float64) error { return nil }

func TestRunIsTheSameOnAnyWorkers(t *testing.T) {
	const blocks = 200
	stream := testbits.Bytes("run", blocks*runBits/8)
	for _, workers := range []int{0, 1, 2, 7, 10_000} {
		synctest.Test(t, func(t *testing.T) {
			battery := mustBattery(t, paramsOfLength(runBits))
			want := make([]float64, len(battery.Rows()))
			var seen []byte
			next := nextBlocksOf(bytes.NewReader(stream), runBits, blocks)
			err := battery.Run(t.Context(), workers, next, func(block []byte, p []float64) error {
				seen = append(seen, block...)
				battery.Test(block, want)
				if !slices.EqualFunc(p, want, func(a, b float64) bool { return pValuesAgree(a, b, 0) }) {
					return fmt.Errorf("p = %v, want %v", p, want)
				}
				return nil
			})
			if err != nil || !bytes.Equal(seen, stream) {
				t.Errorf("%d workers: %v, or the blocks came out of order", workers, err)
			}
		})
	}
}

func TestRunDeliversWhileNextWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		delivered, read := make(chan bool, 1), 0
		next := func([]byte) error {
			read++
			if read > 1 {
				<-delivered
			}
			if read > 5 {
				return io.EOF
			}
			return nil
		}
		each := func([]byte, []float64) error { delivered <- true; return nil }
		if err := mustBattery(t, paramsOfLength(runBits)).Run(t.Context(), 4, next, each); err != nil {
			t.Error(err)
		}
	})
}

func TestRunDeliversWhatWasReadBeforeAnError(t *testing.T) {
	for _, broken := range []error{errors.New("unplugged"), fmt.Errorf("link lost: %w", io.EOF)} {
		synctest.Test(t, func(t *testing.T) {
			read, delivered := 0, 0
			next := func([]byte) error {
				read++
				if read > 17 {
					return broken
				}
				return nil
			}
			err := mustBattery(t, paramsOfLength(runBits)).Run(t.Context(), 3, next, func([]byte, []float64) error {
				delivered++
				return nil
			})
			if !errors.Is(err, broken) || delivered != 17 {
				t.Errorf("delivered %d blocks and returned %v, want 17 and %v", delivered, err, broken)
			}
		})
	}
}

func TestRunStopsAtOnce(t *testing.T) {
	enough := errors.New("enough")
	for _, want := range []error{enough, context.Canceled} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			delivered := 0
			err := mustBattery(t, paramsOfLength(runBits)).Run(ctx, 3, endlessBlocks(), func([]byte, []float64) error {
				delivered++
				if delivered < 5 {
					return nil
				}
				if errors.Is(want, enough) {
					return enough
				}
				cancel()
				return nil
			})
			if !errors.Is(err, want) || delivered != 5 {
				t.Errorf("delivered %d blocks and returned %v, want 5 and %v", delivered, err, want)
			}
		})
	}
}

func TestRunTurnsPanicsIntoErrors(t *testing.T) {
	for _, place := range []string{"next", "worker", "each"} {
		synctest.Test(t, func(t *testing.T) {
			battery, next, each := mustBattery(t, paramsOfLength(runBits)), endlessBlocks(), ignoreBlock
			switch place {
			case "next":
				next = func([]byte) error { panic(place) }
			case "worker":
				battery.stages[1].start = stateless(func(*sequence, []float64) { panic(place) })
			case "each":
				each = func([]byte, []float64) error { panic(place) }
			}
			err := battery.Run(t.Context(), 2, next, each)
			if err == nil || !strings.HasPrefix(err.Error(), "panic: "+place) ||
				!strings.Contains(err.Error(), "run_test.go") {
				t.Errorf("got %v, want the panic in %s with its stack", err, place)
			}
		})
	}
}

func TestRunRefusesNegativeWorkers(t *testing.T) {
	if err := mustBattery(t, paramsOfLength(runBits)).Run(t.Context(), -1, endlessBlocks(), ignoreBlock); err == nil {
		t.Error("no error")
	}
}
