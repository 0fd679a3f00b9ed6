package file

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// These files are built from the formats' layouts; samples_test.go reads real ones.

func voltsOf(codes []int32) []float32 {
	return mapped(codes, func(c int32) float32 { return float32(c)*0.0080402 - 0.71 })
}

func interleaved[T any](a, b []T) (out []T) {
	for i := range a {
		out = append(out, a[i], b[i])
	}
	return out
}

func reversed(codes []int32) []int32 {
	codes = slices.Clone(codes)
	slices.Reverse(codes)
	return codes
}

func wav(coding, channels, size uint16, samples any) []byte {
	data := pack(le, samples)
	return pack(le, "RIFF", uint32(0), "WAVE", "LIST", uint32(3), "odd\x00",
		"fmt ", uint32(16), coding, channels, uint32(48000), uint32(0), channels*size, 8*size,
		"data", uint32(len(data)), data, "id3 ", uint32(2), "ab")
}

func npyFile(descr, shape string, fortran bool, data []byte) []byte {
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr,
		map[bool]string{true: "True", false: "False"}[fortran], shape)
	return pack(le, "\x93NUMPY\x01\x00", uint16(len(dict)), dict, data)
}

func isf(settings string, data []byte) []byte {
	return fmt.Appendf(nil, ":WFMPRE:%s;XINCR 4.0E-10;:CURVE #6%06d%s\n", settings, len(data), data)
}

func trc(order binary.ByteOrder, segments uint32, processing uint16, samples []uint16) []byte {
	desc := make([]byte, trcTemplate2.size)
	copy(desc, "WAVEDESC")
	copy(desc[32:], pack(order, uint16(1), map[bool]uint16{true: 1}[order == le], uint32(346), uint32(4), uint32(0),
		16*segments))
	copy(desc[60:], pack(order, uint32(2*len(samples))))
	copy(desc[144:], pack(order, segments))
	copy(desc[172:], pack(order, uint16(8), uint16(0), float32(1e-9)))
	copy(desc[318:], pack(order, processing))
	return pack(order, "#9000000000", desc, "text", make([]byte, 16*segments), samples)
}

func oldTRC(order binary.ByteOrder, sweeps uint32, samples []uint16) []byte {
	desc := make([]byte, 320)
	copy(desc, "WAVEDESC")
	copy(desc[16:], "LECROY_1_0")
	copy(desc[32:], pack(order, uint16(1), map[bool]uint16{true: 1}[order == le], uint32(320)))
	copy(desc[48:], pack(order, uint32(2*len(samples))))
	copy(desc[116:], pack(order, sweeps))
	copy(desc[132:], pack(order, uint16(8), float32(1e-9)))
	return pack(order, desc, samples)
}

type waveform struct {
	label         string
	kind, segment uint32
	volts         []float32
}

func binFile(cookie string, waveforms ...waveform) []byte {
	size := func(n int) any {
		if cookie[2:] == "03" {
			return uint64(n)
		}
		return uint32(n)
	}
	out := pack(le, cookie, size(0), uint32(len(waveforms)))
	for _, w := range waveforms {
		h := make([]byte, 140)
		copy(h, pack(le, uint32(140), w.kind, uint32(1), uint32(len(w.volts))))
		copy(h[32:], pack(le, 2e-9))
		copy(h[112:], w.label)
		copy(h[136:], pack(le, w.segment))
		out = append(out, pack(le, h, uint32(8+binary.Size(size(0))), uint16(1), uint16(4), size(4*len(w.volts)),
			w.volts)...)
	}
	return out
}

func binaryExamples() []example {
	codes := signal(600)
	other, signed := reversed(codes), shifted(codes, -128)
	thirds := slices.Collect(slices.Chunk(codes, 200))
	two := Options{Channel: 2}
	const sample = `BYT_NR 2;BN_FMT RI;BYT_OR MSB;WFID "Ch1, DC coupling; Sample mode";PT_FMT Y`
	average := isf(strings.Replace(sample, "Sample", "Average", 1), pack(be, words(signed, 256, 0)))
	return []example{
		{name: "wav 8", data: wav(1, 1, 1, bytesOf(codes)), want: one(codes), rate: 48000},
		{name: "wav stereo", data: wav(1, 2, 2, interleaved(words(other, 1, 0), words(signed, 256, 0))), options: two,
			want: one(signed), signed: true, rate: 48000},
		{name: "wav 24", data: wav(1, 1, 3, mapped(signed, func(c int32) [3]byte { return [3]byte{0, 0, byte(c)} })),
			want: one(signed), signed: true, rate: 48000},
		{name: "wav float", data: wav(3, 1, 4, voltsOf(codes)), want: one(codes), rate: 48000},
		{name: "wav mu-law", data: wav(7, 1, 1, bytesOf(codes)), refusal: "plain PCM"},
		{name: "header overrules format", data: wav(1, 1, 1, bytesOf(codes)), options: Options{Format: "i16le"},
			want: one(codes), rate: 48000, note: "ignored"},

		{name: "npy", data: npyFile(">i4", "600,", false, pack(be, signed)), want: one(signed), signed: true},
		{name: "npy volts", data: npyFile("<f4", "600, 1", false, pack(le, voltsOf(codes))), want: one(codes)},
		{name: "npy columns", data: npyFile("<i4", "600, 2", false, pack(le, interleaved(other, codes))),
			options: two, want: one(codes)},
		{name: "npy Fortran columns", data: npyFile("<i4", "600, 2", true, pack(le, other, codes)), options: two,
			want: one(codes)},
		{name: "npy rows", data: npyFile("|u1", "2, 600", false, bytesOf(slices.Concat(other, codes))), options: two,
			want: one(codes)},
		{name: "npy records", data: npyFile("|u1", "20, 30", false, bytesOf(codes)),
			want: slices.Collect(slices.Chunk(codes, 30)), note: "20 rows"},
		{name: "npy cube", data: npyFile("|u1", "2, 3, 100", false, bytesOf(codes)), refusal: "3 axes"},
		{name: "npy NaN", data: npyFile("<f8", "5,", false, pack(le, 1.0, math.NaN(), 2.0, math.Inf(-1), 3.0)),
			want: [][]int32{{1}, {2}, {3}}, note: "clipping"},
		{name: "npy huge", data: npyFile("<f8", "999999999999999,", false, pack(le, 1.0)), refusal: "ends before"},

		{name: "isf", data: isf(sample, pack(be, words(signed, 256, 0))), want: one(signed), signed: true, rate: 2.5e9},
		{name: "isf short keys", data: isf("BYT_N 2;BN_F RP;BYT_O LSB", pack(le, words(codes, 256, 0))),
			want: one(codes), rate: 2.5e9},
		{name: "isf average", data: average,
			refusal: "averaged trace, not ADC codes: save plain samples, or round these with quantize"},
		{name: "isf average accepted", data: average, options: Options{Quantize: true}, want: one(signed),
			signed: true, rate: 2.5e9, note: "not true ADC codes"},
		{name: "isf in ASCII", data: []byte(":WFMPRE:BYT_NR 1;:CURVE 1,2,3\n"), refusal: "no binary curve"},

		{name: "trc", data: trc(le, 1, 0, words(signed, 256, 0)), want: one(signed), signed: true, rate: 1e9},
		{name: "trc segments", data: trc(be, 3, 0, words(signed, 256, 0)),
			want: slices.Collect(slices.Chunk(signed, 200)), signed: true, rate: 1e9},
		{name: "trc, older template", data: oldTRC(le, 1, words(signed, 256, 0)), want: one(signed), signed: true,
			rate: 1e9},
		{name: "trc, older, big-endian", data: oldTRC(be, 1, words(signed, 256, 0)), want: one(signed), signed: true,
			rate: 1e9},
		{name: "trc, older, averaged", data: oldTRC(le, 16, words(signed, 256, 0)), refusal: "averaged"},
		{name: "trc interpolated", data: trc(le, 1, 2, words(signed, 256, 0)), refusal: "interpolated trace"},
		{name: "trc finer than its ADC", data: trc(le, 1, 0, slices.Concat(words(codes, 1, 0), words(codes, 1, 900))),
			refusal: "finer steps"},

		{name: "bin by label", data: binFile("AG10", waveform{label: "2", volts: voltsOf(codes)},
			waveform{label: "4", volts: voltsOf(other)}),
			options: Options{Channel: 4}, want: one(other), rate: 5e8},
		{name: "bin by position", data: binFile("RG03", waveform{volts: voltsOf(other)},
			waveform{volts: voltsOf(codes)}), options: two, want: one(codes), rate: 5e8},
		{name: "bin segments", data: binFile("AG10", waveform{"1", 1, 1, voltsOf(thirds[0])},
			waveform{"1", 1, 2, voltsOf(thirds[1])}, waveform{"1", 1, 3, voltsOf(thirds[2])}),
			want: thirds, rate: 5e8},
		{name: "bin peak detect", data: binFile("AG10", waveform{"1", 2, 0, voltsOf(codes)}), refusal: "envelope"},
		{name: "bin math", data: binFile("AG10", waveform{"Math", 1, 0, voltsOf(codes)}), refusal: "math"},
	}
}

func TestBinaryFormats(t *testing.T) { check(t, binaryExamples()...) }

func TestForeignFormatsAreRefusedByName(t *testing.T) {
	samples := bytesOf(signal(3000))
	siglent := make([]byte, 2048)
	copy(siglent[0xd4:], pack(le, 500.0, uint32(5)))
	matlab73 := fmt.Sprintf("%-124s\x00\x02IM", "MATLAB 7.3 MAT-file")
	for name, header := range map[string][]byte{
		"Rigol .wfm":   []byte("\x01\xff\xff\xff\xa6\xa5\x38\x00DS1054Z"),
		"Siglent":      siglent,
		"Infiniium":    []byte("\x2b\x01\x01\x4a\x0c\x00\x00\x00"),
		"TDMS":         []byte("TDSm\x0e\x00\x00\x00"),
		"HDF5":         []byte("\x89HDF\r\n\x1a\n"),
		"MATLAB 7.3":   []byte(matlab73),
		"block header": []byte("#9000003000"),
		"Owon":         []byte("SPBXDS\x01\x02"),
	} {
		for _, format := range []string{"", "u8"} {
			example{refusal: name}.compare(t, name, fromPipe(slices.Concat(header, samples), Options{Format: format}))
		}
	}
	for sign, header := range map[string][]byte{
		"mostly zeros": pack(le, uint32(1), make([]byte, 2044)),
		"are text":     []byte("Model=XY100;Points=3000;Scale=0.5;Data:"),
	} {
		data := slices.Concat(header, samples)
		example{refusal: sign}.compare(t, sign, fromPipe(data, Options{}))
		if got := fromPipe(data, Options{Format: "u8"}); !strings.Contains(fmt.Sprint(got.info.Notes), sign) {
			t.Errorf("%s: read with the notes %q", sign, got.info.Notes)
		}
	}
}

func TestEveryCutIsNoticed(t *testing.T) {
	for _, e := range slices.Concat(binaryExamples(), wfmExamples()) {
		if e.refusal != "" || e.options.Format != "" {
			continue
		}
		for n := 0; n < len(e.data); n += 1 + n/4 {
			if got := fromPipe(e.data[:n], e.options); got.err == nil {
				e.compare(t, fmt.Sprintf("%s cut to %d bytes", e.name, n), got) // only what follows the samples is lost
			}
		}
	}
}

func TestQuantize(t *testing.T) {
	smooth := make([]float64, 1000)
	want := make([]int32, len(smooth))
	for i := range smooth {
		smooth[i] = math.Pow(float64(i)/999, math.Pi)
		want[i] = int32(math.Round(63 * smooth[i]))
	}
	data, codes := npyFile("<f8", "1000,", false, pack(le, smooth)), signal(600)
	check(t,
		example{name: "no grid", data: data, refusal: "no grid"},
		example{name: "rounded", data: data, options: Options{Quantize: true, ADCBits: 6}, want: one(want), bits: 6,
			note: "not true ADC codes"},
		example{name: "true codes stay", data: wav(3, 1, 4, voltsOf(codes)), options: Options{Quantize: true},
			want: one(codes), rate: 48000, note: "recovered"},
	)
}
