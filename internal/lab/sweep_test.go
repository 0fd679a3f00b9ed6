package lab

import (
	"strings"
	"testing"

	"rbglab/embedding"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/sp80022"
)

// Points without a finding are those of a journal that the first release wrote.
func TestKnownPointsKeepNoFalseClaim(t *testing.T) {
	params := sp80022.DefaultParams()
	params.BlockBits = 40_000
	params.Serial = 8
	sweep := func(bits []byte, known ...Point) []Point {
		plan := SweepPlan{
			Battery: testbits.Must(sp80022.New(params)), Scheme: embedding.Scheme{G: 5}, K: []int{11, 55}, Known: known,
		}
		s := testbits.Must(NewSweep(plan, 1, &progress.Meter{}))
		if err := s.Run(t.Context(), spooledBits(t, bits, Extent{BlockBits: params.BlockBits})); err != nil {
			t.Fatal(err)
		}
		return s.Result().Points
	}
	old := func(points []Point) []Point {
		return []Point{
			{Scheme: points[0].Scheme, SHA256: points[0].SHA256, Verdict: sp80022.Fail, WorstTest: sp80022.Rank,
				Blocks: 77, Cause: "the rule spans 11 bits, within the Serial test's window of 16"},
			{Scheme: points[1].Scheme, SHA256: points[1].SHA256, Verdict: sp80022.Pass, Blocks: 77},
		}
	}
	bits := testbits.Bytes("a", 50_000)
	got := sweep(bits, old(sweep(bits))...)
	if got[0].Blocks != 77 || got[1].Finding != sp80022.NoFault || !strings.HasPrefix(got[0].Cause, "a period of 16") {
		t.Errorf("got %+v", got)
	}
	clear(bits[1000:1040])
	got = sweep(bits, old(sweep(bits))...)
	if got[1].Verdict != sp80022.Fail || !strings.Contains(got[1].Cause, "zeros at block 1") {
		t.Errorf("with a defect in the original: %+v", got[1])
	}
}
