package file

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var offered = regexp.MustCompile(`sample_format (\w+)(?: channels (\d+))? \(|adc_bits (\d+)|(quantize)`)

// offers returns the options that a message suggests.
func offers(message string) (all []Options) {
	for _, m := range offered.FindAllStringSubmatch(message, -1) {
		o := Options{Format: m[1], Quantize: m[4] != ""}
		o.Channels, _ = strconv.Atoi(m[2])
		o.ADCBits, _ = strconv.Atoi(m[3])
		all = append(all, o)
	}
	return all
}

func steps(codes []int32) (steps []int32) {
	for i := 1; i < len(codes); i++ {
		steps = append(steps, codes[i]-codes[i-1])
	}
	return steps
}

func TestEveryOfferedFormatGivesTheCodes(t *testing.T) {
	codes := signal(3000)
	quiet := mapped(codes, func(c int32) int32 { return c / 25 })
	spiked := slices.Clone(codes)
	spiked[700] = 20_000
	other := shifted(reversed(codes), 600)
	var three []int32
	for i := range codes {
		three = append(three, codes[i], other[i], 2*other[i])
	}
	for name, c := range map[string]struct {
		data []byte
		want []int32
	}{
		"bytes":        {bytesOf(codes), codes},
		"signed bytes": {bytesOf(shifted(codes, -128)), codes},
		"words":        {pack(le, words(codes, 1, 1900)), codes},
		"padded words": {pack(le, words(codes, 256, 0)), codes},
		"big-endian":   {pack(be, words(codes, 1, -100)), codes},
		"float32":      {pack(le, voltsOf(codes)), codes},
		"quiet float32": {pack(le, mapped(quiet, func(c int32) float32 { return 2.46945 + 0.0078042*float32(c) })),
			quiet},
		"float64":         {pack(le, doubles(codes)), codes},
		"float64 of ints": {pack(le, mapped(codes, func(c int32) float64 { return float64(c) })), codes},
		"one spike":       {pack(le, words(spiked, 1, 1900)), spiked},
		"three channels":  {pack(le, words(three, 1, 1000)), codes},
		"four channels": {pack(le, words(interleaved(interleaved(codes, other), shifted(interleaved(other, other), 900)),
			1, 1000)), codes},
		"two channels": {pack(le, words(interleaved(codes, shifted(reversed(codes), 600)), 1, 1000)), codes},
	} {
		refusal := fmt.Sprint(fromPipe(c.data, Options{}).err)
		if len(offers(refusal)) == 0 {
			t.Errorf("%s: nothing is offered: %s", name, refusal)
		}
		for _, o := range offers(refusal) {
			got := fromPipe(c.data, o)
			if got.err != nil || !slices.Equal(steps(slices.Concat(got.records...)), steps(c.want)) {
				t.Errorf("%s: %+v gives other codes (%v): %s", name, o, got.err, refusal)
			}
			if strings.Contains(fmt.Sprint(got.info.Notes), "sample_format") {
				t.Errorf("%s: %+v is then doubted: %q", name, o, got.info.Notes)
			}
		}
	}
}

func TestAWrongFormatIsDoubted(t *testing.T) {
	codes := signal(3000)
	for want, got := range map[string]reading{
		"look signed: try sample_format i8": fromPipe(bytesOf(shifted(codes, -110)), Options{Format: "u8"}),
		"try sample_format u16le (":         fromPipe(pack(le, words(codes, 1, 1900)), Options{Format: "u8"}),
		"try sample_format f32le": fromPipe(pack(le,
			mapped(codes, func(c int32) float32 { return 2.46945 + 0.0078042*float32(c/25) })),
			Options{Format: "f64le"}),
	} {
		if notes := strings.Join(got.info.Notes, "\n"); !strings.Contains(notes, want) {
			t.Errorf("got %q, %v; want %q", notes, got.err, want)
		}
	}
}

func TestPaddedBytesAreNotDoubted(t *testing.T) {
	got := fromPipe(bytesOf(mapped(signal(3000), func(c int32) int32 { return c & 15 << 4 })), Options{Format: "u8"})
	if got.err != nil || strings.Contains(fmt.Sprint(got.info.Notes), "sample_format") {
		t.Error(got.info.Notes, got.err)
	}
}

func TestAnUnknownHeaderIsNotPassedOver(t *testing.T) {
	data := append(make([]byte, 2048), bytesOf(signal(1000))...)
	check(t,
		example{name: "no format", data: data, refusal: "seems to have a header"},
		example{name: "as bytes", data: data, options: Options{Format: "u8"}, note: "seems to start with a header",
			want: one(append(make([]int32, 2048), signal(1000)...))},
	)
}

func TestRoundingIsOfferedOnlyIfItKeepsTheSignal(t *testing.T) {
	var smooth []byte
	for i := range 3000 {
		smooth = fmt.Appendf(smooth, "%.9f\n", math.Sin(float64(i*i)))
	}
	if all := offers(fmt.Sprint(fromPipe(smooth, Options{}).err)); len(all) != 1 ||
		fromPipe(smooth, all[0]).err != nil {
		t.Errorf("offered %+v", all)
	}
	for sample, data := range map[string][]byte{
		"sample 3001": append(smooth, "250.5\n0.25\n"...),
		"sample 301":  append(printed("", "%[4]d\n", shifted(signal(300), 2800)), "250111\n2900\n"...),
	} {
		if refusal := fmt.Sprint(fromPipe(data, Options{}).err); len(offers(refusal)) > 0 ||
			!strings.Contains(refusal, sample) {
			t.Errorf("got %s, want %s and no offer", refusal, sample)
		}
	}
}
