package report

import (
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"rbglab/internal/lab"
	"rbglab/sp80022"
	"rbglab/sp80022/wholerun"
)

func TestTheAnswersFitTheTerminalAndEndInTheVerdict(t *testing.T) {
	t.Setenv("NO_COLOR", "1")
	c := lab.Column{Summary: sp80022.Summary{Blocks: 2, Verdict: sp80022.Pass}, BatteryFinding: sp80022.NoFault}
	fault := wholerun.Fault{
		What: "bits 4 apart agree too often (36σ)", Cause: "that is one sample, as from uneven ADC codes",
	}
	for finding, want := range map[sp80022.Finding]string{
		sp80022.Doubt: "Doubtful by the whole-run tests, but not by NIST's: repeat the run on new bits. Verdict: PASS.",
		sp80022.Fault: "Fault found by the whole-run tests, but not by NIST's. Verdict: PASS.",
	} {
		c.Finding = finding
		c.WholeRun = &lab.WholeRun{Result: wholerun.Result{Finding: finding, Faults: []wholerun.Fault{fault}}}
		var text strings.Builder
		if err := OfTrial(lab.Result{Original: c}).Text(&text, 60); err != nil {
			t.Fatal(err)
		}
		_, end, _ := strings.Cut(text.String(), "NIST's tests ")
		if joined := strings.Join(strings.Fields(end), " "); !strings.HasSuffix(joined, want) ||
			!strings.Contains(joined, fault.String()) {
			t.Errorf("%v: %s", finding, end)
		}
		for line := range strings.SplitSeq(end, "\n") {
			if utf8.RuneCountInString(line) > 60 {
				t.Errorf("too wide: %s", line)
			}
		}
	}
}

func TestTheFiguresOfTheWholeRunHaveItsNumbers(t *testing.T) {
	first := append([]byte{0x40}, make([]byte, 59)...)
	figures := wholeRunFigures(&lab.WholeRun{FirstBits: first, Result: wholerun.Result{
		Bits: 10_000, Lags: []wholerun.Lag{{Lag: 1, Sigma: -2}}, LastLag: 5000, Band: 4.7,
		Growth: []wholerun.Stage{{Bits: 100, Bias: -0.25, Lag1: 0.5}, {Bits: 10_000, Bias: 0.125, Lag1: -0.0625}},
	}})
	for i, want := range [][][]float64{
		{{0.25, 0.125}, {0.15, 0.015}},
		{{0.5, 0.0625}, {0.3, 0.03}},
		{{-2}},
		{{0}},
	} {
		for j, y := range want {
			got := figures[i].series[j].y
			if !slices.EqualFunc(got, y, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
				t.Errorf("%s, series %d: %v, want %v", figures[i].name, j, got, y)
			}
		}
	}
}
