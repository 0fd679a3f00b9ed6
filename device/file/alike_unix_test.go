//go:build unix

package file_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/creack/pty"

	"rbglab/device/connect"
)

const alikeSamples = 3000

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// drawSource returns random codes, one of the ways in which a board may send them, and its settings.
func drawSource(rng *rand.Rand) (codes []int32, data []byte, c connect.Config) {
	c.ADCBits = pick(rng, 10, 12)
	width := c.ADCBits
	for range alikeSamples {
		level := min(max(0.5+rng.NormFloat64()/12, 0), 0.999)
		codes = append(codes, int32(level*float64(int(1)<<width)))
	}
	scale := pick(rng,
		func(code int32) int32 { return code },
		func(code int32) int32 { return code << (16 - width) },
		func(code int32) int32 { return code<<(16-width) | code>>(2*width-16) },
		func(code int32) int32 { return code | 0x6000 },
	)
	end := pick(rng, "\n", "\r\n", "\r")
	banner := pick(rng, "", "boot v1"+end+"load:0x1000,len:1184"+end+"config: 0"+end+"ready"+end)
	if rng.IntN(3) == 0 {
		c.SampleFormat = pick(rng, "u16le", "u16be")
		order := map[string]binary.AppendByteOrder{"u16le": binary.LittleEndian, "u16be": binary.BigEndian}
		for _, code := range codes {
			data = order[c.SampleFormat].AppendUint16(data, uint16(scale(code)))
		}
		return codes, data, c
	}
	row := pick(rng, "%[2]d", "A0:%[2]d", "(%[2]d,)", "%d,%d", "%d\t%d", "%d; %d", "t=%d v=%d", "adc: %5[2]d", "%d %d 7")
	slow := pick(rng, 1, 5)
	data = []byte(end + banner) // a port drops its first line
	for i, code := range codes {
		data = fmt.Appendf(data, row+end, 1000+i/slow, scale(code))
	}
	return codes, data, c
}

func readCodes(t *testing.T, c connect.Config, stdin io.Reader) (codes []int32) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	source, err := connect.Open(ctx, c, connect.Options{Stdin: stdin})
	if err != nil {
		t.Fatal(err)
	}
	defer source.Close()
	for len(codes) < alikeSamples {
		chunk, err := source.Read(ctx)
		if err != nil || chunk.First != (len(codes) == 0) {
			t.Fatalf("%s: after %d codes: first %t, %v", c.Address, len(codes), chunk.First, err)
		}
		codes = append(codes, chunk.Codes...)
	}
	return codes
}

func TestFilePipeAndPortGiveTheSameCodes(t *testing.T) {
	for seed := range uint64(40) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			want, data, c := drawSource(rand.New(rand.NewPCG(seed, 12)))
			compare := func(how string, got []int32) {
				if !slices.Equal(got, want) {
					t.Errorf("%s of %.90q gives %v, want %v", how, data, got[:5], want[:5])
				}
			}
			c.Address = filepath.Join(t.TempDir(), "data")
			if err := os.WriteFile(c.Address, data, 0o600); err != nil {
				t.Fatal(err)
			}
			compare("a file", readCodes(t, c, nil))
			c.Address = "-"
			compare("a pipe", readCodes(t, c, bytes.NewReader(data)))

			board, port, err := pty.Open()
			if err != nil {
				t.Skip(err)
			}
			defer board.Close()
			defer port.Close()
			go func() {
				if _, err := board.Read(make([]byte, 1)); err == nil {
					_, _ = board.Write(data)
				}
			}()
			c.Address = port.Name()
			c.Start = "g"
			c.Timeout = time.Minute
			compare("a port", readCodes(t, c, nil))
		})
	}
}
