package file

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"rbglab/device"
)

// signal returns n seeded 8-bit codes with a hump, among them 0.
func signal(n int) []int32 {
	rng := rand.New(rand.NewPCG(1, 2))
	codes := make([]int32, n)
	for i := range codes {
		codes[i] = min(max(int32(100+40*rng.NormFloat64()), 0), 255)
	}
	codes[n/2] = 0
	return codes
}

func mapped[T any](codes []int32, f func(int32) T) []T {
	out := make([]T, len(codes))
	for i, code := range codes {
		out[i] = f(code)
	}
	return out
}

func shifted(codes []int32, by int32) []int32 {
	return mapped(codes, func(c int32) int32 { return c + by })
}

// pack lays out fixed-size values, slices of them and strings one after the other.
func pack(order binary.ByteOrder, parts ...any) (out []byte) {
	for _, part := range parts {
		if text, ok := part.(string); ok {
			part = []byte(text)
		}
		var err error
		if out, err = binary.Append(out, order, part); err != nil {
			panic(err)
		}
	}
	return out
}

var le, be = binary.LittleEndian, binary.BigEndian

func gzipped(data []byte) []byte {
	var buf bytes.Buffer
	z, _ := gzip.NewWriterLevel(&buf, gzip.BestSpeed)
	_, _ = z.Write(data)
	_ = z.Close()
	return buf.Bytes()
}

func saved(t testing.TB, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func pythonWith(t *testing.T, module string) string {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import "+module).Run() == nil {
			return python
		}
	}
	t.Skip("no python3 with " + module)
	return ""
}

// reading is all that a source gave.
type reading struct {
	info    device.Info
	records [][]int32
	err     error
}

func drain(s *Source, err error) reading {
	if err != nil {
		return reading{err: err}
	}
	defer s.Close()
	r := reading{info: s.Info()}
	for {
		chunk, err := s.Read(context.Background())
		switch {
		case errors.Is(err, io.EOF):
			return r
		case err != nil:
			r.err = err
			return r
		case len(chunk.Codes) == 0, r.records == nil && !chunk.First:
			panic(fmt.Sprintf("a chunk of %d codes, first %t", len(chunk.Codes), chunk.First))
		case chunk.First:
			r.records = append(r.records, nil)
		}
		r.records[len(r.records)-1] = append(r.records[len(r.records)-1], chunk.Codes...)
	}
}

func fromPipe(data []byte, o Options) reading { return drain(Read(bytes.NewReader(data), "pipe", o)) }

// example is a file and what must come of it.
type example struct {
	name    string
	data    []byte
	options Options
	want    [][]int32
	bits    int // 0 means 8
	signed  bool
	rate    float64
	note    string // part of one
	refusal string // part of the error, in place of all the above
}

// check reads each example as a file, from a pipe, and gzipped.
func check(t *testing.T, examples ...example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			e.compare(t, "file", drain(Open(saved(t, "data", e.data), e.options)))
			e.compare(t, "pipe", fromPipe(e.data, e.options))
			e.compare(t, "gzip", fromPipe(gzipped(e.data), e.options))
		})
	}
}

func (e example) compare(t *testing.T, how string, got reading) {
	t.Helper()
	if e.refusal != "" || got.err != nil {
		if e.refusal == "" || got.err == nil || !strings.Contains(got.err.Error(), e.refusal) {
			t.Errorf("%s: got error %v, want %q", how, got.err, e.refusal)
		}
		return
	}
	if !reflect.DeepEqual(got.records, e.want) {
		all, want := slices.Concat(got.records...), slices.Concat(e.want...)
		t.Errorf("%s: got %d codes in %d records from %v on, want %d in %d from %v on",
			how, len(all), len(got.records), all[:min(5, len(all))], len(want), len(e.want), want[:min(5, len(want))])
	}
	if e.bits == 0 {
		e.bits = 8
	}
	if i := got.info; i.ADCBits != e.bits || i.Signed != e.signed || i.SampleRate != e.rate || !i.Finite ||
		!strings.Contains(strings.Join(i.Notes, "\n"), e.note) {
		t.Errorf("%s: got %+v, want %d bits, signed %t, rate %g, note %q", how, i, e.bits, e.signed, e.rate, e.note)
	}
}

func one(codes []int32) [][]int32 { return [][]int32{codes} }
