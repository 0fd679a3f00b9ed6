package lab

import (
	"bytes"
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"

	"rbglab/embedding"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/sp80022"
)

// checkOutput holds a trial's table to a plain test of what it writes, and returns that.
func checkOutput(t *testing.T, trial *Trial) []byte {
	t.Helper()
	out := bitsOf(t, trial, RepairedBits)
	claimed := *trial.Result().Embedded
	retested := finishedTrial(t, out, 0, Payload{}).Result().Original
	var claimedP, retestedP strings.Builder
	if err := errors.Join(claimed.Tally.WritePValues(&claimedP), retested.Tally.WritePValues(&retestedP)); err != nil {
		t.Fatal(err)
	}
	if claimed.SHA256 != retested.SHA256 || claimed.Verdict != retested.Verdict ||
		claimedP.String() != retestedP.String() {
		t.Fatalf("claimed %v, but the output tests as %v", claimed.Verdict, retested.Verdict)
	}
	return out
}

func mustRepair(t *testing.T, trial *Trial, method Method) Result {
	t.Helper()
	if err := trial.Repair(t.Context(), method); err != nil {
		t.Fatal(err)
	}
	return trial.Result()
}

func checkMessage(t *testing.T, trial *Trial, message []byte) {
	t.Helper()
	r := trial.Result()
	output := spooledBits(t, checkOutput(t, trial), Extent{BlockBits: shortBlock})
	var decoded bytes.Buffer
	_, err := Decode(t.Context(), output, Payload{Key: r.Key, Skip: r.Skipped}, &decoded, &progress.Meter{})
	if err != nil || !bytes.HasPrefix(decoded.Bytes(), message) {
		t.Errorf("after %+v the message is lost: %v", r.Repair, err)
	}
}

func TestSlowRepairIsHonestAndKeepsTheMessage(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	const blocks = 200
	payload := Payload{Key: embedding.Key{{K: 20, G: -2}}, Message: testbits.Bytes("message-1", 20_000)}
	for _, method := range []Method{Skip, Replace} {
		mended := 0
		for _, label := range strings.Split("abcdefghijklmnopqrstuvwxyz", "") {
			trial := finishedTrial(t, carrier(label), blocks, payload)
			r := mustRepair(t, trial, method)
			passes := r.Embedded.Verdict == sp80022.Pass
			// A message that moves changes the later blocks, so nothing about them is proved.
			if passes != (r.Repair.Obstacle == "") || len(r.Repair.Blocks) > blocks/10 || r.Repair.Impossible {
				t.Errorf("%s on %s: %v, with %+v", method, label, r.Embedded.Verdict, r.Repair)
			}
			if (method == Replace || r.Original.Verdict == sp80022.Pass) && !passes {
				t.Errorf("%s on %s: not mended: %v", method, label, r.Repair)
			}
			if len(r.Repair.Blocks) > 0 && passes {
				mended++
			}
			checkMessage(t, trial, payload.Message)
		}
		if mended < 2 {
			t.Errorf("%s mended only %d sequences", method, mended)
		}
	}
}

func TestSlowASecondRepairKeepsTheFirstOnRecord(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	payload := Payload{Key: embedding.Key{{K: 20, G: 5}}, Message: testbits.Bytes("message-1", 500)}
	twice := 0
	for _, label := range strings.Split("abcdefghijklmnopqrstuvwxyz", "") {
		for _, methods := range [][2]Method{{Skip, Replace}, {Replace, Skip}} {
			trial := finishedTrial(t, carrier(label), 8, payload)
			unrepaired := bitsOf(t, trial, RepairedBits)
			first := mustRepair(t, trial, methods[0]).Repair
			second := mustRepair(t, trial, methods[1]).Repair
			checkMessage(t, trial, payload.Message)
			onRecord := second.Method == first.Method && slices.Equal(second.Blocks, first.Blocks)
			if second.Earlier == first {
				isLost := func(block int) bool { return !slices.Contains(second.AllBlocks(), block) }
				onRecord = !slices.ContainsFunc(first.Blocks, isLost)
				twice++
			}
			if len(first.Blocks) > 0 && !onRecord || !bytes.Equal(bitsOf(t, trial, EmbeddedBits), unrepaired) {
				t.Errorf("%s: %+v became %+v", label, first, second)
			}
		}
	}
	if twice == 0 {
		t.Error("no sequence was repaired twice")
	}
}

func TestADefectInTheFreshBlocksFailsTheRun(t *testing.T) {
	needFresh := 0
	for _, label := range strings.Fields("a b c d e f") {
		payload := Payload{Key: embedding.Key{{K: 20, G: 5}}, Random: true}
		if len(mustRepair(t, finishedTrial(t, carrier(label), 200, payload), Replace).Repair.Blocks) == 0 {
			continue
		}
		needFresh++
		bits := carrier(label)
		clear(bits[200*shortBlock/8+100:][:32])
		r := mustRepair(t, finishedTrial(t, bits, 200, payload), Replace)
		if r.Embedded.Verdict != sp80022.Fail || len(r.Repair.Blocks) > 0 ||
			!strings.HasSuffix(r.Embedded.DescribeDefects(), "zeros at block 201 of the original") {
			t.Errorf("%s: %s %+v", label, r.Embedded.Reason, r.Repair)
		}
	}
	if needFresh == 0 {
		t.Error("no sequence needed fresh blocks")
	}
}

func TestRepairOfManyShortBlocksIsSmallAndCanBeStopped(t *testing.T) {
	const blocks = 20_000
	params := sp80022.DefaultParams()
	params.BlockBits = 200
	plan := Plan{Battery: testbits.Must(sp80022.New(params)), Payload: Payload{Key: embedding.Key{{K: 20, G: 5}}}}
	s := spooledBits(t, testbits.Bytes("a", blocks*25), Extent{BlockBits: params.BlockBits})
	trial := testbits.Must(NewTrial(s, plan, &progress.Meter{}))
	if err := trial.Run(t.Context(), ""); err != nil {
		t.Fatal(err)
	}
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	if err := trial.Repair(stopped, Skip); !errors.Is(err, context.Canceled) || trial.Result().Repair != nil {
		t.Errorf("a stopped repair gave %v", err)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	mustRepair(t, trial, Skip)
	runtime.ReadMemStats(&after)
	if perBlock := (after.TotalAlloc - before.TotalAlloc) / blocks; perBlock > 500 {
		t.Errorf("repair allocated %d bytes a block", perBlock)
	}
}
