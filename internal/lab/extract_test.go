package lab

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"rbglab/device/connect"
	"rbglab/device/laser"
	"rbglab/extractor"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab/acquire"
)

var hashing = extractor.Settings{Method: extractor.Toeplitz}

// Early in each record this laser is chaotic for only a part of each round trip.
func TestSlowALaserThatPausesIsHashed(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	config := connect.Config{Address: "sim", Seed: new(uint64(1)), Feedback: new(15.0), DelayNS: new(100.0)}
	extent := Extent{BlockBits: 1_000_000, Blocks: 5}
	done, err := Extract(t.Context(), acquire.Source{Config: config}, hashing, extent, io.Discard, &progress.Meter{})
	if err != nil || done.Bits != 5_000_000 || done.Origin.Hashing.LeftOut == 0 {
		t.Errorf("%d bits, %+v and %v", done.Bits, done.Origin.Hashing, err)
	}
}

func TestSlowAFallAfterTheLastAssessmentIsFound(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	const fallAt, lag = 1_100_000, 50
	var codes []byte
	for source := laser.New(laser.Config{Seed: 1}); len(codes) < 1_600_000; {
		for _, code := range testbits.Must(source.Read(t.Context())).Codes {
			codes = append(codes, byte(code))
		}
	}
	for i := fallAt; i < len(codes); i += 3 { // no guesser looks so far back
		codes[i] = codes[i-lag]
	}
	path := filepath.Join(t.TempDir(), "codes.u8")
	if err := os.WriteFile(path, codes, 0o600); err != nil {
		t.Fatal(err)
	}
	source := acquire.Source{Config: connect.Config{Address: path, SampleFormat: "u8"}}
	for _, blocks := range []int{0, 6} {
		extent := Extent{BlockBits: 1_000_000, Blocks: blocks}
		var out bytes.Buffer
		done, err := Extract(t.Context(), source, hashing, extent, &out, &progress.Meter{})
		want := acquire.BitsOf(*done.Origin.Extractor, 8, 1<<20, 1)
		if err == nil || done.Bits != 8*int64(out.Len()) || done.Bits-done.Doubted != want {
			t.Errorf("%d blocks: %d of %d bits in doubt, want all after %d; %v", blocks, done.Doubted, done.Bits, want, err)
		}

		sequence := NewSequence(testbits.Must(acquire.OpenSource(t.Context(), source, hashing)), extent)
		defer sequence.Close()
		err = sequence.each(t.Context(), &progress.Meter{}, "", func([]byte) error { return nil })
		if err == nil || sequence.Origin().HashFault() == nil {
			t.Errorf("a sequence of %d blocks: %v", blocks, err)
		}
	}
}
