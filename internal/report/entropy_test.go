package report

import (
	"os"
	"slices"
	"strings"
	"testing"

	"rbglab/device"
	"rbglab/extractor"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
)

func assessed(t *testing.T, sampleRate float64, records ...[]int32) assess.EntropyResult {
	info := device.Info{Name: "codes", ADCBits: 8, SampleRate: sampleRate, Simulated: true}
	settings := extractor.DefaultSettings()
	return assess.EntropyResult{
		Origin:   acquire.Origin{Name: info.Name, Simulated: new(true), Device: &info, Extractor: &settings},
		Entropy:  testbits.Must(assess.Records(t.Context(), records, info, assess.Options{Output: &settings})),
		Dynamics: assess.MeasureDynamics(records, sampleRate),
	}
}

func randomCodes(samples int) (codes []int32) {
	for _, code := range testbits.Bytes("codes", samples) {
		codes = append(codes, int32(code))
	}
	return codes
}

func TestEntropyJSONKeepsTheFieldsOfFormatOne(t *testing.T) {
	r := OfEntropy(assessed(t, 1e9, slices.Repeat(randomCodes(300), 10)))
	now := fieldsOf(t, []byte(render(t, r, ".json")))
	for field := range fieldsOf(t, testbits.Must(os.ReadFile("testdata/entropy-1.json"))) {
		if !now[field] {
			t.Errorf("%s is gone", field)
		}
	}
}

func TestALoopIsNamedWithItsPlace(t *testing.T) {
	codes := randomCodes(3000)
	r := assessed(t, 0, append(codes, codes[1000:1500]...))
	if got := Binding(r.Entropy, Flags); !strings.Contains(got, "500 samples from sample 1001 come again at 3001") {
		t.Error(got)
	}
}

func TestQuantity(t *testing.T) {
	for value, want := range map[float64]string{0: "0 s", 1.5e-9: "1.5 ns", 999.7e-9: "1 µs", 4.243e9: "4.24 Gs"} {
		if got := Quantity(value, "s"); got != want {
			t.Errorf("%g: got %q, want %q", value, got, want)
		}
	}
}

func TestAConstantInputIsExplainedOnce(t *testing.T) {
	text := strings.Join(entropyFindings(assessed(t, 0, make([]int32, 5000))), "\n")
	if strings.Count(text, "left out") != 1 || !strings.Contains(text, "Delay signature: none.") {
		t.Errorf("got %s", text)
	}
}
