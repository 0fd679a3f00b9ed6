package history

import (
	"bytes"
	"io"
	"testing"
	"time"

	"rbglab/internal/base/testbits"
	"rbglab/sp80022"

	"pgregory.net/rapid"
)

func TestATimelineStaysBoundedAndLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		blocks := rapid.IntRange(1, 20*maxSpans).Draw(t, "blocks")
		var l Timeline
		for block := range blocks {
			l.Add(Totals{Blocks: 1, Ones: int64(block)})
		}
		if !l.IsSound() || l.Blocks() != blocks {
			t.Fatalf("%d spans of %d hold %d blocks", len(l.Spans), l.width(), l.Blocks())
		}
		for i, span := range l.Spans {
			first := i * l.width()
			if want := span.Blocks * (2*first + span.Blocks - 1) / 2; span.Ones != int64(want) {
				t.Fatalf("span %d sums to %d, want %d", i, span.Ones, want)
			}
		}
	})
}

func TestTheRateOfAScopeRunsFromRecordToRecord(t *testing.T) {
	l := Timeline{Began: time.Unix(0, 0)}
	for block := range 23 { // five blocks come at once every 2 s
		t := Totals{Blocks: 1, Samples: 200, Ended: time.Unix(int64(block/5*2), 0)}
		if block%5 == 0 {
			t.Records = 1
		}
		l.Add(t)
	}
	// The first record had come before the clock started, but then six blocks share a wait.
	for i, rate := range l.sampleRates()[6:] {
		if rate != 500 {
			t.Errorf("span %d: %g samples a second", i+6, rate)
		}
	}
}

func TestUnluckyNeighboursDoNotJoinOneBadBlock(t *testing.T) {
	from, to := heaviestRange([]float64{2, 1, 0, 7, 90, 6, 1, 2}, 2.88)
	if from != 4 || to != 5 {
		t.Errorf("got the range from %d up to %d", from, to)
	}
}

func TestAPauseIsNoReadingTime(t *testing.T) {
	for _, blocks := range []int{10, 4 * maxSpans} { // between two spans, and inside one
		now := time.Unix(0, 0)
		l := Timeline{Began: now}
		for block := range blocks {
			read := Totals{Blocks: 1, Samples: 200}
			if block == 6 {
				now = now.Add(time.Hour)
				read.Began = now
			}
			now = now.Add(time.Second)
			read.Ended = now
			l.Add(read)
		}
		for i, rate := range l.sampleRates() {
			if rate != 200 {
				t.Errorf("span %d of %d blocks: %g samples a second", i, blocks, rate)
			}
		}
	}
}

func TestADefectThatOnlyOverlapsAStretchIsNotExplainedByIt(t *testing.T) {
	const block = 125_000
	battery := testbits.Must(sp80022.New(sp80022.DefaultParams()))
	for _, replayed := range []bool{false, true} {
		data := testbits.Bytes("carrier-1", 32*block)
		clear(data[20*block:][:block/2])
		if replayed {
			copy(data[20*block+block/2:30*block], data)
		}
		tally := sp80022.NewTally(battery)
		blocks := bytes.NewReader(data)
		err := battery.Run(t.Context(), 0, func(dst []byte) error {
			_, err := io.ReadFull(blocks, dst)
			return err
		}, func(bits []byte, p []float64) error {
			tally.AddBlock(bits, p)
			return nil
		})
		if stretch := findStretch(battery, tally, tally.Summary()); err != nil || (stretch == nil) != replayed {
			t.Errorf("replayed %v: got %+v, %v", replayed, stretch, err)
		}
	}
}
