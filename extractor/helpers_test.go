package extractor

import (
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
)

var eightBit = ADC{Bits: 8}

// digitized rounds and clips a signal as an unsigned ADC does.
func digitized(adcBits, samples int, signal func(t float64) float64) []int32 {
	codes := make([]int32, samples)
	for t := range codes {
		codes[t] = int32(min(max(math.Round(signal(float64(t))), 0), float64(int(1)<<adcBits-1)))
	}
	return codes
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// noise returns 8-bit codes of white Gaussian noise.
func noise(samples int, mean, sigma float64) []int32 {
	random := seeded(1)
	return digitized(8, samples, func(float64) float64 { return mean + sigma*random.NormFloat64() })
}

// sine returns 8-bit codes of a large tone with some noise.
func sine(samples int, cyclesPerSample, sigma float64) []int32 {
	random := seeded(1)
	return digitized(8, samples, func(t float64) float64 {
		return 128 + 100*math.Sin(2*math.Pi*cyclesPerSample*t) + sigma*random.NormFloat64()
	})
}

func uniform(seed uint64, samples, adcBits int) []int32 {
	random := seeded(seed)
	return digitized(adcBits, samples, func(float64) float64 { return float64(random.IntN(1 << adcBits)) })
}

func mapped(codes []int32, change func(int32) int32) []int32 {
	changed := make([]int32, len(codes))
	for i, code := range codes {
		changed[i] = change(code)
	}
	return changed
}

func recordedLaser(t *testing.T) (codes []int32) {
	data, err := os.ReadFile(testbits.Sample(t, "santafe_laser.u8"))
	if err != nil {
		t.Fatal(err)
	}
	for _, code := range data {
		codes = append(codes, int32(code))
	}
	return codes
}

// drawWindow draws an ADC, valid settings and records from empty to several
// tiles long, and from constant to full scale.
func drawWindow(t *rapid.T) (records [][]int32, adc ADC, s Settings) {
	adc = ADC{Bits: rapid.IntRange(1, maxADCBits).Draw(t, "bits"), Signed: rapid.Bool().Draw(t, "signed")}
	s.Order = rapid.IntRange(0, MaxOrder).Draw(t, "order")
	s.LSBs = rapid.IntRange(1, MaxLSBs(adc.Bits, s.Order)).Draw(t, "lsbs")
	length := rapid.OneOf(
		rapid.IntRange(0, 40), rapid.IntRange(tileSamples-2, tileSamples+30), rapid.IntRange(0, 3*tileSamples))
	signalBits := adc.Bits - rapid.IntRange(0, adc.Bits).Draw(t, "idle bits")
	for i, samples := range rapid.SliceOfN(length, 0, 3).Draw(t, "lengths") {
		codes := uniform(uint64(i), samples, signalBits)
		records = append(records, mapped(codes, func(level int32) int32 { return level + int32(adc.lowest()) }))
	}
	return records, adc, s
}

func obviousDerivative(record []int32, order int) (values []int64) {
	for _, code := range record {
		values = append(values, int64(code))
	}
	for range order {
		var next []int64
		for t := 1; t < len(values); t++ {
			next = append(next, values[t]-values[t-1])
		}
		values = next
	}
	return values
}

// obviousBits returns the output, one bit in each byte.
func obviousBits(records [][]int32, s Settings) (output []byte) {
	for _, record := range records {
		for _, value := range obviousDerivative(record, s.Order) {
			for bit := s.LSBs - 1; bit >= 0; bit-- {
				output = append(output, byte(value>>bit&1))
			}
		}
	}
	return output
}
