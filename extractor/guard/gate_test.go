package guard

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"rbglab/internal/base/testbits"
)

// handedOn marks the samples of a source that a guard hands on, and checks that they are the source's own.
func handedOn(t *testing.T, records ...[]int32) (handed []bool, err error) {
	t.Helper()
	source := slices.Concat(records...)
	handed = make([]bool, len(source))
	g := New(configOf(8192, records...))
	for given := 0; ; {
		codes, _, err := g.Read(t.Context())
		if err != nil {
			return handed, err
		}
		at := given + int(g.LeftOut())
		if !slices.Equal(codes, source[at:at+len(codes)]) {
			t.Fatalf("the codes from sample %d on are not the source's", at)
		}
		copy(handed[at:], slices.Repeat([]bool{true}, len(codes)))
		given += len(codes)
	}
}

func TestNothingOfTheDarkIsHandedOn(t *testing.T) {
	const margin = 1024
	for _, c := range []struct {
		sigma  float64 // against 28
		length int
		ends   bool   // the source ends in the dark
		check  string // that stops the guard
	}{
		{0, 64, false, "dropout"},
		{1.5, 32, false, ""},
		{1.5, 128, true, ""},
		{1.5, longestDark - 200, false, ""},
		{1.5, longestDark + 200, false, "dropout"},
		{5, 80, false, ""},
		{5, windowSamples, true, "dropout"},
		{12, 300, false, ""},
		{12, 10_000, false, ""},
		{12, 10_000, true, "dropout"},
	} {
		for _, at := range []int{20_007, windowSamples - 1} {
			codes := slices.Concat(bright[:at], noise(2, c.length, c.sigma))
			if !c.ends {
				codes = append(codes, bright[at:at+5000]...)
			}
			handed, err := handedOn(t, codes)
			fault, stopped := errors.AsType[*Fault](err)
			if stopped != (c.check != "") || stopped && fault.Check != c.check {
				t.Errorf("%+v at %d: %v", c, at, err)
			}
			if slices.Contains(handed[at:at+c.length], true) || slices.Contains(handed[:at-margin], false) {
				t.Errorf("%+v at %d: the first sample left out is %d, or a dark one is not", c, at, slices.Index(handed, false))
			}
			if !c.ends && slices.Contains(handed[at+c.length+margin:], stopped) {
				t.Errorf("%+v at %d: the samples after the dark are treated wrongly", c, at)
			}
		}
	}
	expectFault(t, "dark at first", configOf(8192, slices.Concat(noise(2, 5000, 6), bright[:5000])), "dropout", 0, 0)
	expectFault(t, "mostly dark", configOf(8192, slices.Concat(bright[:3000], noise(2, 60_000, 5))), "dropout", 2500, 3000)
}

func TestSlowALiveSourceThatStaysWeakIsGivenUp(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	codes := slices.Concat(bright[:windowSamples], noise(2, longestLull+gateStep, 12), bright[:5000])
	expectFault(t, "weak", configOf(8192, codes), "dropout", windowSamples-1024, windowSamples)
}

func TestHealthySignalsOfChangingPowerAreNotStopped(t *testing.T) {
	for name, gain := range map[string]func(i int) float64{
		"chaos for a third of each round trip at first": func(i int) float64 {
			if i < 30_000 && i%1000 > 350 {
				return 0.05
			}
			return 1
		},
		"rare bursts": func(i int) float64 {
			if i%50_000 > 48_000 {
				return 1
			}
			return 0.2
		},
		"deep swings": func(i int) float64 { return 0.65 + 0.35*math.Cos(float64(i)/5000) },
		"heavy tails": func(i int) float64 { return 0.1 * math.Exp(float64(bright[len(bright)-1-i]-128)/40) },
	} {
		codes := slices.Clone(bright[:2*windowSamples])
		for i, code := range codes {
			codes[i] = min(max(128+int32(math.Round(gain(i)*float64(code-128))), 0), 255)
		}
		handed, err := handedOn(t, codes)
		share := float64(len(slices.DeleteFunc(handed, func(b bool) bool { return !b }))) / float64(len(codes))
		if !errors.Is(err, io.EOF) || share < 0.5 {
			t.Errorf("%s: %.2f of the samples, and then %v", name, share, err)
		}
	}
}

func TestARecordThatBeginsInALullStillBegins(t *testing.T) {
	second := slices.Concat(noise(2, 500, 1.5), bright[20_000:40_000])
	records, err := drain(configOf(8192, bright[:20_000], second))
	if len(records) != 2 || !slices.Equal(records[1], second[len(second)-len(records[1]):]) {
		t.Errorf("%d records and %v", len(records), err)
	}
}

func TestAReplayIsPlacedInTheSource(t *testing.T) {
	codes := slices.Concat(bright[:5000], noise(2, 3000, 1.5), bright[5000:30_000], bright[10_000:30_000])
	_, err := drain(configOf(8192, codes))
	var length, second, first int
	_, detail, _ := strings.Cut(err.Error(), ": ")
	const wording = "the %d codes from sample %d on repeat those from sample %d"
	testbits.Must(fmt.Sscanf(detail, wording, &length, &second, &first))
	if first == second || !slices.Equal(codes[first:][:length], codes[second:][:length]) {
		t.Error(err)
	}
}

// slowNoise is oversampled: its steps are hardly twice those of its detector's noise.
func slowNoise(seed uint64, samples int) []int32 {
	const smoothing = 16
	fast := noise(seed, samples+smoothing, 28)
	codes := noise(seed+100, samples, 4)
	for i := range codes {
		var sum int32
		for _, code := range fast[i : i+smoothing] {
			sum += code - 128
		}
		codes[i] += sum / 5
	}
	return codes
}

func TestASlowSignalThatGoesDarkIsStopped(t *testing.T) {
	const at = 100_000
	if _, err := drain(configOf(8192, slowNoise(1, 3*at))); !errors.Is(err, io.EOF) {
		t.Errorf("without a dropout: %v", err)
	}
	codes := slices.Concat(slowNoise(1, at), noise(2, 5000, 4), slowNoise(3, at))
	expectFault(t, "dark for a bit", configOf(8192, codes), "dropout", at-2*maxStretch, at)
}

func TestAFadeIsCutWhereItBegins(t *testing.T) {
	const at, length = 100_000, 20_000
	codes := slices.Clone(bright[:at+length])
	for i, code := range codes[at:] {
		codes[at+i] = 128 + (code-128)*int32(length-i)/length
	}
	expectFault(t, "a fade", configOf(8192, codes), "dropout", at, at+length*3/10)
}
