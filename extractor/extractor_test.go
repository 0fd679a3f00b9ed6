package extractor

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
)

func TestReferenceVectors(t *testing.T) {
	codes := recordedLaser(t)
	_, lines := testbits.Table(t, "testdata/extractor.tsv")
	for _, line := range lines {
		order, _ := strconv.Atoi(line[0])
		lsbs, _ := strconv.Atoi(line[1])
		e, err := New(Settings{Order: order, LSBs: lsbs}, 8)
		if err != nil {
			t.Fatal(err)
		}
		output := e.Append(nil, codes)
		got := fmt.Sprintf("%d %x %x", 8*len(output)+int(e.packer.pendingBits), output[:8], sha256.Sum256(output))
		if want := strings.Join(line[2:], " "); got != want {
			t.Errorf("order %d, %d LSBs: got %s, want %s", order, lsbs, got, want)
		}
	}
}

func TestAnyCuttingGivesTheObviousBits(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		records, adc, s := drawWindow(t)
		checkAnyCutting(t, records, adc, s, obviousBits(records, s))
	})
}

// checkAnyCutting extracts records in pieces of drawn lengths, and expects the output, given as one bit in each byte.
func checkAnyCutting(t *rapid.T, records [][]int32, adc ADC, s Settings, output []byte) {
	e, err := NewFor(s, adc)
	if err != nil {
		t.Fatal(err)
	}
	longestCut := rapid.SampledFrom([]int{2, 30, 4 * tileSamples}).Draw(t, "longest cut")
	random := seeded(1)
	var got []byte
	for _, record := range records {
		e.Restart()
		for len(record) > 0 {
			n := min(len(record), random.IntN(longestCut))
			got, record = e.Append(got, record[:n]), record[n:]
		}
	}
	got = append(got, e.packer.partialByte())
	want := make([]byte, len(output)/8+1)
	for i, bit := range output {
		want[i/8] |= bit << (7 - i%8)
	}
	if !bytes.Equal(got, want) {
		t.Fatalf("got %x, want %x", got, want)
	}
}

func TestKernelsEqualThePlainOnes(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.Int32(), 100, 100).Draw(t, "values")[:rapid.IntRange(0, 100).Draw(t, "length")]
		order := rapid.IntRange(0, MaxOrder).Draw(t, "order")
		got := differentiate(slices.Clone(values), order)
		if want := differentiatePlain(slices.Clone(values), order); !slices.Equal(got, want) {
			t.Errorf("derivative %v, want %v", got, want)
		}
		values = values[:len(values)-len(values)%joinMultiple]
		width := rapid.UintRange(1, maxValueBits/2).Draw(t, "width")
		if got, want := join(slices.Clone(values), width), joinPlain(values, width); !slices.Equal(got, want) {
			t.Errorf("joined %v, want %v", got, want)
		}
	})
}

func TestValidate(t *testing.T) {
	for _, c := range []struct {
		s       Settings
		adcBits int
		want    string
	}{
		{Settings{Order: 0, LSBs: 1}, 1, ""},
		{Settings{Order: 3, LSBs: 11}, 8, ""},
		{Settings{Order: 24, LSBs: 32}, 16, ""},
		{Settings{Order: 3, LSBs: 12}, 8, "use 1 to 11"},
		{Settings{Order: 24, LSBs: 33}, 16, "use 1 to 32"},
		{Settings{Order: 3, LSBs: 0}, 8, "use 1 to 11"},
		{Settings{Order: -1, LSBs: 5}, 8, "use 0 to 24"},
		{Settings{Order: 25, LSBs: 5}, 8, "use 0 to 24"},
		{Settings{Order: 3, LSBs: 1}, 0, "use 1 to 16 bits"},
		{Settings{Order: 3, LSBs: 5}, 17, "use 1 to 16 bits"},
	} {
		_, err := New(c.s, c.adcBits)
		if (err == nil) != (c.want == "") || err != nil && !strings.HasSuffix(err.Error(), c.want) {
			t.Errorf("%+v on %d bits: got %v, want %q", c.s, c.adcBits, err, c.want)
		}
	}
}

func TestErrorsNameTheirSetting(t *testing.T) {
	for s, want := range map[Settings]string{
		{Order: 25, LSBs: 5}: "order", {Order: 3}: "lsbs", {Order: 3, LSBs: 20}: "lsbs", {Order: 3, LSBs: 40}: "lsbs",
	} {
		for _, err := range []error{s.Validate(8), s.ValidateForAnyADC()} {
			named, ok := errors.AsType[*SettingError](err)
			if !ok || string(named.Setting) != want || strings.Contains(err.Error(), "16") {
				t.Errorf("%+v: got %v, want an error about %s that quotes no 16-bit ADC", s, err, want)
			}
		}
	}
	if err := (Settings{Order: 3, LSBs: 19}).ValidateForAnyADC(); err != nil {
		t.Errorf("what a 16-bit ADC allows is refused: %v", err)
	}
}

func BenchmarkAppend(b *testing.B) {
	codes := noise(8192, 100, 28)
	for _, s := range []Settings{
		{Order: 3, LSBs: 5}, {LSBs: 8}, {Order: 1, LSBs: 1}, {Order: 4, LSBs: 11}, {Order: 16, LSBs: 15},
		{Order: 24, LSBs: 32}, {Method: XOR, LSBs: 4}, {Method: XOR, LSBs: 8, Reverse: true},
	} {
		b.Run(fmt.Sprintf("%v,order=%d,lsbs=%d", s.Method, s.Order, s.LSBs), func(b *testing.B) {
			e, _ := New(s, 8)
			var output []byte
			for b.Loop() {
				output = e.Append(output[:0], codes)
			}
			b.ReportMetric(float64(b.N*len(codes))/1e6/b.Elapsed().Seconds(), "MS/s")
		})
	}
}

// BenchmarkWindow times what looks at a window, on 262144 samples.
func BenchmarkWindow(b *testing.B) {
	records := [][]int32{noise(1<<18, 100, 28)}
	for _, c := range []struct {
		name string
		run  func()
	}{
		{"Analyze", func() { Analyze(records, eightBit, DefaultSettings()) }},
		{"Analyze/order=24", func() { Analyze(records, eightBit, Settings{Order: 24, LSBs: 32}) }},
		{"Flatness", func() { Flatness(records, eightBit) }},
		{"Recommend", func() { Recommend(records, eightBit) }},
		{"Diagnose", func() { Diagnose(records, eightBit) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.run()
			}
		})
	}
}
