package sp80022

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

// The files in testdata were printed by NIST's sts-2.1.2, to six decimals.
const referenceTolerance = 1.5e-6

func TestReferenceConstants(t *testing.T) {
	for name, block := range map[string]func() []byte{
		"e":     bitsOfE,
		"pi":    bitsOfPi,
		"sqrt2": func() []byte { return leadingBits(scaledRoot(2)) },
		"sqrt3": func() []byte { return leadingBits(scaledRoot(3)) },
	} {
		t.Run(name, func(t *testing.T) {
			checkReference(t, name+".tsv", DefaultParams(), bytes.NewReader(block()))
		})
	}
}

func TestReferenceThousandBlocks(t *testing.T) {
	checkReference(t, "carrier-1.tsv.gz", DefaultParams(), testbits.Stream("carrier-1"))
}

func TestReferenceOtherLengths(t *testing.T) {
	for n, tooShortFor := range map[int][]Test{400_000: {Serial}, 1_000_032: nil, 1 << 20: nil, 2_500_000: nil} {
		t.Run(strconv.Itoa(n), func(t *testing.T) {
			name := "carrier-1.n" + strconv.Itoa(n) + ".tsv"
			checkReference(t, name, paramsOfLength(n), testbits.Stream("carrier-1"), tooShortFor...)
		})
	}
}

func TestReferenceOtherParameters(t *testing.T) {
	params := DefaultParams()
	params.BlockFrequency, params.OverlappingTemplate, params.ApproximateEntropy = 20_000, 10, 8
	params.Serial, params.LinearComplexity = 12, 1001
	checkReference(t, "carrier-1.params.tsv", params, testbits.Stream("carrier-1"))
}

// Every 15 bits, the tenth is made the parity of the nine before it.
func TestReferenceParityRule(t *testing.T) {
	const n = 1_000_000
	stream := testbits.Bytes("carrier-1", 4*n/8)
	for block := range slices.Chunk(stream, n/8) {
		for start := 0; start+10 <= n; start += 15 {
			var parity byte
			for i := range 10 {
				parity ^= bitpack.Bit(block, start+i)
			}
			if parity == 1 {
				bitpack.Flip(block, start+9)
			}
		}
	}
	checkReference(t, "carrier-1.k10.tsv", DefaultParams(), bytes.NewReader(stream))
}

func TestReferenceRecordings(t *testing.T) {
	files := map[string]string{
		"bad_rng": "data.bad_rng", "truerand": "nist_truerand_8bit.bin", "ringosc": "nist_ringosc.bin",
	}
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			stream, err := os.ReadFile(testbits.Sample(t, file))
			if err != nil {
				t.Fatal(err)
			}
			if name == "ringosc" {
				stream = packBits(stream)
			}
			checkReference(t, name+".tsv", DefaultParams(), bytes.NewReader(stream))
		})
	}
}

// checkReference runs the battery on a stream and compares every p-value. The
// reference also prints values for blocks that are too short; we must not.
func checkReference(t *testing.T, file string, params Params, stream io.Reader, tooShortFor ...Test) {
	t.Helper()
	header, lines := readReference(t, file)
	if testing.Short() {
		lines = lines[:min(len(lines), 20)]
	}
	battery := mustBattery(t, params)
	rows := battery.Rows()
	if !slices.EqualFunc(rows, header[1:], func(row Row, name string) bool { return row.Name == name }) {
		t.Fatalf("rows are %v, want %v", rows, header[1:])
	}

	done := 0
	next := nextBlocksOf(stream, params.BlockBits, len(lines))
	err := battery.Run(t.Context(), 0, next, func(_ []byte, p []float64) error {
		for i, text := range lines[done][1:] {
			want := math.NaN()
			if text != "-" && !slices.Contains(tooShortFor, rows[i].Test) {
				var err error
				if want, err = strconv.ParseFloat(text, 64); err != nil {
					return err
				}
			}
			if !pValuesAgree(p[i], want, referenceTolerance) {
				t.Errorf("block %d, %s: p = %.7f, want %.6f", done+1, rows[i].Name, p[i], want)
			}
		}
		done++
		return nil
	})
	if err != nil || done != len(lines) {
		t.Fatalf("tested %d of %d blocks: %v", done, len(lines), err)
	}
}

func readReference(t *testing.T, name string) (header []string, lines [][]string) {
	t.Helper()
	path := filepath.Join("testdata", name)
	if !strings.HasSuffix(name, ".gz") {
		return testbits.Table(t, path)
	}
	zipped, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	text, err := gzip.NewReader(bytes.NewReader(zipped))
	if err != nil {
		t.Fatal(err)
	}
	table := csv.NewReader(text)
	table.Comma = '\t'
	if lines, err = table.ReadAll(); err != nil {
		t.Fatal(err)
	}
	return lines[0], lines[1:]
}
