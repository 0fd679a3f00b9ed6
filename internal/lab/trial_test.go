package lab

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"testing"

	"rbglab/embedding"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/internal/format/bitfile"
	"rbglab/internal/lab/acquire"
	"rbglab/sp80022"
)

// shortBlock is no whole number of bytes, and quick to test.
const shortBlock = 20_001

func spooledBits(t testing.TB, data []byte, extent Extent) *Sequence {
	t.Helper()
	in, err := acquire.OpenBits(context.Background(), "-", bytes.NewReader(data), bitfile.Options{Format: "packed"})
	if err != nil {
		t.Fatal(err)
	}
	s := NewSequence(in, extent)
	t.Cleanup(func() { _ = s.Close() })
	if err := s.Spool(); err != nil {
		t.Fatal(err)
	}
	return s
}

func shortPlan(t testing.TB, payload Payload) Plan {
	t.Helper()
	params := sp80022.DefaultParams()
	params.BlockBits = shortBlock
	params.Tests = []sp80022.Test{
		sp80022.Frequency, sp80022.BlockFrequency, sp80022.CumulativeSums,
		sp80022.Runs, sp80022.LongestRun, sp80022.NonOverlappingTemplate,
	}
	params.NonOverlappingTemplate = 6
	battery, err := sp80022.New(params)
	if err != nil {
		t.Fatal(err)
	}
	return Plan{Battery: battery, Payload: payload}
}

func finishedTrial(t testing.TB, data []byte, blocks int, payload Payload) *Trial {
	t.Helper()
	s := spooledBits(t, data, Extent{BlockBits: shortBlock, Blocks: blocks})
	trial, err := NewTrial(s, shortPlan(t, payload), &progress.Meter{})
	if err == nil {
		err = trial.Run(context.Background(), "testing")
	}
	if err != nil {
		t.Fatal(err)
	}
	return trial
}

func TestAStoppedTrialHasTheSameBlocksInBothColumns(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	in, err := acquire.OpenBits(ctx, "-", testbits.Stream("carrier-1"), bitfile.Options{Format: "packed"})
	if err != nil {
		t.Fatal(err)
	}
	s, meter := NewSequence(in, Extent{BlockBits: shortBlock}), &progress.Meter{}
	defer s.Close()
	trial, err := NewTrial(s, shortPlan(t, Payload{Key: embedding.Key{{K: 55, G: 5}}}), meter)
	if err != nil {
		t.Fatal(err)
	}
	done := make(chan error)
	go func() { done <- trial.Run(ctx, "testing") }()
	for r := trial.Result(); r.Original.Blocks < 50; r = trial.Result() {
		if r.Original.Blocks != r.Embedded.Blocks {
			t.Errorf("%d blocks beside %d", r.Original.Blocks, r.Embedded.Blocks)
		}
	}
	cancel()
	err = <-done
	r := trial.Result()
	same := testbits.Bytes("carrier-1", (r.Original.Blocks+1)*shortBlock/8)
	whole := finishedTrial(t, same, r.Original.Blocks, Payload{Key: r.Key}).Result()
	if !errors.Is(err, context.Canceled) || !r.Partial ||
		r.Original.SHA256 != whole.Original.SHA256 || r.Embedded.SHA256 != whole.Embedded.SHA256 {
		t.Errorf("after %v the table is not that of its %d blocks", err, r.Original.Blocks)
	}
}

// carrier has 240 short blocks, which leaves 40 spare in a trial of 200.
func carrier(label string) []byte { return testbits.Bytes(label, 240*shortBlock/8) }

func bitsOf(t *testing.T, trial *Trial, which Bits) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := trial.WriteBits(t.Context(), which, &out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestEachBlockSeesWhatAStoppedTrialWrites(t *testing.T) {
	var original, embedded bytes.Buffer
	originals, embeddeds := bitpack.NewWriter(&original), bitpack.NewWriter(&embedded)
	plan := shortPlan(t, Payload{Key: embedding.Key{{K: 20, G: 5}}, Random: true})
	full := errors.New("the disk is full")
	seen := 0
	plan.EachBlock = func(columns [][]byte) error {
		seen++
		if seen > 16 {
			return full
		}
		return errors.Join(originals.WriteBits(columns[0], shortBlock), embeddeds.WriteBits(columns[1], shortBlock))
	}
	trial := testbits.Must(NewTrial(spooledBits(t, carrier("a"), Extent{BlockBits: shortBlock}), plan, &progress.Meter{}))
	if err := trial.Run(t.Context(), ""); !errors.Is(err, full) {
		t.Fatalf("the run ended with %v", err)
	}
	if !bytes.Equal(original.Bytes(), carrier("a")[:2*shortBlock]) || bytes.Equal(original.Bytes(), embedded.Bytes()) {
		t.Error("the blocks are not those of the input")
	}
	if !bytes.Equal(bitsOf(t, trial, OriginalBits), original.Bytes()) ||
		!bytes.Equal(bitsOf(t, trial, EmbeddedBits), embedded.Bytes()) {
		t.Error("the trial writes other bits than it tested")
	}
}

func TestEmbeddingMasksNoDefectOfTheOriginal(t *testing.T) {
	for kind, spoil := range map[sp80022.DefectKind]func(bits []byte){
		sp80022.LongRun: func(bits []byte) { clear(bits[100*shortBlock/8-16:][:33]) }, // across two blocks
		sp80022.Repeat:  func(bits []byte) { copy(bits[300_000:], bits[:125_000]) },
	} {
		bits := carrier("a")
		spoil(bits)
		trial := finishedTrial(t, bits, 200, Payload{Key: embedding.Key{{K: 20, G: 5}}, Random: true})
		masked := finishedTrial(t, bitsOf(t, trial, EmbeddedBits), 0, Payload{}).Result()
		if len(masked.Original.Defects) > 0 {
			t.Fatalf("the embedding leaves %v", masked.Original.Defects)
		}
		for _, method := range []Method{Skip, Replace} {
			if err := trial.Repair(t.Context(), method); err != nil {
				t.Fatal(err)
			}
			r := trial.Result()
			isIt := func(d sp80022.Defect) bool { return d.Kind == kind && d.InOriginal }
			if r.Embedded.Verdict != sp80022.Fail || !slices.ContainsFunc(r.Embedded.Defects, isIt) ||
				len(r.Repair.Blocks) > 0 {
				t.Errorf("%s after %s: %s %+v", kind, method, r.Embedded.Reason, r.Repair)
			}
		}
	}
}
