package sp80022

import (
	"math"
	"os"
	"strings"
	"testing"
)

func stsReport(t *testing.T, tally *Tally, generator string) string {
	t.Helper()
	var report strings.Builder
	if err := tally.WriteSTSReport(&report, generator); err != nil {
		t.Fatal(err)
	}
	return report.String()
}

func TestSTSReportEqualsTheReference(t *testing.T) {
	want, err := os.ReadFile("testdata/carrier-1.report.txt")
	if err != nil {
		t.Fatal(err)
	}
	tally := referenceTally(t, "carrier-1.tsv.gz")
	if got := stsReport(t, tally, "carrier-1.bin"); got != string(want) {
		t.Errorf("the report differs from carrier-1.report.txt:\n%s", got)
	}
}

func TestSTSReportRoundingAndFlags(t *testing.T) {
	listed := func(p ...float64) func(int, int) float64 { return func(block, _ int) float64 { return p[block] } }
	for _, c := range []struct {
		name   string
		test   Test
		blocks int
		value  func(block, row int) float64
		want   string
	}{
		{"980 is enough", Frequency, 1000, failingAt(map[int]int{0: 20}), "    980/1000    Frequency\n"},
		{"979 is not", Frequency, 1000, failingAt(map[int]int{0: 21}), "    979/1000 *  Frequency\n"},
		{"1000 is too many", Frequency, 1000, even, "100 100  1.000000   1000/1000 *  Frequency\n"},
		{"96 is enough", Frequency, 100, failingAt(map[int]int{0: 4}), "     96/100     Frequency\n"},
		{"no uniformity below 10", Frequency, 1, listed(1), "  0   0   1     ----       1/1       Frequency\n"},
		{"one failing block is not flagged", Frequency, 1, listed(0), "    ----       0/1       Frequency\n"},
		{"uniformity from 10", Frequency, 10, func(int, int) float64 { return 0.55 },
			"  0.000000 *   10/10      Frequency\n"},
		{"19/10 is 1", Frequency, 19, even, "  2   1  0.437274     19/19      Frequency\n"},
		{
			"six decimals in single precision", Frequency, 4, listed(0.0100004, 0.7000004, 0.0999996, 0.9),
			"\n  1   1   0   0   0   0   1   0   1   0     ----       3/4       Frequency\n",
		},
		{"excursions lose their zeros", RandomExcursions, 3, listed(4e-7, math.NaN(), 0.5),
			"   1/1       RandomExcursions\n"},
		{"no cycles", RandomExcursions, 1, listed(math.NaN()), "  0     ----     ------     RandomExcursions\n"},
		{
			"footer without cycles", RandomExcursions, 1, listed(math.NaN()),
			"-\nThe minimum pass rate for the random excursion (variant) test is undefined.\n\nFor further",
		},
		{"footer without excursions", Frequency, 100, even,
			"= 96 for a\nsample size = 100 binary sequences.\n\nFor further"},
	} {
		report := stsReport(t, fill(emptyTally(t, c.test), c.blocks, c.value), "x")
		if !strings.Contains(report, c.want) || strings.Contains(report, "Serial") {
			t.Errorf("%s: want %q and one test only in\n%s", c.name, c.want, report)
		}
	}
}

func TestSTSReportKeepsTheGeneratorOnOneLine(t *testing.T) {
	if report := stsReport(t, emptyTally(t), "a\nb\x1b[2J"); !strings.Contains(report, "<a b?[2J>\n") {
		t.Errorf("the name is not made printable:\n%s", report)
	}
}
