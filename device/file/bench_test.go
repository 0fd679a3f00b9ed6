package file

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
)

// readThrough opens and reads a file as often as the benchmark asks. It reports the speed,
// and all the memory that one reading allocates, which bounds what it holds at any time.
func readThrough(b *testing.B, path string, samples int) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for b.Loop() {
		s, err := Open(path, Options{})
		for err == nil {
			_, err = s.Read(b.Context())
		}
		if !errors.Is(err, io.EOF) {
			b.Fatal(err)
		}
		s.Close()
	}
	runtime.ReadMemStats(&after)
	b.ReportMetric(float64(samples)*float64(b.N)/b.Elapsed().Seconds()/1e6, "MS/s")
	b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N)/1e6, "MB")
}

func BenchmarkRead(b *testing.B) {
	const n = 1 << 23
	codes := signal(n)
	padded := words(codes, 256, 0)
	timed := func() []byte {
		times := mapped(counting(n), func(i int32) float64 { return 1e-9 * float64(i) })
		return npyFile("<f8", fmt.Sprint(n, ", 2"), false,
			pack(le, byRow([]namedColumn{{"t", times}, {"v", doubles(codes)}})))
	}
	vector := func(descr string, values any) []byte {
		return npyFile(descr, fmt.Sprint(n, ","), false, pack(le, values))
	}
	for name, build := range map[string]func() []byte{
		"a.u8":           func() []byte { return bytesOf(codes) },
		"a.u16le":        func() []byte { return pack(le, padded) },
		"a.f32le":        func() []byte { return pack(le, voltsOf(codes)) },
		"a.f64le":        func() []byte { return pack(le, doubles(codes)) },
		"a.wfm":          func() []byte { return wfm{order: be, version: 3}.file(2, padded) },
		"a.bin":          func() []byte { return binFile("AG10", waveform{label: "1", volts: voltsOf(codes)}) },
		"int16.mat":      func() []byte { return matFile(le, matVector(le, 3, n, padded)) },
		"time-volts.npy": timed,
		"time-volts.npz": func() []byte {
			times := mapped(counting(n), func(i int32) float64 { return 1e-9 * float64(i) })
			return npzFile(zip.Store, "t", vector("<f8", times), "v", vector("<f8", doubles(codes)))
		},
		"int16.npz": func() []byte { return npzFile(zip.Store, "x", vector("<i2", padded)) },
		"zip.npz":   func() []byte { return npzFile(zip.Deflate, "x", vector("<i2", padded)) },
		"zip.mat":   func() []byte { return matFile(le, matZipped(matVector(le, 3, n, padded))) },
	} {
		b.Run(name, func(b *testing.B) { readThrough(b, saved(b, name, build()), n) })
	}
	b.Run("a.Wfm.bin", func(b *testing.B) {
		header := rsHeader("FLOAT", "RecordLength", "8388600", "SignalHardwareRecordLength", "8388608")
		readThrough(b, savePair(b, b.TempDir(), header, pack(le, uint32(4), uint32(n), voltsOf(codes))), n)
	})
	b.Run("a.csv", func(b *testing.B) {
		readThrough(b, saved(b, "a.csv", printed("x-axis,1\nsecond,Volt\n", "%.6e,%.5[2]e\n", codes[:n/16])), n/16)
	})
}

func BenchmarkHundredMillionPoints(b *testing.B) {
	const frames, points = 100, 1_000_000
	frame := words(signal(points), 256, 0)
	path := filepath.Join(b.TempDir(), "long.wfm")
	data := wfm{order: le, version: 3}.file(2, slices.Repeat([]any{pack(le, frame)}, frames)...)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		b.Fatal(err)
	}
	readThrough(b, path, frames*points)
}
