package scpi

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
)

func mapFor(f Family, config Config) *codeMap { return newCodeMap(definition{Family: f}, config) }

func TestCodeMapRecoversCodes(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		bits := rapid.SampledFrom([]int{8, 10, 12}).Draw(t, "bits")
		format := rapid.SampledFrom([]string{"u16le", "i16be"}).Draw(t, "format")
		gain := rapid.SampledFrom([]float64{1, 1, 0.94, 1.0819}).Draw(t, "gain")
		r := mapFor(Family{SampleFormat: format, ADCBits: 12}, Config{})
		lowest, highest := r.rangeOf(bits)
		middle, step := (lowest+highest+1)/2, gain*math.Ldexp(1, 16-bits)

		// The second record swings further than the one that the step is measured on.
		for _, swing := range []int32{40, (highest - middle) * 3 / 4} {
			codes := rapid.SliceOfNDistinct(rapid.Int32Range(middle-swing, middle+swing), 40, 80, rapid.ID).Draw(t, "codes")
			words := make([]int32, len(codes))
			for i, code := range codes {
				words[i] = middle<<(16-bits) + int32(math.Round(float64(code-middle)*step))
			}
			if _, err := r.toCodes(words); err != nil || r.bits != bits {
				t.Fatalf("%d bits: %v", r.bits, err)
			}
			offset := words[0] - codes[0]
			shifted := slices.EqualFunc(words, codes, func(got, want int32) bool { return got == want+offset })
			if offset != 0 && (gain == 1 || offset < -1 || offset > 1) || !shifted {
				t.Fatalf("got %v", words)
			}
		}
	})
}

// TestCodeMapOnARealDHO works a saved trace back to the scope's words, of 1/150000 V each.
func TestCodeMapOnARealDHO(t *testing.T) {
	saved, err := os.ReadFile(testbits.Sample(t, "rigol_dho824.bin"))
	if err != nil {
		t.Fatal(err)
	}
	const points, voltsPerCode = 10000, 1.15418e-4
	volts, words := make([]float32, points), make([]int32, points)
	if _, err := binary.Decode(saved[len(saved)-4*points:], binary.LittleEndian, volts); err != nil {
		t.Fatal(err)
	}
	for i, v := range volts {
		words[i] = 10000 + int32(math.Round(float64(v)*150000))
	}
	r := mapFor(Family{SampleFormat: "u16le", ADCBits: 12}, Config{})
	if _, err := r.toCodes(words); err != nil || r.bits != 12 {
		t.Fatalf("%d bits: %v", r.bits, err)
	}
	for i, v := range volts {
		if want := int32(math.Round(float64(v-volts[0]) / voltsPerCode)); words[i]-words[0] != want {
			t.Fatalf("sample %d is %d codes from the first, want %d", i, words[i]-words[0], want)
		}
	}
}

// TestCodeMapOnARealRTP works a saved trace back to words by the scale that QCoDeS
// uses: 253 × 256 of them span ten divisions, here of 0.4 V.
func TestCodeMapOnARealRTP(t *testing.T) {
	saved, err := os.ReadFile(testbits.Sample(t, "rs_rtp_01.Wfm.bin"))
	if err != nil {
		t.Fatal(err)
	}
	const start, points, voltsPerCode = 8 + 4*38, 4000, 4.0 / 253
	volts := make([]float32, points)
	if _, err := binary.Decode(saved[start:], binary.LittleEndian, volts); err != nil {
		t.Fatal(err)
	}
	var words, want []int32
	for _, v := range volts {
		words = append(words, int32(math.Round(256*float64(v)/voltsPerCode)))
		want = append(want, int32(math.Round(float64(v)/voltsPerCode)))
	}
	family, _ := named("rohde-schwarz-rto")
	m := newCodeMap(family, Config{})
	if _, err := m.toCodes(words); err != nil || m.bits != 8 || !slices.Equal(words, want) {
		t.Errorf("%d-bit codes from %v (%v)", m.bits, words[:8], err)
	}
}

// TestInterpolatedWordsOfAnInfiniiumAreRefused has a periodic trace, whose few
// levels repeat as a converter's do. Magnified, they are as far apart too.
func TestInterpolatedWordsOfAnInfiniiumAreRefused(t *testing.T) {
	saved, err := os.ReadFile(testbits.Sample(t, "infiniium.wfm"))
	if err != nil {
		t.Fatal(err)
	}
	const packedBytes = 1307 // the words end the file, compressed
	packed, err := zlib.NewReader(bytes.NewReader(saved[len(saved)-packedBytes:]))
	if err != nil {
		t.Fatal(err)
	}
	data, _ := io.ReadAll(packed) // the stream has no proper end
	family, _ := named("keysight-infiniium")
	for _, gain := range []int32{1, 7} {
		m := newCodeMap(family, Config{})
		words := m.format.Append(nil, data)
		for i := range words {
			words[i] *= gain
		}
		if _, err := m.toCodes(words); err == nil || len(words) != 15985 {
			t.Errorf("at a gain of %d, %d words pass as %d-bit codes", gain, len(words), m.bits)
		}
	}
}

func TestCodeMapOnQuietAndUnpaddedWords(t *testing.T) {
	flat := []int32{4096, 4096}
	_, err := mapFor(Family{SampleFormat: "i16le", ADCBits: 12}, Config{}).toCodes(flat)
	if err != nil || flat[0] != 256 {
		t.Errorf("a flat line is %v (%v)", flat, err)
	}
	board := Family{SampleFormat: "i16be", ADCBits: 14, Unpadded: true}
	_, err = mapFor(board, Config{}).toCodes([]int32{0, 8192})
	if err == nil || !strings.Contains(err.Error(), "adc_bits") {
		t.Error(err)
	}
	if _, err := mapFor(board, Config{ADCBits: 16}).toCodes([]int32{0, 8192}); err != nil {
		t.Error(err)
	}
}

// FuzzCodeMap checks that words which are accepted become codes of the ADC, in the same order.
func FuzzCodeMap(f *testing.F) {
	f.Add([]byte("\x00\x01\x00\x02\x00\x05\x00\xf0\xff\x7f"), false)
	f.Add([]byte("any old words"), true)
	f.Fuzz(func(t *testing.T, block []byte, quantize bool) {
		r := mapFor(Family{SampleFormat: "i16le", ADCBits: 12, Uneven: len(block)%4 == 0}, Config{Quantize: quantize})
		words := slices.Sorted(slices.Values(r.format.Append([]int32{0}, block)))
		if _, err := r.toCodes(words); err != nil {
			if quantize {
				t.Error(err)
			}
			return
		}
		lowest, highest := r.rangeOf(r.bits)
		if !slices.IsSorted(words) || words[0] < lowest || words[len(words)-1] > highest {
			t.Errorf("%v are no %d-bit codes", words, r.bits)
		}
	})
}

func TestCodeMapFitsCalibratedWordsIntoTheRange(t *testing.T) {
	for _, step := range []float64{205.3, 205} {
		for _, offset := range []float64{-150, -20, 20, 150} {
			m := mapFor(Family{SampleFormat: "i16le", ADCBits: 8}, Config{})
			for _, lowest := range []int32{-60, -128} { // the rail comes only in the second record
				var codes, words []int32
				for code := lowest; code <= 127; code++ {
					codes = append(codes, code)
					words = append(words, int32(math.Round(float64(code)*step+offset)))
				}
				if _, err := m.toCodes(words); err != nil || lowest == -128 && !slices.Equal(words, codes) {
					t.Errorf("step %g, offset %g: codes from %d (%v)", step, offset, words[0], err)
				}
			}
		}
	}
}

// calibratedRecord returns Gaussian codes, and their words in a table whose entries are up to bend steps off a line.
func calibratedRecord(random *rand.Rand, step, bend float64) (codes, words []int32) {
	for range 20_000 {
		code := int32(max(-128, min(127, math.Round(30*random.NormFloat64()))))
		offset := bend * (2*rand.New(rand.NewPCG(uint64(code), 1)).Float64() - 1)
		codes = append(codes, code)
		words = append(words, int32(math.Round((float64(code)+offset)*step)))
	}
	return codes, words
}

func TestCodeMapRecoversUnevenCodesFromTheirOrder(t *testing.T) {
	// Levels 0.4 steps off can look like their neighbours, so a few in the sparse tails are miscounted.
	for bend, allowed := range map[float64]int{0.2: 0, 0.3: 0, 0.4: 100} {
		random := rand.New(rand.NewPCG(1, 2))
		m := mapFor(Family{SampleFormat: "i16le", ADCBits: 8, Uneven: true}, Config{})
		for _, step := range []float64{235.3, 235.3, 235.3, 221.7} { // the vertical scale is changed at the end
			codes, words := calibratedRecord(random, step, bend)
			if _, err := m.toCodes(words); err != nil || m.bits != 8 {
				t.Fatalf("bend %g: %d bits (%v)", bend, m.bits, err)
			}
			offset, wrong := words[slices.Index(codes, 0)], 0
			for i, code := range codes {
				if words[i] != code+offset {
					wrong++
				}
			}
			if wrong > allowed {
				t.Errorf("bend %g, step %g: %d of %d codes are wrong", bend, step, wrong, len(codes))
			}
		}
	}
}

func TestFilteredWordsAreNotTakenForUnevenOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	_, words := calibratedRecord(random, 235.3, 0.2)
	for i := range words[1:] {
		words[i] = (words[i] + words[i+1]) / 2
	}
	// So few words that their gaps are those of a narrow ADC prove nothing either.
	for _, record := range [][]int32{words, words[:150]} {
		m := mapFor(Family{SampleFormat: "i16le", ADCBits: 8, Uneven: true}, Config{})
		if _, err := m.toCodes(slices.Clone(record)); err == nil {
			t.Errorf("%d averaged words pass as %d-bit codes", len(record), m.bits)
		}
	}
}
