package profiles

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rbglab/extractor"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

func TestMethodsAreReadAndWritten(t *testing.T) {
	for table, want := range map[string]extractor.Settings{
		"method = 'derivative'": {Order: 3, LSBs: 5},
		"method = 'XOR'\nxor_delay = 9\nreverse = true\nlsbs = 8": {
			Order: 3, LSBs: 8, Method: extractor.XOR, XORDelay: 9, Reverse: true,
		},
		"method = 'toeplitz'\nmin_entropy = 3\nhash_in = 1024\nhash_out = 200\nmatrix = 'm.bin'": {
			Order: 3, LSBs: 5, Method: extractor.Toeplitz, MinEntropy: 3, HashIn: 1024, HashOut: 200,
			MatrixFile: "m.bin",
		},
	} {
		p, err := Decode(strings.NewReader("[extractor]\n" + table))
		if err != nil || p.Extractor != want {
			t.Fatalf("%s: got %+v, %v", table, p.Extractor, err)
		}
		// What was set for another method on the screen must not spoil the file.
		if p.Extractor.Method != extractor.XOR {
			p.Extractor.XORDelay = 4
		}
		var text strings.Builder
		if err := p.Encode(&text); err != nil {
			t.Fatal(err)
		}
		again, err := Decode(strings.NewReader(text.String()))
		if err != nil || again.Extractor != want {
			t.Errorf("%s is read as %+v, %v", &text, again.Extractor, err)
		}
		// Earlier releases refuse the key, so it must be there exactly when they would misread the file.
		if strings.Contains(text.String(), "method") != (want.Method != extractor.Derivative) {
			t.Errorf("written as %s", &text)
		}
	}
}

func TestMistakesInAMethodAreNamed(t *testing.T) {
	for table, want := range map[string]string{
		"method = 'sha'":                    "use derivative, xor or toeplitz",
		"method = 1":                        "give text in quotes",
		"hash_in = 1024":                    "hash_in is no setting of the method derivative",
		"method = 'toeplitz'\nreverse=true": "leave it out, or give method xor",
		"method = 'xor'\nlsbs = 17":         "use 1 to the ADC's width",
	} {
		_, err := Decode(strings.NewReader("[extractor]\n" + table))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", table, err, want)
		}
	}
}

func TestAMatrixIsReadInEveryForm(t *testing.T) {
	packed := testbits.Bytes("matrix", 150)
	var digits []byte
	for i := range 8 * len(packed) {
		digits = append(digits, bitpack.Bit(packed, i))
	}
	header := fmt.Sprintf("%-117s\n", "{'descr': '|u1', 'fortran_order': False, 'shape': (1200,), }")
	for name, content := range map[string]string{
		"packed":  string(packed),
		"hex":     fmt.Sprintf("\ufeff%X\r\n", packed),
		"digits":  strings.Trim(fmt.Sprintf("%d", digits), "[]"),
		"NumPy":   "\x93NUMPY\x01\x00\x76\x00" + header + string(digits),
		"results": fmt.Sprintf(`{"source": {"extractor": {"method": "toeplitz", "matrix": "%x"}}}`, packed),
	} {
		path := filepath.Join(t.TempDir(), "matrix")
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
		got, err := ReadMatrix(path)
		if err != nil || got != extractor.Matrix(packed) {
			t.Errorf("%s: got %d bytes, %v", name, len(got), err)
		}
	}
}

func TestAShortMatrixInDigitsIsNotTakenForPackedBits(t *testing.T) {
	const want = "\xb3\x8f\x0a"
	for _, content := range []string{want, "10110011100011110000101\n", "b38f0a"} {
		got, err := decodeMatrix("matrix", []byte(content))
		if err != nil || string(got) != want {
			t.Errorf("%q: got %x, %v", content, got, err)
		}
	}
}
