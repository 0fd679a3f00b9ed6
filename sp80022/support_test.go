package sp80022

import (
	"io"
	"math"
	"testing"

	"rbglab/internal/base/bitpack"
)

func paramsOfLength(n int, tests ...Test) Params {
	params := DefaultParams()
	params.BlockBits, params.Tests = n, tests
	return params
}

func mustBattery(t testing.TB, params Params) *Battery {
	t.Helper()
	battery, err := New(params)
	if err != nil {
		t.Fatal(err)
	}
	return battery
}

// nextBlocksOf feeds Run with so many blocks of n bits.
func nextBlocksOf(stream io.Reader, n, blocks int) func([]byte) error {
	reader := bitpack.NewReader(stream)
	return func(block []byte) error {
		blocks--
		if blocks < 0 {
			return io.EOF
		}
		_, err := reader.ReadBits(block, n)
		return err
	}
}

// packBits packs bits given one to a byte, as 0 and 1 or as '0' and '1'.
func packBits(bits []byte) []byte {
	packed := make([]byte, bitpack.Bytes(len(bits)))
	for i, bit := range bits {
		packed[i/8] |= bit & 1 << (7 - i%8)
	}
	return packed
}

// pValuesAgree counts two n/a as equal.
func pValuesAgree(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance || math.IsNaN(got) && math.IsNaN(want)
}

// unpackBits gives the first n bits one to a byte.
func unpackBits(packed []byte, n int) []byte {
	e := make([]byte, n)
	for i := range e {
		e[i] = bitpack.Bit(packed, i)
	}
	return e
}

func pValuesByTest(battery *Battery, block []byte) map[Test][]float64 {
	rows := battery.Rows()
	p, byTest := make([]float64, len(rows)), map[Test][]float64{}
	battery.Test(block, p)
	for i, row := range rows {
		byTest[row.Test] = append(byTest[row.Test], p[i])
	}
	return byTest
}
