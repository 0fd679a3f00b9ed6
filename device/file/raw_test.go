package file

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"rbglab/internal/base/testbits"
)

func bytesOf(codes []int32) []byte { return mapped(codes, func(c int32) byte { return byte(c) }) }

func words(codes []int32, step, offset int32) []uint16 {
	return mapped(codes, func(c int32) uint16 { return uint16(c*step + offset) })
}

func doubles(codes []int32) []float64 {
	return mapped(codes, func(c int32) float64 { return float64(c)*0.004 - 0.4 })
}

// repeated scales codes to 16 bits by repeating their top bits.
func repeated(codes []int32, bits int) []uint16 {
	return mapped(codes, func(c int32) uint16 { return uint16(c<<(16-bits) | c>>(2*bits-16)) })
}

func TestRaw(t *testing.T) {
	codes := signal(blockSamples + 1001)
	signed := shifted(codes, -128)
	ten := slices.Concat(codes, shifted(codes, 700))
	twelve := shifted(ten, 1500)
	full := mapped(codes, func(c int32) int32 { return c*255 + c*c%7 + c*c*c%101 - 32768 })
	full = append(full, 5, 6, 7)
	as := func(format string, bits int) Options { return Options{Format: format, ADCBits: bits} }
	check(t,
		example{name: "u8", data: bytesOf(codes), options: Options{Format: "u8", SampleRate: 1e9}, want: one(codes),
			rate: 1e9},
		example{name: "i8", data: bytesOf(signed), options: as("i8", 0), want: one(signed), signed: true},
		example{name: "i16le", data: pack(le, words(full, 1, 0)), options: as("i16le", 0), want: one(full), bits: 16,
			signed: true},
		example{name: "10 bits in u16be", data: pack(be, words(ten, 1, 0)), options: as("u16be", 0), want: one(ten),
			bits: 10, note: "of 10 bits"},
		example{name: "unsigned codes in i16", data: pack(le, words(ten, 1, 0)), options: as("i16le", 10),
			want: one(ten), bits: 10},
		example{name: "high byte", data: pack(be, words(signed, 256, 0)), options: as("i16be", 0), want: one(signed),
			signed: true, note: "256 apart"},
		example{name: "high byte and offset", data: pack(le, words(codes, 256, 128)), options: as("u16le", 0),
			want: one(codes)},
		example{name: "byte repeated", data: pack(le, words(codes, 257, 0)), options: as("u16le", 0), want: one(codes)},
		example{name: "small 12-bit signal, left-justified", data: pack(le, words(signed, 16, 0)),
			options: as("i16le", 12), want: one(signed), bits: 12, signed: true},
		example{name: "padding kept", data: pack(le, words(codes, 256, 0)), options: as("u16le", 16), bits: 16,
			want: one(mapped(codes, func(c int32) int32 { return c * 256 }))},
		example{name: "stuck bit of a 12-bit ADC", data: pack(le, words(codes, 2, 1)), options: as("u16le", 12),
			bits: 12,
			want: one(mapped(codes, func(c int32) int32 { return 2*c + 1 }))},
		example{name: "stuck bit of a byte", data: bytesOf([]int32{2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 200}),
			options: as("u8", 0),
			want:    one([]int32{2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 200})},
		example{name: "stray word", data: pack(le, words(codes, 256, 0), uint16(300)), options: as("u16le", 0),
			bits: 16, note: "a few are not",
			want: one(append(mapped(codes, func(c int32) int32 { return c * 256 }), 300))},
		example{name: "f32le", data: pack(le, voltsOf(codes)), options: as("f32le", 0), want: one(codes)},
		example{name: "f64le", data: pack(le, doubles(codes)), options: as("f64le", 0), want: one(codes)},
		example{name: "floats are named", data: pack(le, voltsOf(codes)), refusal: "sample_format f32le (0.2"},
		example{name: "top bits repeated", data: pack(le, repeated(twelve, 12)), options: as("u16le", 0),
			want: one(twelve), bits: 12},
		example{name: "ten bits repeated", data: pack(be, repeated(ten, 10)), options: as("u16be", 10),
			want: one(ten), bits: 10},
		example{name: "tag", data: pack(le, words(twelve, 1, 0x6000)), options: as("u16le", 12), want: one(twelve),
			bits: 12, note: "tag"},
		example{name: "tag in the sign bit", data: pack(be, words(twelve, 1, 0xf000)), options: as("i16be", 12),
			want: one(twelve), bits: 12},
		example{name: "two tags", data: pack(le, words(ten, 1, 0x1000), words(ten, 1, 0x2000)),
			options: as("u16le", 12), refusal: "12 bits"},
		example{name: "signed codes under a tag", options: as("u16le", 12), refusal: "12 bits",
			data: pack(le, mapped(signed, func(c int32) uint16 { return uint16(c)&0xfff | 0x6000 }))},
		example{name: "finished bits in hex", data: fmt.Appendf(nil, "%x\n", bytesOf(codes)),
			options: Options{FinishedBits: true}, want: one(codes)},
		example{name: "no format", data: bytesOf(codes), refusal: "sample_format"},
		example{name: "unknown format", data: bytesOf(codes), options: as("f32", 0), refusal: "u8, i8"},
		example{name: "wider than said", data: pack(le, words(ten, 1, 0)), options: as("u16le", 8),
			refusal: "ADC of 8 bits"},
		example{name: "text named as words", data: []byte(strings.Repeat("12\n", 50)), options: as("u8", 0),
			refusal: "sample_format text"},
		example{name: "words named as text", data: bytesOf(codes), options: as("text", 0), refusal: "not text"},
		example{name: "second channel", data: bytesOf(codes), options: Options{Format: "u8", Channel: 2},
			refusal: "no channel 2"},
		example{name: "zip", data: append([]byte("PK\x03\x04"), bytesOf(codes)...), options: as("u8", 0),
			refusal: "zip"},
		example{name: "empty", options: as("u8", 0), refusal: "no samples"},
	)
}

func TestFormatFromExtension(t *testing.T) {
	codes := signal(500)
	e := example{want: one(codes)}
	e.compare(t, ".u8", drain(Open(saved(t, "a.u8", bytesOf(codes)), Options{})))
	e.compare(t, ".U16BE.gz", drain(Open(saved(t, "a.U16BE.gz", gzipped(pack(be, words(codes, 1, 0)))), Options{})))
}

func TestHalfAWordAtTheEnd(t *testing.T) {
	codes := signal(50_000)
	data, o := append(pack(le, words(codes, 1, 0)), 7), Options{Format: "u16le"}
	example{want: one(codes), note: "odd last byte"}.compare(t, "file", drain(Open(saved(t, "a", data), o)))
	example{refusal: "middle of a sample"}.compare(t, "pipe", fromPipe(data, o))
}

func TestDamagedGzip(t *testing.T) {
	data := gzipped(wav(1, 1, 1, bytesOf(signal(100_000))))
	example{refusal: "cut short"}.compare(t, "cut", fromPipe(data[:len(data)-3], Options{}))
	data[len(data)-6] ^= 1
	example{refusal: "damaged"}.compare(t, "checksum", fromPipe(data, Options{}))
}

// A pipe is judged by its start, so what follows has to be checked.
func TestPipeLeavesItsGrid(t *testing.T) {
	data := pack(le, words(signal(pipeSurvey+5), 256, 0), uint16(300))
	example{refusal: "sample 262150 is 300, off the grid"}.compare(t, "words", fromPipe(data, Options{Format: "u16le"}))
	for last, refusal := range map[string]string{"-1": "is -1, outside the range", "1.1": "is 1.1, off the grid"} {
		example{refusal: refusal}.compare(t, "text",
			fromPipe([]byte(strings.Repeat("1\n2\n", pipeSurvey)+last), Options{}))
	}
}

// spoolMemory is how much of a pipe is kept without a temporary file.
const spoolMemory = 4 << 20

func TestEndlessPipeIsNotKept(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing")) // where nothing can be kept
	s, err := Read(testbits.Stream("endless"), "pipe", Options{Format: "i16le"})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for range 2 * spoolMemory / blockSamples {
		if _, err := s.Read(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
}

func TestLongPipeIsSpooledAndRemoved(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	codes := signal(spoolMemory/2 + 100_000)
	example{want: one(codes), rate: 48000}.compare(t, "pipe", fromPipe(wav(1, 1, 2, words(codes, 1, 0)), Options{}))
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v, %v", left, err)
	}
}

func TestSilentPipeYieldsToTheContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		silent, rest := io.Pipe()
		s, err := Read(io.MultiReader(bytes.NewReader(make([]byte, 2*blockSamples)), silent), "pipe",
			Options{Format: "u8"})
		if err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		ctx, cancel := context.WithTimeout(t.Context(), 1)
		defer cancel()
		for err == nil {
			_, err = s.Read(ctx)
		}
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
		_, _ = rest.Write([]byte{42})
		rest.Close()
		if chunk, err := s.Read(t.Context()); err != nil || !slices.Equal(chunk.Codes, []int32{42}) {
			t.Errorf("after the pause: %v, %v", chunk.Codes, err)
		}
	})
}

func TestInterleavedChannelsAndRecords(t *testing.T) {
	codes := signal(blockSamples + 232)
	other := reversed(codes)
	both := interleaved(other, codes)
	check(t,
		example{name: "first", data: bytesOf(both), options: Options{Format: "u8", Channels: 2}, want: one(other),
			note: "channel 1 of 2"},
		example{name: "second, in records", data: pack(be, words(both, 256, 0)),
			options: Options{Format: "u16be", Channels: 2, Channel: 2, RecordLength: 1000},
			want:    slices.Collect(slices.Chunk(codes, 1000))},
		example{name: "third", data: bytesOf(both), options: Options{Format: "u8", Channels: 2, Channel: 3},
			refusal: "no channel 3"},
		example{name: "text", data: printed("", "%[4]d\n", codes[:300]), options: Options{Channels: 2},
			want: one(codes[:300]), note: "are ignored"},
	)
}
