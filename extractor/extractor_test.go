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
		e, err := New(Settings{order, lsbs}, 8)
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
		e, err := New(s, adc.Bits)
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
		output := obviousBits(records, s)
		want := make([]byte, len(output)/8)
		for i, bit := range output[:8*len(want)] {
			want[i/8] |= bit << (7 - i%8)
		}
		if !bytes.Equal(got, want) {
			t.Fatalf("got %x, want %x", got, want)
		}
	})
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
		{Settings{0, 1}, 1, ""},
		{Settings{3, 11}, 8, ""},
		{Settings{24, 32}, 16, ""},
		{Settings{3, 12}, 8, "use 1 to 11"},
		{Settings{24, 33}, 16, "use 1 to 32"},
		{Settings{3, 0}, 8, "use 1 to 11"},
		{Settings{-1, 5}, 8, "use 0 to 24"},
		{Settings{25, 5}, 8, "use 0 to 24"},
		{Settings{3, 1}, 0, "use 1 to 16 bits"},
		{Settings{3, 5}, 17, "use 1 to 16 bits"},
	} {
		_, err := New(c.s, c.adcBits)
		if (err == nil) != (c.want == "") || err != nil && !strings.HasSuffix(err.Error(), c.want) {
			t.Errorf("%+v on %d bits: got %v, want %q", c.s, c.adcBits, err, c.want)
		}
	}
}

func TestErrorsNameTheirSetting(t *testing.T) {
	for s, want := range map[Settings]string{{25, 5}: "order", {3, 0}: "lsbs", {3, 20}: "lsbs", {3, 40}: "lsbs"} {
		for _, err := range []error{s.Validate(8), s.ValidateForAnyADC()} {
			named, ok := errors.AsType[*SettingError](err)
			if !ok || string(named.Setting) != want || strings.Contains(err.Error(), "16") {
				t.Errorf("%+v: got %v, want an error about %s that quotes no 16-bit ADC", s, err, want)
			}
		}
	}
	if err := (Settings{3, 19}).ValidateForAnyADC(); err != nil {
		t.Errorf("what a 16-bit ADC allows is refused: %v", err)
	}
}

func BenchmarkAppend(b *testing.B) {
	codes := noise(8192, 100, 28)
	for _, s := range []Settings{{3, 5}, {0, 8}, {1, 1}, {4, 11}, {16, 15}, {24, 32}} {
		b.Run(fmt.Sprintf("order=%d,lsbs=%d", s.Order, s.LSBs), func(b *testing.B) {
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
		{"Analyze/order=24", func() { Analyze(records, eightBit, Settings{24, 32}) }},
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
