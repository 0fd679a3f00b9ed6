package runs

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"rbglab/device"
	"rbglab/extractor"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab/acquire"
	"rbglab/profiles"
)

// stopping cancels a run once it has given so many samples.
type stopping struct {
	device.Source
	left   int
	cancel context.CancelFunc
}

func (s *stopping) Read(ctx context.Context) (device.Chunk, error) {
	if s.left <= 0 {
		s.cancel()
	}
	chunk, err := s.Source.Read(ctx)
	s.left -= len(chunk.Codes)
	return chunk, err
}

// checkResumes stops a run of the simulator after each number of samples, and wants the bits of a run in one go.
func checkResumes(t *testing.T, settings extractor.Settings, blockBits int, stops ...int) {
	p := (&rig{}).profile()
	p.Source.Address, p.Source.Seed, p.Source.Points = "sim", new(uint64(1)), 20_000
	p.Extractor = settings
	p.Battery.BlockBits = blockBits
	f := testbits.Must(New(t.TempDir(), p, nil))
	for _, samples := range stops {
		ctx, cancel := context.WithCancel(t.Context())
		open := func() (acquire.Feed, error) {
			feed, err := ownSource(t, f)()
			feed.Source = &stopping{feed.Source, samples, cancel}
			return feed, err
		}
		if _, err := resultOf(ctx, f, jobFor(f, open)); !errors.Is(err, context.Canceled) {
			t.Fatalf("after %d samples: %v", samples, err)
		}
		cancel()
		f = testbits.Must(Open(f.Dir))
	}
	resumed := testbits.Must(resumeIn(t, f.Dir))

	again := testbits.Must(New(t.TempDir(), testbits.Must(profiles.Load(filepath.Join(f.Dir, ProfileFile))), nil))
	inOneGo := testbits.Must(resultOf(t.Context(), again, jobFor(again, ownSource(t, again))))
	want := inOneGo.Original.SHA256
	if resumed.Original.SHA256 != want || hashOf(filesIn(f.Dir)[OriginalFile]) != want {
		t.Error("other bits than in one go")
	}
}

func TestAnXORRunResumesToTheSameBits(t *testing.T) {
	xor := extractor.Settings{Method: extractor.XOR, XORDelay: 9000, Reverse: true, LSBs: 7}
	checkResumes(t, xor, 30_001, 1, 25_000)
}

// It is stopped before its sizes are known, and after.
func TestSlowAHashedRunResumesToTheSameBits(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	checkResumes(t, extractor.Settings{Method: extractor.Toeplitz}, 1_000_001, 500_000, 1_300_000)
}

func TestAHashedRunKeepsItsMatrixAndItsSizes(t *testing.T) {
	dir := fixture(t, "run-2-hashed")
	before := filesIn(dir)
	got, err := resumeIn(t, dir)
	if err != nil || got.Original.SHA256 != hashOf(before[OriginalFile]) || !filesIn(dir).equal(before) {
		t.Errorf("other bits, or it was changed, or %v", err)
	}

	f := testbits.Must(Open(dir))
	if s := f.extraction(); f.Profile.Extractor.HashOut != 0 || s.HashOut != got.Origin.Extractor.HashOut {
		t.Errorf("the profile has %d bits, and the run is held to %d", f.Profile.Extractor.HashOut, s.HashOut)
	}
	other := f.Profile
	other.Extractor.Matrix = "other"
	if err := f.CheckSettings(other); err == nil {
		t.Error("it would go on with another matrix")
	}

	before[MatrixFile][0] ^= 1
	_, err = Open(before.copyTo(t, t.TempDir()))
	if err == nil || !strings.Contains(err.Error(), "is not the matrix") {
		t.Errorf("a changed matrix: %v", err)
	}
}
