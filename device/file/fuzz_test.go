package file

import (
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode"

	"rbglab/internal/format/bitfile"
)

// fuzz feeds variations of the examples whose names have a prefix to Read.
func fuzz(f *testing.F, prefix string, examples []example) {
	for _, e := range examples {
		if strings.HasPrefix(e.name, prefix) {
			f.Add(e.data, uint8(e.options.Channel), uint8(0), false)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, channel, bits uint8, quantize bool) {
		Recognize(data)
		checkSane(t, fromPipe(data, Options{Channel: int(channel % 4), ADCBits: int(bits % 17), Quantize: quantize}))
	})
}

func checkSane(t *testing.T, got reading) {
	text := got.info.Identity + strings.Join(got.info.Notes, "")
	if got.err != nil {
		text += got.err.Error()
	}
	if strings.ContainsFunc(text, unicode.IsControl) {
		t.Errorf("control code in %q", text)
	}
	for _, codes := range got.records {
		if lowest, highest := got.info.Range(); slices.Min(codes) < lowest || slices.Max(codes) > highest {
			t.Errorf("codes outside %d..%d", lowest, highest)
		}
	}
}

func FuzzWAV(f *testing.F) { fuzz(f, "wav", binaryExamples()) }
func FuzzNPY(f *testing.F) { fuzz(f, "npy", binaryExamples()) }
func FuzzISF(f *testing.F) { fuzz(f, "isf", binaryExamples()) }
func FuzzTRC(f *testing.F) { fuzz(f, "trc", binaryExamples()) }
func FuzzBin(f *testing.F) { fuzz(f, "bin", binaryExamples()) }

func FuzzWFM(f *testing.F) { fuzz(f, "wfm", wfmExamples()) }
func FuzzMAT(f *testing.F) { fuzz(f, "", matExamples()) }

func FuzzRohdeSchwarz(f *testing.F) {
	f.Add(rsHeader("FLOAT"), pack(le, uint32(4), uint32(610), voltsOf(signal(610))))
	f.Add(rsHeader("INT8BIT", "NumberOfAcquisitions", "2"), pack(le, uint32(0), uint32(610), bytesOf(signal(1220))))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, header, data []byte) {
		checkSane(t, drain(Open(savePair(t, dir, header, data), Options{})))
	})
}

func FuzzText(f *testing.F) {
	examples := []example{{data: []byte("[1, 2, 3]")}, {data: []byte("t;v\n0,1;\"3,5\"\n0,2;\n0,3;4\n")},
		{data: gzipped([]byte("1\n2\n"))}}
	for _, e := range slices.Concat(vendorExamples(), logExamples(), headerExamples()) {
		examples = append(examples, example{data: e.data[:min(len(e.data), 400)]})
	}
	fuzz(f, "", examples)
}

func FuzzCapture(f *testing.F) {
	data, err := os.ReadFile("testdata/capture-1.npy")
	if err != nil {
		f.Fatal(err)
	}
	fuzz(f, "", []example{{data: data}})
}

// Packages arrays and table are fuzzed from here, for samples and for bits.
func fuzzArrays(f *testing.F, prefix string) {
	for _, e := range arrayExamples() {
		if strings.HasPrefix(e.name, prefix) {
			f.Add(e.data, uint8(0))
		}
	}
	for name, data := range containers(withClocks(rand.New(rand.NewPCG(3, 4)), doubles(signal(40)))) {
		if strings.HasPrefix(strings.ReplaceAll(name, " ", ""), prefix) {
			f.Add(data, uint8(1))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, channel uint8) {
		checkSane(t, fromPipe(data, Options{Channel: int(channel % 4)}))
		_, err := readBits(data, bitfile.Options{Channel: int(channel % 4), SymbolBits: int(channel / 4)})
		checkSane(t, reading{err: err})
	})
}

func FuzzNPYTables(f *testing.F) { fuzzArrays(f, "npy") }
func FuzzNPZ(f *testing.F)       { fuzzArrays(f, "npz") }
func FuzzMAT4(f *testing.F)      { fuzzArrays(f, "mat4") }
