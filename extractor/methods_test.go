package extractor

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

// levelBits returns a code as it counts from 0, one bit in each byte, highest first.
func levelBits(code int32, adc ADC) (bits []byte) {
	if adc.Signed {
		code += 1 << (adc.Bits - 1)
	}
	for bit := adc.Bits - 1; bit >= 0; bit-- {
		bits = append(bits, byte(code>>bit&1))
	}
	return bits
}

func obviousXOR(records [][]int32, adc ADC, s Settings) (output []byte) {
	for _, record := range records {
		for t := s.XORDelay; t < len(record); t++ {
			now, earlier := levelBits(record[t], adc), levelBits(record[t-s.XORDelay], adc)
			if s.Reverse {
				slices.Reverse(earlier)
			}
			for bit := adc.Bits - s.LSBs; bit < adc.Bits; bit++ {
				output = append(output, now[bit]^earlier[bit])
			}
		}
	}
	return output
}

func obviousHash(records [][]int32, adc ADC, s Settings) (output []byte) {
	n, m, matrix := s.HashIn, s.HashOut, []byte(s.Matrix)
	for _, record := range records {
		var x []byte
		for _, code := range record {
			x = append(x, levelBits(code, adc)...)
		}
		for ; len(x) >= n; x = x[n:] {
			for i := range m {
				var sum byte
				for j := range n {
					sum ^= x[j] & bitpack.Bit(matrix, (i-j+n+m-1)%(n+m-1))
				}
				output = append(output, sum)
			}
		}
	}
	return output
}

func hashing(n, m int) Settings {
	matrix := testbits.Bytes("matrix", bitpack.Bytes(n+m-1))
	return Settings{Method: Toeplitz, HashIn: n, HashOut: m, Matrix: Matrix(matrix)}
}

func TestXORGivesTheObviousBits(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		records, adc, _ := drawWindow(t)
		s := Settings{
			Method:   XOR,
			LSBs:     rapid.IntRange(1, adc.Bits).Draw(t, "xor lsbs"),
			XORDelay: rapid.OneOf(rapid.IntRange(1, 50), rapid.IntRange(1, 2*tileSamples)).Draw(t, "delay"),
			Reverse:  rapid.Bool().Draw(t, "reverse"),
		}
		checkAnyCutting(t, records, adc, s, obviousXOR(records, adc, s))
	})
}

func TestHashGivesTheObviousBits(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		records, adc, _ := drawWindow(t)
		n := rapid.IntRange(1, 600).Draw(t, "n")
		s := hashing(n, rapid.IntRange(1, min(n, 140)).Draw(t, "m"))
		checkAnyCutting(t, records, adc, s, obviousHash(records, adc, s))
	})
}

func TestLargeHashesGiveTheObviousBits(t *testing.T) {
	adc := ADC{Bits: 12}
	records := [][]int32{uniform(1, 6000, adc.Bits)}
	for _, s := range []Settings{hashing(65_537, 9), hashing(70_001, 69_999)} {
		got := testbits.Must(NewFor(s, adc)).Append(nil, records[0])
		if len(got) != s.HashOut/8 {
			t.Fatalf("%d to %d bits: got %d bytes", s.HashIn, s.HashOut, len(got))
		}
		var x []byte
		for _, code := range records[0] {
			x = append(x, levelBits(code, adc)...)
		}
		matrix, period := []byte(s.Matrix), s.HashIn+s.HashOut-1
		for i := 8*len(got) - 1; i >= 0; i -= 1 + i/50 {
			var want byte
			for j, bit := range x[:s.HashIn] {
				want ^= bit & bitpack.Bit(matrix, (i-j+period)%period)
			}
			if bitpack.Bit(got, i) != want {
				t.Fatalf("%d to %d bits: bit %d is wrong", s.HashIn, s.HashOut, i)
			}
		}
	}
}

// The table has the digests of what Quantinuum's cryptomite makes of eight inputs.
func TestHashEqualsCryptomite(t *testing.T) {
	_, lines := testbits.Table(t, "testdata/toeplitz.tsv")
	for _, line := range lines {
		s := hashing(testbits.Must(strconv.Atoi(line[0])), testbits.Must(strconv.Atoi(line[1])))
		var codes []int32
		for _, code := range testbits.Bytes("codes", s.HashIn) {
			codes = append(codes, int32(code))
		}
		for _, kind := range multipliers() {
			e := Extractor{method: newHasher(s, eightBit, kind)}
			if got := fmt.Sprintf("%x", sha256.Sum256(e.Append(nil, codes))); got != line[2] {
				t.Errorf("%d to %d bits, %s: got %s, want %s", s.HashIn, s.HashOut, kind.name, got, line[2])
			}
		}
	}
}

func TestMultipliersEqualThePlainOne(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		random := seeded(rapid.Uint64().Draw(t, "seed"))
		words := func(n int) (words []uint64) {
			for range n {
				words = append(words, random.Uint64())
			}
			return words
		}
		in, out := wordsAtOnce*rapid.IntRange(1, 10).Draw(t, "in"), rapid.IntRange(1, 20).Draw(t, "out")
		diagonals, x := words(in+out), words(in)
		got, want := make([]uint64, out), make([]uint64, out)
		newTableMultiplier(diagonals, in).multiply(want, slices.Clone(x))
		for _, kind := range multipliers() {
			kind.make(diagonals, in).multiply(got, slices.Clone(x))
			if !slices.Equal(got, want) {
				t.Errorf("%s: got %x, want %x", kind.name, got, want)
			}
		}
	})
}

func TestMethodsRefuseWhatTheyCannotUse(t *testing.T) {
	short := hashing(64, 10)
	short.Matrix = short.Matrix[:9]
	for _, c := range []struct {
		s             Settings
		setting, want string
	}{
		{Settings{Method: 3}, "method", "use derivative, xor or toeplitz"},
		{Settings{Method: XOR, Order: 3, LSBs: 9}, "lsbs", "use 1 to 8"},
		{Settings{Method: XOR, LSBs: 4, XORDelay: -1}, "xor_delay", "use 1 to 4194304 samples"},
		{Settings{Method: Toeplitz}, "hash_in", "needs hash_in, hash_out and matrix"},
		{Settings{Method: Toeplitz, HashIn: 1<<20 + 1}, "hash_in", "use 1 to 1048576 bits"},
		{Settings{Method: Toeplitz, HashOut: -1}, "hash_out", "use 1 to 1048576 bits"},
		{hashing(64, 65), "hash_out", "no more bits than go in"},
		{Settings{Method: Toeplitz, MinEntropy: 8.5}, "min_entropy", "at most 8"},
		{Settings{Method: Toeplitz, MinEntropy: math.NaN()}, "min_entropy", "out of range"},
		{short, "matrix", "has 72 bits, and hashing 64 bits to 10 takes 73: give at least 10 bytes"},
	} {
		_, err := New(c.s, 8)
		named, ok := errors.AsType[*SettingError](err)
		if !ok || string(named.Setting) != c.setting || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want an error about %s with %q", c.s, err, c.setting, c.want)
		}
	}
}

func TestSettingsAsJSON(t *testing.T) {
	all := Settings{Order: 3, LSBs: 5, Reverse: true, HashIn: 9, HashOut: 8, Matrix: "\x00\xfe"}
	for method, want := range map[Method]string{
		Derivative: `{"order":3,"lsbs":5}`,
		XOR:        `{"order":0,"lsbs":5,"method":"xor","xor_delay":37,"reverse":true}`,
		Toeplitz:   `{"order":0,"lsbs":0,"method":"toeplitz","hash_in":9,"hash_out":8,"matrix":"00fe"}`,
	} {
		all.Method = method
		text := testbits.Must(json.Marshal(all.InForce()))
		var read Settings
		err := json.Unmarshal(text, &read)
		if !bytes.Equal(text, []byte(want)) || err != nil || read != all.InForce() {
			t.Errorf("got %s, read as %+v (%v); want %s", text, read, err, want)
		}
	}
}

func BenchmarkHash(b *testing.B) {
	codes := noise(1<<17, 100, 28)
	for _, s := range []Settings{hashing(8192, 4096), hashing(1024, 512), hashing(1<<16, 1<<15)} {
		for _, kind := range multipliers() {
			b.Run(fmt.Sprintf("n=%d,m=%d,%s", s.HashIn, s.HashOut, kind.name), func(b *testing.B) {
				e := &Extractor{method: newHasher(s, eightBit, kind)}
				var output []byte
				for b.Loop() {
					output = e.Append(output[:0], codes)
				}
				b.ReportMetric(float64(b.N*8*len(output))/1e6/b.Elapsed().Seconds(), "Mb/s")
			})
		}
	}
}
