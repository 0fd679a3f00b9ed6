package sp80022

import (
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// emptyTally has the default settings, with the given tests or else all.
func emptyTally(t testing.TB, tests ...Test) *Tally {
	t.Helper()
	params := DefaultParams()
	params.Tests = tests
	return NewTally(mustBattery(t, params))
}

// referenceTally has the p-values that sts-2.1.2 printed in a file of testdata.
func referenceTally(t *testing.T, name string) *Tally {
	t.Helper()
	tally := emptyTally(t)
	_, lines := readReference(t, name)
	p := make([]float64, len(tally.rows))
	for _, line := range lines {
		for row, field := range line[1:] {
			var err error
			if p[row], err = strconv.ParseFloat(field, 64); err != nil {
				p[row] = math.NaN()
			}
		}
		tally.Add(p)
	}
	return tally
}

// fill adds blocks with made-up p-values.
func fill(tally *Tally, blocks int, value func(block, row int) float64) *Tally {
	p := make([]float64, len(tally.rows))
	for block := range blocks {
		for row := range p {
			p[row] = value(block, row)
		}
		tally.Add(p)
	}
	return tally
}

// even is a p-value that passes, from a sequence that fills the ten bins in turn.
func even(block, _ int) float64 { return float64(block%10)/10 + 0.05 }

// failingAt is even, except that the first blocks of some rows have p = 0.005.
func failingAt(failures map[int]int) func(block, row int) float64 {
	return func(block, row int) float64 {
		if block < failures[row] {
			return 0.005
		}
		return even(block, row)
	}
}

func rowNamed(t testing.TB, tally *Tally, name string) int {
	t.Helper()
	row := slices.IndexFunc(tally.rows, func(r Row) bool { return r.Name == name })
	if row < 0 {
		t.Fatalf("no row %s", name)
	}
	return row
}

func TestTallyKeepsEveryPValue(t *testing.T) {
	tally := emptyTally(t, Runs, Serial)
	runs, serial := rowNamed(t, tally, "Runs"), rowNamed(t, tally, "Serial.2")
	random := rand.New(rand.NewPCG(1, 2))
	var want [][2]float64
	var failing []int
	p := make([]float64, len(tally.rows))
	for block := range 3*chunkBlocks + 1 {
		p[runs], p[serial] = random.Float64()/20, random.Float64()
		want = append(want, [2]float64{p[runs], p[serial]})
		if p[runs] < 0.01 {
			failing = append(failing, block)
		}
		tally.Add(p)
	}
	if tally.Blocks() != len(want) {
		t.Errorf("%d blocks, want %d", tally.Blocks(), len(want))
	}
	for block := range want {
		p := tally.PValues(block)
		if got := [2]float64{p[runs], p[serial]}; got != want[block] || !math.IsNaN(p[0]) {
			t.Fatalf("block %d has %v and %v for Frequency, want %v and NaN", block, got, p[0], want[block])
		}
	}
	if got := tally.Failing(runs); !slices.Equal(got, failing) {
		t.Errorf("failing blocks are %v, want %v", got, failing)
	}
	if got := tally.Failing(0); len(got) != 0 {
		t.Errorf("a row left out has failing blocks %v", got)
	}
}

func TestWritePValuesEqualsTheReference(t *testing.T) {
	header, lines := readReference(t, "carrier-1.tsv.gz")
	var got, want strings.Builder
	for _, line := range slices.Insert(lines, 0, header) {
		want.WriteString(strings.Join(line, "\t") + "\n")
	}
	if err := referenceTally(t, "carrier-1.tsv.gz").WritePValues(&got); err != nil {
		t.Fatal(err)
	}
	if got.String() != want.String() {
		t.Error("the text differs from carrier-1.tsv.gz")
	}
}

func TestWritersReportErrors(t *testing.T) {
	reader, closed := io.Pipe()
	reader.Close()
	for _, blocks := range []int{0, 100} {
		tally := fill(emptyTally(t), blocks, even)
		if tally.WritePValues(closed) == nil || tally.WriteSTSReport(closed, "x") == nil {
			t.Errorf("no error on writing %d blocks to a closed pipe", blocks)
		}
	}
}
