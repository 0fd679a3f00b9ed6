package file

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/format/bitfile"
)

// namedColumn is a column of a table that is saved in every container.
type namedColumn struct {
	name   string
	values []float64
}

func byRow(columns []namedColumn) (values []float64) {
	for i := range columns[0].values {
		for _, c := range columns {
			values = append(values, c.values[i])
		}
	}
	return values
}

func byColumn(columns []namedColumn) (values []float64) {
	for _, c := range columns {
		values = append(values, c.values...)
	}
	return values
}

func textTable(columns []namedColumn, separator string, titled bool) (text []byte) {
	row := func(cell func(namedColumn) string) {
		var cells []string
		for _, c := range columns {
			cells = append(cells, cell(c))
		}
		text = append(text, strings.Join(cells, separator)+"\n"...)
	}
	if titled {
		row(func(c namedColumn) string { return c.name })
	}
	for i := range columns[0].values {
		row(func(c namedColumn) string { return strconv.FormatFloat(c.values[i], 'f', -1, 64) })
	}
	return text
}

func npzFile(method uint16, members ...any) []byte {
	var buf bytes.Buffer
	z := zip.NewWriter(&buf)
	for member := range slices.Chunk(members, 2) {
		w, _ := z.CreateHeader(&zip.FileHeader{Name: member[0].(string) + ".npy", Method: method})
		_, _ = w.Write(member[1].([]byte))
	}
	_ = z.Close()
	return buf.Bytes()
}

func mat4Matrix(order binary.ByteOrder, name string, rows int, values []float64) []byte {
	code := map[binary.ByteOrder]uint32{le: 0, be: 1000}[order]
	return pack(order, [5]uint32{code, uint32(rows), uint32(len(values) / rows), 0, uint32(len(name) + 1)},
		name+"\x00", values)
}

func mat5Matrix(name string, rows int, values []float64) []byte {
	return matElementOf(le, 14, matElementOf(le, 6, uint32(6), uint32(0)),
		matElementOf(le, 5, uint32(rows), uint32(len(values)/rows)), matElementOf(le, 1, name),
		matElementOf(le, 9, values))
}

// containers saves a table in every way that there is.
func containers(columns []namedColumn) map[string][]byte {
	n, width := len(columns[0].values), len(columns)
	tall, wide := fmt.Sprint(n, ", ", width), fmt.Sprint(width, ", ", n)
	var members []any
	var fields []string
	var mat4, mat5 []byte
	for _, c := range columns {
		members = append(members, c.name, npyFile("<f8", fmt.Sprint(n, ","), false, pack(le, c.values)))
		fields = append(fields, fmt.Sprintf("('%s', '<f8')", c.name))
		mat4 = append(mat4, mat4Matrix(le, c.name, n, c.values)...)
		mat5 = append(mat5, mat5Matrix(c.name, n, c.values)...)
	}
	matrix := npyFile("<f8", tall, false, pack(le, byRow(columns)))
	dict := fmt.Sprintf("{'descr': [%s], 'fortran_order': False, 'shape': (%d,), }\n", strings.Join(fields, ", "), n)
	return map[string][]byte{
		"CSV":                 textTable(columns, ",", true),
		"tabs":                textTable(columns, "\t", false),
		"blanks and a footer": append(textTable(columns, " ", true), "end of the run\n"...),
		"npy":                 matrix,
		"npy, Fortran":        npyFile("<f8", tall, true, pack(le, byColumn(columns))),
		"npy, transposed":     npyFile(">f8", wide, false, pack(be, byColumn(columns))),
		"npy, structured":     pack(le, "\x93NUMPY\x01\x00", uint16(len(dict)), dict, byRow(columns)),
		"npz":                 npzFile(zip.Store, members...),
		"npz, a matrix":       npzFile(zip.Deflate, "m", matrix),
		"mat 4":               mat4,
		"mat 4, a matrix":     mat4Matrix(be, "m", n, byColumn(columns)),
		"mat 5":               matFile(le, mat5),
		"mat 5, transposed":   matFile(le, matZipped(mat5Matrix("m", width, byRow(columns)))),
	}
}

// withClocks puts up to two columns that are no data before some data, and perhaps one after it.
func withClocks(rng *rand.Rand, data []float64) (columns []namedColumn) {
	var jittered float64
	clocks := []struct {
		name string
		at   func(i float64) float64
	}{
		{"n", func(i float64) float64 { return i }},
		{"shot", func(i float64) float64 { return 1000 + 4*i }},
		{"t", func(i float64) float64 { return (i - 100) / 1024 }},
		{"left", func(i float64) float64 { return 9000 - i }},
		{"epoch", func(i float64) float64 { return 1.7e9 + math.Floor(i/16) }},
		{"micros", func(float64) float64 { jittered += float64(100 + rng.IntN(20)); return jittered }},
		{"unused", func(float64) float64 { return math.NaN() }},
	}
	for _, k := range rng.Perm(len(clocks))[:3] {
		c := namedColumn{name: clocks[k].name}
		for i := range data {
			c.values = append(c.values, clocks[k].at(float64(i)))
		}
		columns = append(columns, c)
	}
	before, after := rng.IntN(3), rng.IntN(2)
	return slices.Concat(columns[:before], []namedColumn{{"data", data}}, columns[2:2+after])
}

func readBits(data []byte, o bitfile.Options) (bits []float64, _ error) {
	r, err := bitfile.New(bytes.NewReader(data), "pipe", o)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	packed := make([]byte, 1<<12)
	n, err := r.ReadBits(packed, 8*len(packed))
	for i := range n {
		bits = append(bits, float64(bitpack.Bit(packed, i)))
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return bits, err
}

func TestOneTableInEveryContainer(t *testing.T) {
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 21))
		codes := signal(200 + rng.IntN(100))
		rng.Shuffle(len(codes), func(i, j int) { codes[i], codes[j] = codes[j], codes[i] })
		step := []float64{1, 1.0 / 128}[rng.IntN(2)]
		samples := withClocks(rng, mapped(codes, func(c int32) float64 { return step * float64(c) }))
		for name, data := range containers(samples) {
			if got := fromPipe(data, Options{}); got.err != nil || len(got.records) != 1 ||
				!slices.Equal(got.records[0], codes) {
				t.Errorf("seed %d, samples as %s: %d records, %v in %.80q", seed, name, len(got.records), got.err,
					textTable(samples, ",", true))
			}
		}

		bits := mapped(codes, func(c int32) float64 { return float64(c & 1) })
		zero := float64(-rng.IntN(2))
		table := withClocks(rng, mapped(codes, func(c int32) float64 { return []float64{zero, 1}[c&1] }))
		for name, data := range containers(table) {
			if got, err := readBits(data, bitfile.Options{}); err != nil || !slices.Equal(got, bits) {
				t.Errorf("seed %d, bits as %s: %d bits, %v in %.80q", seed, name, len(got), err,
					textTable(table, ",", true))
			}
		}
	}
}

func TestTwoColumnsOfBitsAreAskedAbout(t *testing.T) {
	codes := signal(300)
	raw := mapped(codes, func(c int32) float64 { return float64(c >> 7) })
	whitened := mapped(codes, func(c int32) float64 { return float64(c & 1) })
	columns := []namedColumn{{"raw", raw}, {"whitened", whitened}}
	counted := slices.Insert(slices.Clone(columns), 0,
		namedColumn{"n", mapped(counting(300), func(i int32) float64 { return float64(i) })})
	for _, all := range []map[string][]byte{containers(columns), containers(counted)} {
		for _, name := range slices.Sorted(maps.Keys(all)) {
			if _, err := readBits(all[name], bitfile.Options{}); err == nil ||
				!strings.Contains(err.Error(), "give channel") {
				t.Errorf("%s: %v", name, err)
			}
			if got, err := readBits(all[name], bitfile.Options{Channel: 2}); err != nil ||
				!slices.Equal(got, whitened) {
				t.Errorf("%s, channel 2: %d bits, %v", name, len(got), err)
			}
		}
	}
}

func counting(n int) (numbers []int32) {
	for i := range n {
		numbers = append(numbers, int32(i))
	}
	return numbers
}

func TestOtherKindsOfTableAreRefusedByName(t *testing.T) {
	codes := signal(300)
	level := doubles(codes)
	axis := mapped(counting(300), func(i int32) float64 { return 1e3 * float64(i) })
	for refusal, columns := range map[string][]namedColumn{
		"a spectrum":  {{"freq", axis}, {"power", level}},
		"a histogram": {{"bin", axis}, {"count", level}},
		"I/Q data":    {{"t", axis}, {"I", level}, {"Q", doubles(reversed(codes))}},
	} {
		all := containers(columns)
		for _, name := range []string{"CSV", "npy, structured", "npz", "mat 4", "mat 5"} {
			example{refusal: refusal}.compare(t, name, fromPipe(all[name], Options{}))
		}
	}
	const row = "%[3]d,%[4]d\n"
	check(t,
		example{name: "PicoScope", data: printed("Frequency,Channel A\n(MHz),(dBu)\n\n", row, codes),
			refusal: "spectrum"},
		example{name: "optical", data: printed("Wavelength (nm),Level\n", row, codes), refusal: "spectrum"},
		example{name: "by a setting", data: printed("Horizontal Units,Hz\nx,y\n", row, codes), refusal: "spectrum"},
		example{name: "by its sweep", data: printed("Start Frequency,1000,Hz\nDATA\n", row, codes), refusal: "spectrum"},
		example{name: "by its unit", data: printed("! FREQ UNIT Hz\nBEGIN\n", row, codes), refusal: "spectrum"},
		example{name: "by its values", data: printed("PSD (dB/Hz)\n", "%[4]d\n", codes), refusal: "spectrum"},
		example{name: "at one time", data: printed("time,freq,level\n", "1767000000,"+row, codes), refusal: "spectrum"},
		example{name: "a laser's colour", data: printed("1550nm,run\n", row, codes), want: one(codes)},
		example{name: "a setting", data: printed("Sampling frequency,1 MHz\n", row, codes), want: one(codes),
			rate: 1e6},
		example{name: "a swept drive", data: printed("Start Frequency,1000\nTIME,CH1\n", row, codes), want: one(codes)},
		example{name: "I/Q channels", data: printed("CH1_I,CH1_Q\n", "%[4]d,%[4]d\n", codes), refusal: "I/Q"},
		example{name: "complex text", data: printed("", "(%[4]d+%[4]dj)\n", codes), refusal: "I/Q"},
		example{name: "I/Q in one column", data: printed("Model,MSO00\nIQ_span,5e+05\nTIME,REF1\n", row, codes),
			refusal: "I/Q"},
		example{name: "complex", data: npyFile("<c16", "150,", false, pack(le, level)), refusal: "I/Q"},
		example{name: "one of I and Q", data: printed("I,Q\n", "%[4]d,%[4]d\n", codes), options: Options{Channel: 2},
			want: one(codes)},
		example{name: "a counter's log", data: printed("Time (s),Frequency (Hz)\n", row, codes), want: one(codes),
			rate: 1},
		example{name: "zero span", data: printed("RBW,1000\nSpan,0\nx,y\n", row, codes), want: one(codes)},
	)
}

func arrayExamples() []example {
	codes := signal(600)
	vector := func(codes []int32) []byte { return npyFile("|u1", fmt.Sprint(len(codes), ","), false, bytesOf(codes)) }
	pairs := func(codes []int32) []byte {
		return npyFile("<i4", fmt.Sprint(len(codes), ", 2"), false, pack(le, interleaved(reversed(codes), codes)))
	}
	times := mapped(counting(600), func(i int32) float64 { return 1e-9 * float64(i+i/400*1000) })
	timed := []namedColumn{{"t", times}, {"v", doubles(codes)}}
	slow := mapped(counting(6000), func(i int32) int32 { return min(i, 10_000-i) })
	three := [][]int32{codes[:100], codes[100:350], codes[350:]}
	stored := npzFile(zip.Store, "x", vector(codes))
	spoilt := slices.Clone(stored)
	spoilt[400] ^= 1
	pico := slices.Concat(mat4Matrix(le, "A", 600, doubles(codes)), mat4Matrix(le, "Tinterval", 1, []float64{1e-8}))
	return []example{
		{name: "npy after npy", data: slices.Concat(vector(three[0]), vector(three[1]), vector(nil), vector(three[2])),
			want: three, note: "each of the arrays"},
		{name: "npy pairs after pairs", data: slices.Concat(pairs(three[0]), pairs(three[1]), pairs(three[2])),
			options: Options{Channel: 2}, want: three},
		{name: "npy and another kind", data: slices.Concat(vector(codes), pairs(codes)), want: one(codes),
			note: "left out"},
		{name: "npy and a third kind", data: slices.Concat(vector(codes), vector(codes), pairs(codes)),
			refusal: "a later array"},
		{name: "npy cut in the second", data: slices.Concat(vector(codes), vector(codes)[:500]),
			refusal: "ends before"},
		{name: "npy with a gap in time", data: containers(timed)["npy"], want: [][]int32{codes[:400], codes[400:]},
			rate: 1e9},
		{name: "npy by the number of its column", data: containers(timed)["npy"], options: Options{Channel: 2},
			want: [][]int32{codes[:400], codes[400:]}, rate: 1e9},
		{name: "npy beside a slow signal",
			data:    npyFile("<i4", "6000, 2", false, pack(le, interleaved(slow, signal(6000)))),
			options: Options{Channel: 2}, want: one(signal(6000))},
		{name: "npz with a rate", want: one(codes), rate: 5e6, data: npzFile(zip.Deflate,
			"fs", npyFile("<f8", "", false, pack(le, 5e6)), "x", vector(codes), "meta", npyFile("|O", "", false, nil))},
		{name: "npz with a stamp", want: one(codes), data: npzFile(zip.Store,
			"ts", npyFile("<f8", "", false, pack(le, 1.7e9)), "x", vector(codes))},
		{name: "npz that is averaged", refusal: "averaged", data: npzFile(zip.Store,
			"mode", npyFile("<U7", "", false, pack(le, []rune("average"))), "x", vector(codes))},
		{name: "npz of two", data: npzFile(zip.Store, "a", vector(codes), "b", vector(codes)), refusal: "(1 a, 2 b)"},
		{name: "npz cut", data: stored[:len(stored)-30], refusal: "damaged or cut short"},
		{name: "npz spoilt", data: spoilt, refusal: "damaged"},
		{name: "mat4 of a PicoScope", data: pico, want: one(codes), rate: 1e8},
		{name: "mat4 cut", data: pico[:3000], refusal: "ends before"},
	}
}

func TestArrays(t *testing.T) { check(t, arrayExamples()...) }

func TestHugeClaimsOfAnNPZTakeNoMemory(t *testing.T) {
	member := npyFile("<f8", "1000000000000,", false, pack(le, doubles(signal(600))))
	var lying bytes.Buffer
	z := zip.NewWriter(&lying)
	w, _ := z.CreateRaw(&zip.FileHeader{
		Name: "x.npy", CRC32: crc32.ChecksumIEEE(member), CompressedSize64: uint64(len(member)),
		UncompressedSize64: 1 << 43,
	})
	_, _ = w.Write(member)
	_ = z.Close()
	const zeros = 32 << 20
	bomb := npzFile(zip.Deflate, "x", npyFile("<i2", fmt.Sprint(zeros/2, ","), false, make([]byte, zeros)))

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	example{refusal: "ends before"}.compare(t, "the array claims",
		fromPipe(npzFile(zip.Deflate, "x", member), Options{}))
	example{refusal: "damaged"}.compare(t, "the archive claims", fromPipe(lying.Bytes(), Options{}))
	s, err := Read(bytes.NewReader(bomb), "bomb", Options{})
	for err == nil {
		_, err = s.Read(t.Context())
	}
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, io.EOF) || allocated > zeros/4 {
		t.Errorf("%d bytes allocated, %v", allocated, err)
	}
}

func TestHeadersAndFooters(t *testing.T) {
	codes := signal(300)
	column := printed("", "%[4]d\n", codes)
	segments := "LECROYWR0000,1,Waveform\nSegments,2,SegmentSize,300\nSegment,TrigTime,TimeSinceSegment1\n" +
		strings.Repeat("#1,01-Jan-2024 10:00:00,0                 \n", 2000) + "Time,Ampl\n"
	const labVIEW = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\n***End_of_Header***\t\n" +
		"\t\nChannels\t1\t\n" +
		"Samples\t300\t\nDelta_X\t0.001000\t\n***End_of_Header***\t\t\nX_Value\tVoltage\tComment\n"
	const row = "%.6[1]e,%.3[2]f\n"
	check(t,
		example{name: "a long header", data: slices.Concat(printed(segments, row, codes), printed("", row, codes)),
			want: [][]int32{codes, codes}, rate: 1e9},
		example{name: "LabVIEW without times", data: printed(labVIEW, "\t%.3[2]f\n", codes), want: one(codes),
			rate: 1e3},
		example{name: "LabVIEW with a comment", want: one(codes), rate: 1e3,
			data: append(printed(labVIEW, "\t%.3[2]f\tlaser on\n", codes[:1]),
				printed("", "\t%.3[2]f\n", codes[1:])...)},
		example{name: "time, then an index", data: printed("t,n,v\n", "%.6[1]e,%[3]d,%.3[2]f\n", codes),
			want: one(codes), rate: 1e9},
		example{name: "footer", data: slices.Concat(column, []byte("\n300 samples\nDone.\n")), want: one(codes),
			note: `footer "300 samples"`},
		example{name: "statistics", data: append(printed("", row, codes), "Mean,0.08\n"...), want: one(codes),
			rate: 1e9,
			note: "footer"},
		example{name: "a damaged last row", data: slices.Concat(column, []byte("1O2\n")), refusal: "line 301"},
		example{name: "a line of nan", data: slices.Concat(printed("", "%[4]d;7\n", codes), []byte("nan\n"),
			printed("", "%[4]d;7\n", codes)), options: Options{Channel: 1}, want: [][]int32{codes, codes}},
	)
}
