package laser

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"rbglab/device"
)

var _ device.Source = (*Laser)(nil)

// readRecords reads whole records, checking how they are cut into chunks.
func readRecords(t *testing.T, l *Laser, count int) [][]byte {
	t.Helper()
	records := make([][]byte, count)
	for i := range records {
		for len(records[i]) < l.config.RecordSamples {
			chunk, err := l.Read(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			n := len(chunk.Codes)
			if n == 0 || len(records[i])+n > l.config.RecordSamples || chunk.First != (records[i] == nil) {
				t.Fatalf("record %d, after %d samples: a chunk of %d with First %v", i, len(records[i]), n, chunk.First)
			}
			for _, code := range chunk.Codes {
				records[i] = append(records[i], byte(code))
			}
		}
	}
	return records
}

func asFloats(records ...[]byte) (values []float64) {
	for _, code := range slices.Concat(records...) {
		values = append(values, float64(code))
	}
	return values
}

// The records span more than one page and more than one batch of every kernel.
func TestSeedGivesTheSameCodesEverywhere(t *testing.T) {
	const want = "7b3c018819891eb9dc0566de41eb64a393a532efee715d6f245b9a86af9c98f5"
	for _, k := range kernels() {
		l := newLaser(Config{Seed: 1, RecordSamples: pageSamples + 100}, k)
		if got := fmt.Sprintf("%x", sha256.Sum256(slices.Concat(readRecords(t, l, maxLanes+2)...))); got != want {
			t.Errorf("%s: SHA-256 %s, want %s", k.name, got, want)
		}
	}
}

func TestRecordsDependOnSeedAndNumberAlone(t *testing.T) {
	long := readRecords(t, New(Config{Seed: 1, RecordSamples: 3000}), 3)
	for _, samples := range []int{1, tileSamples, 1000} {
		for i, short := range readRecords(t, New(Config{Seed: 1, RecordSamples: samples}), 3) {
			if !slices.Equal(short, long[i][:samples]) {
				t.Errorf("record %d of %d samples is not the start of the longer one", i, samples)
			}
		}
	}
	all := slices.Concat(long, readRecords(t, New(Config{Seed: 2, RecordSamples: 3000}), 3))
	for i, a := range all {
		for j, b := range all[:i] {
			if r := stat.Correlation(asFloats(a), asFloats(b), nil); math.Abs(r) > 0.2 {
				t.Errorf("records %d and %d have correlation %.2f", j, i, r)
			}
		}
	}
}

func TestCodesHaveTheStatedMeanAndDeviation(t *testing.T) {
	mean, sigma := stat.MeanStdDev(asFloats(readRecords(t, New(Config{Seed: 3, RecordSamples: 20_000}), 8)...), nil)
	if math.Abs(mean-meanCode) > 0.5 || math.Abs(sigma-sigmaCodes) > 0.5 {
		t.Errorf("codes are %.2f ± %.2f, want %d ± %d", mean, sigma, meanCode, sigmaCodes)
	}
}

func TestWithoutFeedbackOnlyDetectorNoiseIsLeft(t *testing.T) {
	codes := asFloats(readRecords(t, New(Config{NoFeedback: true, RecordSamples: 20_000}), 2)...)
	const roundingVariance = 1.0 / 12
	if got, want := stat.StdDev(codes, nil), math.Sqrt(1.5*1.5+roundingVariance); math.Abs(got-want) > 0.03 {
		t.Errorf("σ is %.3f codes, want %.3f", got, want)
	}
	if r := stat.Correlation(codes[1:], codes[:len(codes)-1], nil); math.Abs(r) > 0.02 {
		t.Errorf("successive codes have correlation %.3f", r)
	}
}

func TestKnobsGiveTheSameCodesEverywhere(t *testing.T) {
	config := Config{Seed: 1, RecordSamples: 500, Knobs: &Knobs{Feedback: 17.3, DelayNS: 2.71, Noise: 0.4}}
	want := slices.Concat(readRecords(t, newLaser(config, plainKernel()), 10)...)
	for _, k := range kernels() {
		if !slices.Equal(slices.Concat(readRecords(t, newLaser(config, k), 10)...), want) {
			t.Errorf("%s differs from the plain kernel", k.name)
		}
	}
}

func TestLongRecordsDoNotDependOnTheirBatch(t *testing.T) {
	config := Config{Seed: 1, RecordSamples: 3*pageSamples + 1}
	unhurried := kernels()[0]
	unhurried.narrow = nil
	want := slices.Concat(readRecords(t, newLaser(config, unhurried), 10)...)
	for _, cores := range []int{1, 2} {
		before := runtime.GOMAXPROCS(cores)
		got := slices.Concat(readRecords(t, New(config), 10)...)
		runtime.GOMAXPROCS(before)
		if !slices.Equal(got, want) {
			t.Errorf("on %d cores the opening batch changes the codes", cores)
		}
	}
}

func TestNoiseKnobSetsTheDetectorsNoise(t *testing.T) {
	for noise, want := range map[float64]float64{0: 0, 6: math.Sqrt(36 + 1.0/12)} {
		l := New(Config{RecordSamples: 20_000, Knobs: &Knobs{DelayNS: 1.5, Noise: noise}})
		if got := stat.StdDev(asFloats(readRecords(t, l, 1)...), nil); math.Abs(got-want) > 0.1 {
			t.Errorf("noise %g: σ is %.3f codes", noise, got)
		}
	}
}

func TestKnobsAreValidatedAndNamed(t *testing.T) {
	for setting, knobs := range map[string]Knobs{
		"feedback": {Feedback: 31, DelayNS: 1},
		"delay_ns": {DelayNS: 1.5e-9},
		"noise":    {DelayNS: 1, Noise: math.NaN()},
		"uneven":   {DelayNS: 1, Uneven: 1},
		"mismatch": {DelayNS: 1, Mismatch: -0.1},
		"cores":    {DelayNS: 1, Cores: 17},
	} {
		named, ok := errors.AsType[*device.SettingError](knobs.Validate())
		if !ok || string(named.Setting) != setting {
			t.Errorf("%+v: got %v, want an error about %s", knobs, knobs.Validate(), setting)
		}
		if err := knobs.Clamp().Validate(); err != nil {
			t.Errorf("%+v, clamped: %v", knobs, err)
		}
	}
	for knobs, want := range map[Knobs]string{
		DefaultKnobs():                           "seed 0",
		{DelayNS: 1.5, Noise: 1.5}:               "seed 0, no feedback",
		{Feedback: 8, DelayNS: 2.5}:              "seed 0, feedback 8/ns, delay 2.5 ns, noise 0 codes",
		{DelayNS: 1, Uneven: 0.1, Mismatch: 0.2}: "uneven codes 0.1, mismatch 0.2 in 4 cores",
	} {
		if got := New(Config{Knobs: &knobs}).Info().Identity; !strings.HasSuffix(got, want) {
			t.Errorf("got %q, want it to end in %q", got, want)
		}
	}
}

func TestDetectorSaturates(t *testing.T) {
	codes, noise := make([]byte, 2), recordRandom(0, 0)
	detector{noiseCodes: 1.5}.digitize(codes, []row{fill(-1), fill(1)}, 0, 0, &noise)
	if codes[0] != 0 || codes[1] != topCode {
		t.Errorf("got codes %v, want both ends of the range", codes)
	}
}

func TestMemoryHoldsOneBatch(t *testing.T) {
	const pagesPerRecord = 4
	l := New(Config{RecordSamples: pagesPerRecord * pageSamples})
	readRecords(t, l, 2*len(l.steady.records)+1)
	pages := len(l.spare)
	for _, r := range l.queue {
		pages += len(r.pages)
	}
	if most := (pagesPerRecord + 2) * len(l.steady.records); pages > most {
		t.Errorf("%d pages are held, want at most %d", pages, most)
	}
	if lanes := len(New(Config{RecordSamples: 10 * maxBuffered}).steady.records); lanes != 1 {
		t.Errorf("%d huge records are computed at once, want 1", lanes)
	}
}

func TestCancelledReadLosesNothing(t *testing.T) {
	config := Config{RecordSamples: 100}
	l := New(config)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := l.Read(ctx); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want the context's error", err)
	}
	if !slices.Equal(readRecords(t, l, 1)[0], readRecords(t, New(config), 1)[0]) {
		t.Error("the cancelled read changed the codes")
	}
}

func TestInfoSaysSimulated(t *testing.T) {
	info := New(Config{Seed: 42}).Info()
	if !info.Simulated || info.Finite || info.Signed || info.ADCBits != 8 || info.SampleRate != 10e9 ||
		!strings.Contains(info.Identity, "seed 42") {
		t.Errorf("got %+v", info)
	}
}

// An operation is 10⁶ samples, read after the first record, when each read does
// its even share of the work.
func BenchmarkRead(b *testing.B) {
	for _, k := range kernels() {
		b.Run(k.name, func(b *testing.B) {
			l := newLaser(Config{Seed: 1}, k)
			readRecord := func() {
				for samples := 0; samples < defaultRecordSamples; {
					chunk, _ := l.Read(b.Context())
					samples += len(chunk.Codes)
				}
			}
			readRecord()
			for b.Loop() {
				readRecord()
			}
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "MS/s")
		})
	}
}

func BenchmarkFirstRecord(b *testing.B) {
	for b.Loop() {
		l := New(Config{})
		for samples := 0; samples < defaultRecordSamples; {
			chunk, _ := l.Read(b.Context())
			samples += len(chunk.Codes)
		}
	}
}

func BenchmarkFirstChunk(b *testing.B) {
	for b.Loop() {
		_, _ = New(Config{}).Read(b.Context())
	}
}
