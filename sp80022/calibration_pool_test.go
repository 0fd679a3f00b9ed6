package sp80022

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"rbglab/internal/base/testbits"
)

// goodBits returns the output of "chacha8" or "shake" for a label.
func goodBits(generator, label string) io.Reader {
	if generator == "shake" {
		return testbits.Stream(label)
	}
	return rand.NewChaCha8(sha256.Sum256([]byte(label)))
}

// eachPValues runs the battery on all cores.
func eachPValues(t testing.TB, b *Battery, next func(block []byte) error, each func(p []float64)) {
	t.Helper()
	err := b.Run(context.Background(), 0, next, func(_ []byte, p []float64) error {
		each(p)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

// A pool is the p-values of many blocks of good bits.
type pool struct {
	battery *Battery
	blocks  [][]float32
}

// newPool tests good bits. Given a folder, it keeps the p-values there and reuses them.
func newPool(t testing.TB, folder string, params Params, generator, label string, blocks int) pool {
	t.Helper()
	b := mustBattery(t, params)
	width := len(b.Rows())
	values := make([]float32, blocks*width)
	settings := sha256.Sum256(fmt.Append(nil, params))
	path := filepath.Join(folder, fmt.Sprintf("%s-%s-%d-%x.f32", generator, label, blocks, settings[:4]))
	kept, err := os.ReadFile(path)
	if err != nil || binary.Read(bytes.NewReader(kept), binary.LittleEndian, values) != nil {
		values = values[:0]
		finder := NewDefectFinder(b)
		next := nextBlocksOf(goodBits(generator, label), params.BlockBits, blocks)
		err = b.Run(context.Background(), 0, next, func(block []byte, p []float64) error {
			finder.Add(block, p)
			for _, value := range p {
				values = append(values, float32(value))
			}
			return nil
		})
		if defects := finder.Defects(); err != nil || len(defects) > 0 {
			t.Fatalf("good bits gave %v and the defects %v", err, defects)
		}
		if folder != "" {
			kept, _ = binary.Append(nil, binary.LittleEndian, values)
			if err := os.WriteFile(path, kept, 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
	p := pool{battery: b}
	for block := range blocks {
		p.blocks = append(p.blocks, values[block*width:][:width])
	}
	return p
}

func (p pool) summary() Summary { return summaryOf(NewTally(p.battery), p.blocks) }

func summaryOf(tally *Tally, blocks [][]float32) Summary {
	return fill(tally, len(blocks), func(block, row int) float64 { return float64(blocks[block][row]) }).Summary()
}

// emptyLike copies an empty tally, which is much quicker than making its models again.
func emptyLike(empty *Tally) *Tally {
	tally := *empty
	tally.counts = slices.Clone(empty.counts)
	return &tally
}

// chances cuts the pool into runs of some blocks, judges each on the given
// tests (or all), and returns their chances. The first pass takes the blocks in
// order, so its runs are independent; if more are wanted, each further pass
// shuffles the blocks and cuts again.
func (p pool) chances(t testing.TB, blocks, runs int, tests ...Test) (found chances) {
	t.Helper()
	params := p.battery.Params()
	params.Tests = tests
	empty := NewTally(mustBattery(t, params))
	order, random := slices.Clone(p.blocks), rand.New(rand.NewPCG(1, uint64(blocks)))
	var missed, usual float64
	for next := 0; len(found) < runs; next += blocks {
		if next+blocks > len(order) {
			random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
			next = 0
		}
		s := summaryOf(emptyLike(empty), order[next:][:blocks])
		if s.BeyondDoubt() || len(s.Defects) > 0 || (s.Verdict == Fail) != (s.Chance <= failChance) {
			t.Errorf("good bits: %v, beyond doubt %v: %s", s.Verdict, s.BeyondDoubt(), s.Reason)
		}
		found = append(found, s.Chance)
		missed += float64(len(s.Missed()))
		usual += s.UsualMisses
	}
	t.Logf("%d blocks: %.2f rows missed on average, %.2f stated", blocks, missed/float64(runs), usual/float64(runs))
	return found
}

// chances has the Chance of each of many runs.
type chances []float64

// upTo returns the largest chance that a run stated, up to a limit, and the
// share of runs that did at least that badly. The two should agree.
func (c chances) upTo(limit float64) (stated, measured float64) {
	runs := 0
	for _, chance := range c {
		if chance <= limit && chance < 1 {
			stated = max(stated, chance)
			runs++
		}
	}
	return stated, float64(runs) / float64(len(c))
}

func (c chances) failRate() float64 {
	_, rate := c.upTo(failChance)
	return rate
}

func (c chances) noFaultRate() float64 {
	_, rate := c.upTo(doubtfulChance)
	return 1 - rate
}

func (c chances) String() string {
	text := fmt.Sprintf("%6d runs, fail %.2f%%, none %.1f%%; stated/measured %%:",
		len(c), 100*c.failRate(), 100*c.noFaultRate())
	for _, limit := range []float64{1, 0.2, 0.05, 0.01} {
		stated, measured := c.upTo(limit)
		text += fmt.Sprintf("  %.1f/%.1f", 100*stated, 100*measured)
	}
	return text
}
