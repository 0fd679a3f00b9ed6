package lab

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
	"rbglab/internal/bitfile"
	"rbglab/internal/testbits"
	"rbglab/sp80022"
)

// shortBlock is no whole number of bytes, and quick to test.
const shortBlock = 20_001

func spooledBits(t testing.TB, data []byte, extent Extent) *Sequence {
	t.Helper()
	in, err := OpenBits(context.Background(), "-", bytes.NewReader(data), bitfile.Options{Format: "packed"})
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
	params.Tests = []sp80022.Test{sp80022.Frequency, sp80022.BlockFrequency, sp80022.CumulativeSums, sp80022.Runs, sp80022.LongestRun, sp80022.NonOverlappingTemplate}
	params.NonOverlappingTemplate = 6
	battery, err := sp80022.New(params)
	if err != nil {
		t.Fatal(err)
	}
	return Plan{Battery: battery, Payload: payload}
}

func finishedTrial(t testing.TB, data []byte, blocks int, payload Payload) *Trial {
	t.Helper()
	trial, err := NewTrial(spooledBits(t, data, Extent{BlockBits: shortBlock, Blocks: blocks}), shortPlan(t, payload), &Meter{})
	if err == nil {
		err = trial.Run(context.Background(), "testing")
	}
	if err != nil {
		t.Fatal(err)
	}
	return trial
}

// checkOutput holds a trial's table to a plain test of what it writes, and returns that.
func checkOutput(t *testing.T, trial *Trial) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := trial.Write(t.Context(), &out); err != nil {
		t.Fatal(err)
	}
	claimed, retested := *trial.Result().Embedded, finishedTrial(t, out.Bytes(), 0, Payload{}).Result().Original
	var claimedP, retestedP strings.Builder
	if err := errors.Join(claimed.Tally.WritePValues(&claimedP), retested.Tally.WritePValues(&retestedP)); err != nil {
		t.Fatal(err)
	}
	if claimed.SHA256 != retested.SHA256 || claimed.Verdict != retested.Verdict || claimedP.String() != retestedP.String() {
		t.Fatalf("claimed %v, but the output tests as %v", claimed.Verdict, retested.Verdict)
	}
	return out.Bytes()
}

func TestRepairIsHonestAndKeepsTheMessage(t *testing.T) {
	const blocks = 200
	key, message := embedding.Key{{K: 20, G: -2}}, testbits.Bytes("message-1", 20_000)
	for _, method := range []Method{Skip, Replace} {
		mended := 0
		for _, label := range strings.Split("abcdefghijklmnopqrstuvwxyz", "") {
			trial := finishedTrial(t, testbits.Bytes(label, 240*shortBlock/8), blocks, Payload{Key: key, Message: message})
			if err := trial.Repair(t.Context(), method); err != nil {
				t.Fatal(err)
			}
			r, out := trial.Result(), checkOutput(t, trial)
			if (r.Embedded.Verdict == sp80022.Pass) != (r.Repair.Obstacle == "") || len(r.Repair.Blocks) > blocks/10 {
				t.Errorf("%s on %s: %v, with %+v", method, label, r.Embedded.Verdict, r.Repair)
			}
			if (method == Replace || r.Original.Verdict == sp80022.Pass) && r.Embedded.Verdict != sp80022.Pass {
				t.Errorf("%s on %s: not mended: %v", method, label, r.Repair)
			}
			if len(r.Repair.Blocks) > 0 && r.Embedded.Verdict == sp80022.Pass {
				mended++
			}
			var decoded bytes.Buffer
			_, err := Decode(t.Context(), spooledBits(t, out, Extent{BlockBits: shortBlock}), Payload{Key: key, Skip: r.Skipped}, &decoded, &Meter{})
			if err != nil || !bytes.HasPrefix(decoded.Bytes(), message) {
				t.Errorf("%s on %s: the message is lost: %v", method, label, err)
			}
		}
		if mended < 2 {
			t.Errorf("%s mended only %d sequences", method, mended)
		}
	}
}

func TestASecondRepairCannotHideTheFirst(t *testing.T) {
	repaired := 0
	for _, label := range strings.Fields("a b c d e f") {
		trial := finishedTrial(t, testbits.Bytes(label, 240*shortBlock/8), 200, Payload{Key: embedding.Key{{K: 20, G: 5}}})
		if err := trial.Repair(t.Context(), Replace); err != nil {
			t.Fatal(err)
		}
		first := trial.Result().Repair
		if len(first.Blocks) == 0 {
			continue
		}
		repaired++
		for _, method := range []Method{Skip, Replace} {
			if err := trial.Repair(t.Context(), method); !errors.Is(err, errRepaired) || trial.Result().Repair != first {
				t.Errorf("%s after replacing on %s: %v, %v", method, label, err, trial.Result().Repair)
			}
		}
	}
	if repaired == 0 {
		t.Error("no sequence needed repair")
	}
}

func TestCertifiedFramesMoveOnAndStillOpen(t *testing.T) {
	letter := HideOptions{Key: embedding.Key{{K: 10, G: 0}}, Secret: &sealed.Secret{1}, Size: sealed.Unknown, Start: 3}
	message := testbits.Bytes("message-1", 20_000)
	for _, label := range strings.Fields("a b c d e f") {
		letter.Message = bytes.NewReader(message)
		s := spooledBits(t, testbits.Bytes(label, 240*shortBlock/8), Extent{BlockBits: shortBlock, Blocks: 200})
		trial, _, err := HideCertified(t.Context(), s, letter, shortPlan(t, Payload{}), &Meter{})
		if err != nil {
			t.Fatal(err)
		}
		var got []byte
		box := RevealOptions{Deliver: func(_ int, content io.Reader) (err error) { got, err = io.ReadAll(content); return err }}
		_, err = Reveal(t.Context(), spooledBits(t, checkOutput(t, trial), Extent{BlockBits: shortBlock}), letter.Key, letter.Secret, box, &Meter{})
		if err != nil || !bytes.Equal(got, message) {
			t.Errorf("%s: the message is lost: %v", label, err)
		}
	}
}

func TestAStoppedTrialHasTheSameBlocksInBothColumns(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	in, err := OpenBits(ctx, "-", testbits.Stream("carrier-1"), bitfile.Options{Format: "packed"})
	if err != nil {
		t.Fatal(err)
	}
	s, meter := NewSequence(in, Extent{BlockBits: shortBlock}), &Meter{}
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
	err, r := <-done, trial.Result()
	whole := finishedTrial(t, testbits.Bytes("carrier-1", (r.Original.Blocks+1)*shortBlock/8), r.Original.Blocks, Payload{Key: r.Key}).Result()
	if !errors.Is(err, context.Canceled) || !r.Partial || r.Original.SHA256 != whole.Original.SHA256 || r.Embedded.SHA256 != whole.Embedded.SHA256 {
		t.Errorf("after %v the table is not that of its %d blocks", err, r.Original.Blocks)
	}
}
