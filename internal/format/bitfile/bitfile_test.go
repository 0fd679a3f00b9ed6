package bitfile

import (
	"bytes"
	b64 "encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf16"

	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
	"rbglab/internal/base/textio"
)

type form struct {
	name, data, description string
	options                 Options
}

// forms returns the same bits in every form that is read.
func forms(packed []byte) []form {
	d, h := digits(packed), hex.EncodeToString(packed)
	lines := wrapped(d, 64, "\r\n")
	wide := utf16.Encode([]rune("Zufall 1 µs\r\n" + lines))
	mirrored, nibbles := slices.Clone(packed), []byte{}
	var signed []int8
	var shorts []int16
	var floats []float64
	var numbered strings.Builder
	for i, b := range packed {
		mirrored[i] = bits.Reverse8(b)
		nibbles = append(nibbles, b>>4, b&15)
		signed = append(signed, int8(b))
		shorts = append(shorts, int16(b))
		floats = append(floats, float64(b))
		fmt.Fprintf(&numbered, "%d,%d\n", i, b)
	}
	const ascii, numbers = "ASCII 0/1 text", "numbers 0 and 1"
	return []form{
		{name: "packed", data: string(packed), description: "packed bits"},
		{name: "one line", data: d, description: ascii},
		{name: "lines", data: lines, description: ascii},
		{name: "indented as by NIST", data: "   " + wrapped(d, 25, "\n   "), description: ascii},
		{name: "one a line", data: wrapped(d, 1, "\n"), description: ascii},
		{name: "CR", data: "bits\r" + wrapped(d, 8, "\r") + "\x1a", description: ascii},
		{name: "list", data: "[" + wrapped(d, 1, ", ") + "]", description: ascii},
		{name: "no-break spaces", data: wrapped(d, 8, "\u00a0"), description: ascii},
		{name: "BOM", data: "\ufeff" + lines, description: "with BOM"},
		{name: "UTF-16", data: "\xff\xfe" + encoded(binary.LittleEndian, wide), description: "UTF-16"},
		{name: "UTF-16 without BOM, gzip", data: gzipped(encoded(binary.BigEndian, wide)), description: "UTF-16, gzip"},
		{name: "title", data: "Run 101, 1000000 bits\n" + lines, description: `title "Run 101, 1000000 bits"`},
		{name: "titles", data: "2011-10-01\n\n10 Gb/s\n" + d, description: "2 title lines"},
		{name: "count as title", data: "1000000\n" + wrapped(d, 1, "\n"), description: "title"},
		{name: "comments", data: "# 0101\n" + d[:9] + "\n # 11\n" + d[9:] + "\n# 1", description: ascii},
		{name: "savetxt", data: "# 1 bit\n" + spelled(d, "0.000000000000000000e+00\n", "1.000000000000000000e+00\n"),
			description: numbers},
		{name: "pandas floats", data: "0\n" + spelled(d, "0.0\n", "1.0\n"), description: numbers},
		{name: "decimal commas", data: spelled(d, "0,00;", "1,00;"), description: numbers},
		{name: "hex", data: h, description: "hex text"},
		{name: "hex lines", data: "ADC\n" + wrapped(strings.ToUpper(h), 60, "\n"), description: "hex text"},
		{name: "hex bytes", data: wrapped(h, 2, " "), description: "hex text"},
		{name: "0x", data: strings.TrimSuffix("0x"+wrapped(h, 2, ", 0x"), "0x"), description: "hex text"},
		{name: "xxd", data: "$ xxd bits\n" + dumped(packed, xxd), description: "hex dump"},
		{name: "hexdump -C", data: dumped(packed, hexdump) + fmt.Sprintf("%08x\n", len(packed)),
			description: "hex dump"},
		{name: "od -t x1", data: dumped(packed, od), description: "hex dump"},
		{name: "base64", data: wrapped(b64.StdEncoding.EncodeToString(packed), 76, "\r\n"), description: "base64"},
		{name: "base64, one line", data: b64.RawURLEncoding.EncodeToString(packed), description: "base64"},
		{name: "base64, padded lines", data: "TRNG v2\n" + base64Lines(packed), description: "base64"},
		{name: "0b", data: each(packed, "0b%08b\n"), description: "binary numbers"},
		{name: "0b in an array", data: "{" + each(packed, "0B%08b, ") + "}", description: "binary numbers"},
		{name: "dieharder", data: dieharder("d", 8, len(packed)) + each(packed, "%10d\n"), description: "dieharder"},
		{name: "dieharder, hex", data: dieharder("x", 8, len(packed)) + each(packed, "%x\r\n"),
			description: "dieharder"},
		{"decimal", "value\n" + each(packed, "%d\n"), "decimal numbers of 8 bits", decimal(8)},
		{"decimal list", "[" + each(packed, "%d, ") + "]", "decimal", decimal(8)},
		{"decimal, by its width alone", each(nibbles, "%d\n"), "decimal numbers of 4 bits", Options{SymbolBits: 4}},
		{"decimal, signed", each(signed, "%d\n"), "decimal", decimal(8)},
		{"decimal from savetxt", each(floats, "%.18e\n"), "decimal", decimal(8)},
		{"decimal from pandas", ",0\n" + numbered.String(), "a column that counts", decimal(8)},
		{"unpadded binary", each(packed, "%b\r\n"), "binary numbers of 8 bits", Options{SymbolBits: 8}},
		{"unpadded 0b", each(packed, "%#b\n"), "binary numbers of 8 bits", Options{SymbolBits: 8}},
		{"unpadded hex", each(packed, "%X\n"), "hex numbers of 8 bits", Options{SymbolBits: 8}},
		{"npy numbers", array('i', 2, encoded(binary.LittleEndian, shorts)), "numbers of 8 bits",
			Options{SymbolBits: 8}},
		{name: "bytes", data: spelled(d, "\x00", "\x01"), description: "one bit per byte"},
		{name: "int32", data: spelled(d, "\x00\x00\x00\x00", "\x01\x00\x00\x00"), description: "4-byte"},
		{name: "float32", data: spelled(d, "\x00\x00\x00\x00", "\x00\x00\x80\x3f"), description: "4-byte"},
		{name: "npy bool", data: array('b', 1, spelled(d, "\x00", "\x01")), description: "NumPy"},
		{name: "npy int16", data: array('i', 2, spelled(d, "\x00\x00", "\x01\x00")), description: "NumPy"},
		{name: "npy packbits", data: array('u', 1, string(packed)), description: "NumPy array, packed"},
		{"LSB first", string(mirrored), "least significant", Options{LSBFirst: true}},
		{"hex, LSB first", hex.EncodeToString(mirrored), "least significant", Options{LSBFirst: true}},
		{"symbols", string(nibbles), "4 bits per byte", Options{SymbolBits: 4}},
		{"named ascii", lines, ascii, Options{Format: "ascii"}},
		{"named hex", h, "hex", Options{Format: "hex"}},
		{"named bytes", spelled(d, "\x00", "\x01"), "one bit per byte", Options{Format: "bytes"}},
		{"named packed, gzip", gzipped(string(packed)), "packed bits, gzip", Options{Format: "packed"}},
	}
}

func TestEveryFormGivesTheSameBits(t *testing.T) {
	for _, size := range []int{203, textio.HeadSize/2 + 1001} { // within the head, and past it
		packed := testbits.Bytes("forms", size)
		for _, f := range forms(packed) {
			got, description, err := readAll(f.data, f.options, 100_003, noLimit)
			if err != nil || got != digits(packed) || !strings.Contains(description, f.description) {
				t.Errorf("%s of %d bytes: %d bits as %q, %v", f.name, size, len(got), description, err)
			}
		}
	}
}

func TestAnyLengthInAnySteps(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		want := rapid.StringMatching(`[01]{0,300}1`).Draw(t, "bits")
		data := wrapped(want, rapid.IntRange(17, 70).Draw(t, "width"),
			rapid.SampledFrom([]string{"\n", " ", ",\r\n"}).Draw(t, "end"))
		if rapid.Bool().Draw(t, "bytes") {
			data = spelled(want, "\x00", "\x01")
		}
		if got, _, err := readAll(data, Options{}, rapid.IntRange(1, 70).Draw(t, "step"), noLimit); got != want ||
			err != nil {
			t.Fatalf("got %s, %v", got, err)
		}
	})
}

func TestSmallCases(t *testing.T) {
	const zeros = "00000000 00 00 00 00 00 00 00 00  00 00 00 00 00 00 00 00  |................|\n"
	for _, c := range []struct {
		data    string
		options Options
		want    string
	}{
		{"\x01\x06", Options{SymbolBits: 3}, "001110"},
		{"\x01\x06", Options{SymbolBits: 3, LSBFirst: true}, "100011"},
		{"18446744073709551614\n", decimal(64), strings.Repeat("1", 63) + "0"},
		{"-1 4294967296\n", decimal(33), strings.Repeat("1", 34) + strings.Repeat("0", 32)},
		{"72 2\n", decimal(7), "10010000000010"},
		{"1 6\n", Options{Format: "decimal", SymbolBits: 3, LSBFirst: true}, "100011"},
		{"0x1ff 0x2\n", Options{SymbolBits: 9}, "111111111000000010"},
		{"a5f\n", Options{}, "101001011111"},
		{"1234\n", Options{Format: "hex"}, "0001001000110100"},
		{"01", Options{Format: "packed"}, "0011000000110001"},
		{"0,1.0,1e0,0\n", Options{}, "0110"},
		{"00000000: 01010010 01000111  RG\n", Options{}, "0101001001000111"},
		{zeros + "*\n00020000  ff  |.|\n00020001\n", Options{}, strings.Repeat("0", 8<<17) + "11111111"},
	} {
		if got, _, err := readAll(c.data, c.options, 4096, noLimit); got != c.want || err != nil {
			t.Errorf("%q: got %.40s, %v; want %.40s", c.data, got, err, c.want)
		}
	}
}

func noisy(n int, next func(*rand.Rand) byte) string {
	rng, out := rand.New(rand.NewPCG(1, 2)), make([]byte, n)
	for i := range out {
		out[i] = next(rng)
	}
	return string(out)
}

func analog(rng *rand.Rand) byte { return byte(110 + 25*rng.NormFloat64()) }

// Bad bits are for the battery to fail, not for the reader to refuse.
func TestPackedStaysPacked(t *testing.T) {
	random := string(testbits.Bytes("packed", 5000))
	cases := map[string]string{
		"gzip magic": "\x1f\x8b\x08\x00" + random, "UTF-8 BOM": "\xef\xbb\xbf" + random, "UTF-16 BOM": "\xff\xfe" +
			random,
		"scope magic": "AG10" + random, "period 24": strings.Repeat("\x92\x49\x24",
			5000), "a MiB of zeros": strings.Repeat("\x00", 1<<20),
	}
	for _, b := range []byte{0x00, 0xff, 0x55, 0xaa, 0x33, 0x0f, 0x20} {
		cases[fmt.Sprintf("all %#x", b)] = string(bytes.Repeat([]byte{b}, 125_000))
	}
	for _, ones := range []float64{0.002, 0.1, 0.3, 0.45, 0.7, 0.99} {
		cases[fmt.Sprint("bias ", ones)] = noisy(20_000, func(rng *rand.Rand) (b byte) {
			for range 8 {
				b <<= 1
				if rng.Float64() < ones {
					b++
				}
			}
			return b
		})
	}
	for name, data := range cases {
		got, description, err := readAll(data, Options{}, 1_000_000, noLimit)
		if err != nil || got != digits([]byte(data)) || !strings.HasPrefix(description, "packed bits") ||
			strings.Contains(description, "samples") {
			t.Errorf("%s: %d bits as %q, %v", name, len(got), description, err)
		}
	}
}

func TestDoubtsAreSpoken(t *testing.T) {
	for word, f := range map[string]form{
		"do not fill":      {data: strings.Repeat("72\n2\n99\n", 50), options: decimal(7)},
		"differ in length": {data: strings.Repeat(strings.Repeat("a5f", 15)+"\n"+strings.Repeat("e1", 23)+"\n", 9)},
		"read as text":     {data: "0101\n", options: Options{Format: "packed"}},
		"the extractor":    {data: noisy(20_000, analog)},
		"look like samples": {data: noisy(20_000,
			func(rng *rand.Rand) byte { return byte(85 + 12*rng.NormFloat64()) })},
	} {
		if _, description, err := readAll(f.data, f.options, 8000, noLimit); err != nil ||
			!strings.Contains(description, word) {
			t.Errorf("described as %q, %v; want %q", description, err, word)
		}
	}
}

func TestRefusals(t *testing.T) {
	packed := testbits.Bytes("refusals", 10_000)
	lines := wrapped(digits(packed), 40, "\n")
	volts := make([]float32, 3000)
	for i := range volts {
		volts[i] = float32(packed[i])*0.008 - 1
	}
	dump := textio.Lines([]byte(dumped(packed, xxd)))
	for _, c := range []struct {
		data    string
		options Options
		want    string
	}{
		{"", Options{}, "no bits"},
		{"\ufeff \r\n", Options{}, "no bits"},
		{lines + "01x1\n", Options{}, `line 2001: "x" is not 0 or 1`},
		{lines + "#N/A\n" + lines, Options{}, `line 2001: "#"`},
		{lines + "01#1\n", Options{}, `line 2001: "#"`},
		{strings.ReplaceAll(lines, "\n", "\r") + "2", Options{}, "line 2001"},
		{lines[:20] + "2" + lines[20:], Options{}, `line 1: "2"`},
		{"NaN,1,0,1\n" + strings.Repeat("0,1,1,0\n", 50), Options{}, "line 1"},
		{lines[:4100] + strings.Repeat("\x00", 4000), Options{}, "line 101: byte 0x00"},
		{strings.Repeat("1.0\n0.0\n", 20_000) + "0.5\n", Options{}, `line 40001: "0.5" is not 0 or 1`},
		{strings.Repeat("\x00\x01", 40_000) + "\x02", Options{}, "byte 80001 is 2"},
		{"\x01\x10", Options{SymbolBits: 4}, "byte 2 is 16"},
		{strings.Repeat("86\n141\n95\n", 100), Options{}, "the extractor"},
		{strings.Repeat("0.8125\n0.0731\n", 100), Options{}, "finished numbers, save them as integers"},
		{strings.Repeat("rnd: 86\nrnd: 141\n", 100), Options{}, "decimal symbol_bits 8 (86 141"},
		{strings.Repeat("1.10e-01\n-1.00e-01\n", 100), Options{}, "the extractor"},
		{"x-axis,1\nsecond,Volt\n0,1\n1,0\n", Options{}, "(Keysight CSV) holds samples"},
		{encoded(binary.LittleEndian, volts), Options{}, "floating-point"},
		{array('f', 4, encoded(binary.LittleEndian, volts)), Options{}, "the extractor"},
		{array('u', 1, noisy(20_000, analog)), Options{}, "the extractor"},
		{noisy(2000, func(rng *rand.Rand) byte { return byte(rng.IntN(16)) }), Options{}, "symbol_bits 4"},
		{strings.Repeat("Just some words.\n", 50), Options{}, `line 26 ("Just some words.")`},
		{"PK\x03\x04" + string(packed), Options{}, "zip"},
		{gzipped(gzipped(lines)), Options{}, "gzip inside gzip"},
		{gzipped(lines + lines)[:20_000], Options{}, "cut short"},
		{array('b', 1, strings.Repeat("\x01", 90_000))[:80_000], Options{}, "ends before"},
		{each(packed, "%b\r\n"), Options{}, "leading zeros are lost"},
		{each(packed[:20], "%b "), Options{}, "symbol_bits 8"},
		{each(packed, "%#b\n"), Options{}, "leading zeros are lost"},
		{each(packed, "%d\n"), Options{}, "finished numbers of that width"},
		{each(packed, "%d\n"), Options{Format: "decimal"}, "need 8"},
		{each(packed, "A0:%02d\n"), Options{}, "need 8 bits"},
		{strings.Repeat("0\n1\n1\n0\n1\n0\n0\n1\n1\n1\n1\n2\n", 50), Options{}, "symbol_bits 2"},
		{"5\n256\n", decimal(8), `line 2: "256" is no whole number of 8 bits`},
		{"5\n-129\n", decimal(8), "line 2"},
		{"5\n2.5\n", decimal(8), "line 2"},
		{"5\n2.96210e+09\n", decimal(32), "line 2"},
		{dieharder("d", 32, 3) + "1\n2\n", Options{}, "2 of the 3 numbers"},
		{b64.StdEncoding.EncodeToString(packed[:300]) + "A", Options{}, "lost a character"},
		{"\x0f\x0f:WFM#003" + strings.Repeat("\x00", 900), Options{}, "damaged Tektronix .wfm"},
		{"TDSm" + string(packed), Options{}, "TDMS"},
		{strings.Repeat("\x00", 2048) + noisy(20_000, analog), Options{}, "instrument's file"},
		{"0xa3 0x5 0xff\n", Options{}, "leading zeros"},
		{"a3 5 ff\n", Options{}, "leading zeros"},
		{"a5f", Options{LSBFirst: true}, "half a byte"},
		{"0000000 4752 3330 9cec\n0000006\n", Options{}, "od -t x1"},
		{"00000000: 33304752  RG03\n", Options{}, "bytes in order"},
		{string(bytes.Join(slices.Delete(dump, 5, 6), []byte("\n"))), Options{}, "line 6: offset 00000060"},
		{"0000000 ab cd\n*\n", Options{}, "-v"},
		{"01", Options{Format: "binary"}, "unknown format"},
		{"\x00\x01", Options{SymbolBits: 9}, "from 1 to 8"},
		{"01", Options{SymbolBits: 65}, "from 1 to 64"},
	} {
		if _, _, err := readAll(c.data, c.options, 8000, noLimit); err == nil ||
			!strings.Contains(err.Error(), c.want) {
			t.Errorf("%.30q: got %v, want %q", c.data, err, c.want)
		}
	}
}

func TestOpenKnowsTheLength(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bits.txt")
	if err := os.WriteFile(path, testbits.Bytes("length", 125_000), 0o600); err != nil {
		t.Fatal(err)
	}
	r, err := Open(path, Options{Format: "auto"})
	if err != nil {
		t.Fatal(err)
	}
	if n, known := r.Bits(); n != 1_000_000 || !known || r.Close() != nil || r.Close() != nil {
		t.Errorf("%d bits, known %t", n, known)
	}
}

func TestRealFiles(t *testing.T) {
	for name, want := range map[string]string{
		"data.e":                    "1004882 10101 ASCII 0/1 text",
		"data.bad_rng":              "packed bits",
		"pi.bin":                    "1000000 11001 packed bits",
		"nist_ringosc.bin":          "1000000 11111 one bit per byte",
		"nist_truerand_8bit.bin":    "8000000 00011 packed bits",
		"santafe_laser.u8":          "the extractor",
		"santafe_laser.npy":         "the extractor",
		"lecroy_pulse_sequence.trc": "the extractor",
		"rigol_dho824.bin":          "the extractor",
		"tek_tds_F0001CH1.csv":      "the extractor",
	} {
		r, err := Open(testbits.Sample(t, name), Options{})
		got := fmt.Sprint(err)
		if err == nil {
			buf := make([]byte, 2<<20)
			n, _ := r.ReadBits(buf, 8*len(buf))
			got = fmt.Sprint(n, " ", digits(buf[:1])[:5], " ", r.Description())
			r.Close()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, form := range forms(testbits.Bytes("fuzz", 20)) {
		f.Add([]byte(form.data), uint8(0), uint8(0), false)
	}
	f.Fuzz(func(t *testing.T, data []byte, format, width uint8, lsbFirst bool) {
		const limit = 7 * 64 * 100 // a * in a dump can stand for any length
		o := Options{Format: Formats()[int(format)%len(Formats())], LSBFirst: lsbFirst, SymbolBits: int(width % 65)}
		a, description, err := readAll(string(data), o, 7, limit)
		if b, _, _ := readAll(string(data), o, 64, limit); a != b {
			t.Errorf("the bits depend on how many are read at a time")
		}
		if text := fmt.Sprint(description, err); strings.ContainsFunc(text, unicode.IsControl) {
			t.Errorf("control code in %q", text)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	packed := testbits.Bytes("bench", 1<<21)
	d := digits(packed)
	for _, f := range []form{
		{name: "packed", data: string(testbits.Bytes("bench", 1<<26))},
		{name: "bytes", data: spelled(d, "\x00", "\x01")},
		{name: "ascii-one-line", data: d},
		{name: "ascii-64-a-line", data: wrapped(d, 64, "\n")},
		{name: "ascii-1-a-line", data: wrapped(d, 1, "\n")},
		{name: "savetxt", data: spelled(d[:1<<20], "0.000000000000000000e+00\n", "1.000000000000000000e+00\n")},
		{name: "hex", data: wrapped(hex.EncodeToString(testbits.Bytes("bench", 1<<23)), 60, "\n")},
		{name: "xxd", data: dumped(packed, xxd)},
		{name: "base64", data: wrapped(b64.StdEncoding.EncodeToString(packed), 76, "\n")},
		{name: "dieharder", data: dieharder("d", 8, 0) + each(packed, "%d\n")},
	} {
		b.Run(f.name, func(b *testing.B) {
			b.SetBytes(int64(len(f.data)))
			block := make([]byte, 125_000)
			for b.Loop() {
				r, err := New(strings.NewReader(f.data), f.name, Options{})
				for err == nil {
					_, err = r.ReadBits(block, 1_000_000)
				}
				if !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
			}
		})
	}
}
