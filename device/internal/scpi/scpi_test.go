package scpi

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/BurntSushi/toml"
	"pgregory.net/rapid"

	"rbglab/internal/testbits"
)

func TestBuiltInFamiliesAreValidAndHarmless(t *testing.T) {
	harmful := regexp.MustCompile(`(?i)RST|FACT|AUTOSET|AUTOSC|VDIV|OFST|(CH|CHAN|C)\{channel\}:(SCAL|OFFS|POS|COUP|PROB|RANG|BW)`)
	for _, f := range builtIn() {
		if err := f.Validate(); err != nil || f.Match == "" || f.Vendor == "" || len(f.Resume) == 0 {
			t.Errorf("%s: %v", f.Name, err)
		}
		if command := harmful.FindString(strings.ReplaceAll(fmt.Sprint(f), "{first}", "")); command != "" {
			t.Errorf("%s sends %s", f.Name, command)
		}
	}
}

func TestEachModelHasOneFamily(t *testing.T) {
	for want, models := range map[string]string{
		"rigol-ds1000z":          "RIGOL TECHNOLOGIES,DS1054Z|Rigol Technologies,MSO1104Z-S|RIGOL TECHNOLOGIES,DS1202Z-E",
		"rigol-mso5000":          "RIGOL TECHNOLOGIES,MSO5354",
		"rigol-dho":              "RIGOL TECHNOLOGIES,DHO924S|RIGOL TECHNOLOGIES,DHO4804",
		"keysight-infiniivision": "AGILENT TECHNOLOGIES,MSO-X 3054A|KEYSIGHT TECHNOLOGIES,DSOX1204G|AGILENT TECHNOLOGIES,MSO7104B|KEYSIGHT TECHNOLOGIES,EDUX1052A",
		"keysight-infiniium":     "KEYSIGHT TECHNOLOGIES,MSO9104A|Agilent Technologies,DSO91304A|Agilent Technologies,DSOX92004A|KEYSIGHT TECHNOLOGIES,UXR0334A|Agilent Technologies,DSO81204B",
		"tektronix-tds":          "TEKTRONIX,TDS 2024C|TEKTRONIX,TDS 220|TEKTRONIX,TDS 784D|TEKTRONIX,TDS 3054B|TEKTRONIX,TBS 1052B",
		"tektronix-dpo":          "TEKTRONIX,DPO71254C|TEKTRONIX,MSO4104|TEKTRONIX,MDO34|TEKTRONIX,TDS7404|TEKTRONIX,MSO5204B",
		"tektronix-mso":          "TEKTRONIX,MSO58LP|TEKTRONIX,MSO64B",
		"siglent-sds1000":        "Siglent Technologies,SDS1104X-E|SIGLENT,SDS2304X|Siglent Technologies,SDS1104X-U",
		"siglent-sds2000":        "Siglent Technologies,SDS2354X Plus|Siglent Technologies,SDS5104X|Siglent Technologies,SDS6204A",
		"siglent-hd":             "Siglent Technologies,SDS1204X HD|Siglent Technologies,SDS2354X HD|Siglent Technologies,SDS6204 H12 Pro",
		"lecroy":                 "LECROY,HDO6104",
		"redpitaya":              "REDPITAYA,INSTR2020",
		"":                       "RIGOL TECHNOLOGIES,DS1102E|RIGOL TECHNOLOGIES,DP832|KEYSIGHT TECHNOLOGIES,34461A|TEKTRONIX,AFG3102|Siglent Technologies,SDG2042X",
	} {
		for model := range strings.SplitSeq(models, "|") {
			var names []string
			for _, f := range builtIn() {
				if f.matches(model + ",0,1.0") {
					names = append(names, f.Name)
				}
			}
			if got := strings.Join(names, " "); got != want {
				t.Errorf("%s is %q, want %q", model, got, want)
			}
		}
	}
}

func decodeFamily(text string) (f Family, err error) {
	if err := toml.Unmarshal([]byte(text), &f); err != nil {
		return f, err
	}
	return f, f.Validate()
}

func TestValidateNamesTheKey(t *testing.T) {
	for line, want := range map[string]string{
		`match = "("`:              "match",
		`terminator = ";"`:         "terminator",
		`sample_format = "f32"`:    "sample_format",
		`adc_bits = 17`:            "adc_bits 17",
		`data = "WF"`:              "data is not a query",
		`page = 100`:               "put {first}",
		`select = ["N {count}"]`:   "points is missing",
		`ready = ["INR?"]`:         `ready "INR?" is not a condition`,
		`plain = ["M? & x = 1"]`:   "plain",
		`rate = "1 / fast"`:        "is not a formula",
		`arm = ["A\nB"]`:           "one line",
		`setup = ["SRC {chan}"]`:   "setup has the unknown placeholder {chan}",
		`resume = ["GO {points}"]`: "unknown placeholder",
	} {
		if _, err := decodeFamily("base = 'lecroy'\n" + line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", line, err, want)
		}
	}
	if _, err := decodeFamily(`base = "rigol"`); err == nil || !strings.Contains(err.Error(), "rigol-dho") {
		t.Error(err)
	}
}

func TestNumbers(t *testing.T) {
	for reply, want := range map[string]float64{
		"+2.5E+08": 2.5e8, "14M": 14e6, "1.00GSa/s": 1e9, "SANU 7.00E+03pts": 7000, ":WFMPRE:XINCR 4.0E-9": 4e-9,
		`"HORIZ_INTERVAL     : 5.0000e-11  "`: 5e-11, "AUTO": 0, "9.9E+37": 0, "nan": 0, "": 0, "1,2": 0, "5m": 0,
	} {
		if got, ok := number(reply); ok != (want != 0) || ok && got != want {
			t.Errorf("%q is %g, want %g", reply, got, want)
		}
	}
	if got := short(14000) + " " + short(1_400_000); got != "14K 1.4M" {
		t.Error(got)
	}
}

// FuzzFamily checks that whatever passes as a family can be evaluated, with any reply.
func FuzzFamily(f *testing.F) {
	for _, family := range builtIn() {
		text, _ := toml.Marshal(family)
		f.Add(string(text), "+1.5E+3")
	}
	f.Fuzz(func(t *testing.T, text, reply string) {
		family, err := decodeFamily(text)
		if err != nil {
			return
		}
		for _, line := range slices.Concat(family.Shown, family.Ready, family.Plain) {
			c, err := parseCondition(line)
			if err != nil {
				t.Fatal(err)
			}
			c.holds(reply)
		}
		for _, line := range []string{family.Points, family.Rate} {
			formula, _ := parseFormula(line)
			if x, err := formula.evaluate(func(string) (string, error) { return reply, nil }); err != nil || !(x >= 0) || math.IsInf(x, 0) {
				t.Errorf("%q is %g (%v)", line, x, err)
			}
		}
	})
}

func TestBlocksHoldAnyBytesAndSplitAnywhere(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		payload := rapid.SliceOfN(rapid.SampledFrom([]byte("\n\r#\x11\x13\x00\xff9")), 1, 9).Draw(t, "payload")
		header := "#0"
		if digits := rapid.IntRange(0, 9).Draw(t, "digits"); digits > 0 {
			header = fmt.Sprintf("#%d%0*d", digits, digits, len(payload))
		}
		prefix := rapid.SampledFrom([]string{"", "\n", ":CURVE ", "C1:WF DAT2,"}).Draw(t, "prefix")
		end := rapid.SampledFrom([]string{"\n", "\r", "\r\n", "\n\r", "\n\n"}).Draw(t, "end")
		r := bufio.NewReader(iotest.OneByteReader(strings.NewReader(prefix + header + string(payload) + end + "next" + end)))

		block, err := readBlock(r, nil, len(payload))
		if err != nil || !bytes.Equal(block, payload) || readBlockEnd(r) != nil {
			t.Fatalf("got %q (%v)", block, err)
		}
		if line, err := readLine(r); line != "next" {
			t.Fatalf("then %q (%v)", line, err)
		}
	})
}

func FuzzReply(f *testing.F) {
	for _, reply := range []string{"#15hello\n", "DAT2,#9000000002ab\n\n", "#0\r\n", "#9268435456abc", "#2-1", "RIGOL,\x1b[2J\n"} {
		f.Add([]byte(reply))
	}
	f.Fuzz(func(t *testing.T, reply []byte) {
		line, lineErr := readLine(bufio.NewReader(bytes.NewReader(reply)))
		block, blockErr := readBlock(bufio.NewReader(bytes.NewReader(reply)), nil, 0)
		if shown := fmt.Sprint(line, lineErr, blockErr); strings.ContainsFunc(shown, notText) {
			t.Errorf("%q could reach a terminal", shown)
		}
		if !bytes.Contains(reply, block) || cap(block) > 2*len(reply)+16 {
			t.Errorf("a block of %d bytes in %d came of %d", len(block), cap(block), len(reply))
		}
	})
}

func TestCodeMapRecoversCodes(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		bits := rapid.SampledFrom([]int{8, 10, 12}).Draw(t, "bits")
		format := rapid.SampledFrom([]string{"u16le", "i16be"}).Draw(t, "format")
		gain := rapid.SampledFrom([]float64{1, 1, 0.94, 1.0819}).Draw(t, "gain")
		r := newCodeMap(Family{SampleFormat: format, ADCBits: 12}, Config{})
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
			if offset != 0 && (gain == 1 || offset < -1 || offset > 1) || !slices.EqualFunc(words, codes, func(got, want int32) bool { return got == want+offset }) {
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
	r := newCodeMap(Family{SampleFormat: "u16le", ADCBits: 12}, Config{})
	if _, err := r.toCodes(words); err != nil || r.bits != 12 {
		t.Fatalf("%d bits: %v", r.bits, err)
	}
	for i, v := range volts {
		if want := int32(math.Round(float64(v-volts[0]) / voltsPerCode)); words[i]-words[0] != want {
			t.Fatalf("sample %d is %d codes from the first, want %d", i, words[i]-words[0], want)
		}
	}
}

func TestCodeMapOnQuietAndUnpaddedWords(t *testing.T) {
	flat := []int32{4096, 4096}
	if _, err := newCodeMap(Family{SampleFormat: "i16le", ADCBits: 12}, Config{}).toCodes(flat); err != nil || flat[0] != 256 {
		t.Errorf("a flat line is %v (%v)", flat, err)
	}
	board := Family{SampleFormat: "i16be", ADCBits: 14, Unpadded: true}
	if _, err := newCodeMap(board, Config{}).toCodes([]int32{0, 8192}); err == nil || !strings.Contains(err.Error(), "adc_bits") {
		t.Error(err)
	}
	if _, err := newCodeMap(board, Config{ADCBits: 16}).toCodes([]int32{0, 8192}); err != nil {
		t.Error(err)
	}
}

// FuzzCodeMap checks that words which are accepted become codes of the ADC, in the same order.
func FuzzCodeMap(f *testing.F) {
	f.Add([]byte("\x00\x01\x00\x02\x00\x05\x00\xf0\xff\x7f"), false)
	f.Add([]byte("any old words"), true)
	f.Fuzz(func(t *testing.T, block []byte, quantize bool) {
		r := newCodeMap(Family{SampleFormat: "i16le", ADCBits: 12}, Config{Quantize: quantize})
		words := slices.Sorted(slices.Values(r.format.Append([]int32{0}, block)))
		if _, err := r.toCodes(words); err != nil {
			if quantize {
				t.Error(err)
			}
			return
		}
		if lowest, highest := r.rangeOf(r.bits); !slices.IsSorted(words) || words[0] < lowest || words[len(words)-1] > highest {
			t.Errorf("%v are no %d-bit codes", words, r.bits)
		}
	})
}
