package sniff

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"unicode"

	"rbglab/internal/base/testbits"
	"rbglab/internal/base/textio"
)

// Each format is tested through the files, bit files and streams that are read by it.

func TestRandomBitsResembleNothing(t *testing.T) {
	for head := range slices.Chunk(testbits.Bytes("nothing", 500*2048), 2048) {
		c := Identify(head, int64(len(head)))
		if c.Format != "" || c.MayBeText() || c.HeaderSign("bits.bin") != "" || FloatFormat(head) != "" {
			t.Fatalf("%x... is taken for %q, text %t, header %q", head[:16], c.Format, c.IsText, c.HeaderSign(""))
		}
	}
}

func TestNarrowSignalIsNoFloats(t *testing.T) {
	var head []byte
	for pair := range slices.Chunk(testbits.Bytes("narrow", 40_000), 2) {
		head = append(head, 0x30+pair[0]%16+pair[1]%16) // as the top byte of a float, each is a measured size
	}
	if format := FloatFormat(head); format != "" {
		t.Errorf("taken for %s", format)
	}
}

func FuzzIdentify(f *testing.F) {
	for _, seed := range []string{
		"\x0f\x0f:WFM#003", "RG01\x00\x00\x00\x00\x01\x00\x00\x00\x8c\x00\x00\x00", "boot v1 ready\r\n\x01\x02",
		"type: d\ncount: 1\nnumbit: 8\n7\n", "0b01\n0b10\n", "qopqzOEp3jbmp5n6kkGfNg74\n", "00000000: 5247  RG\n",
	} {
		f.Add([]byte(seed), uint8(0))
	}
	f.Fuzz(func(t *testing.T, head []byte, stated uint8) {
		c := Identify(head, int64(len(head)))
		c.HeaderSign(c.ScopeCSV())
		text := Classify(c.Text, stated < 128, Spelling(stated)%Dieharder)
		if Banner(head) > len(head) || len(text.Title) > len(textio.Lines(c.Text)) {
			t.Errorf("a banner or title longer than the text: %+v", text)
		}
	})
}

func FuzzMarks(f *testing.F) {
	for _, row := range []string{"(1)\n1\n", "Block 1\n01\n", "1,234\n5\n", `{"a":{"0":1,"1":[2]}}`, "[(0, '\xff'),"} {
		f.Add([]byte("# title\n" + strings.Repeat(row, 20)))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		c := Content{IsText: true, Text: text}
		if err := c.CheckStyle(); err != nil && strings.ContainsFunc(err.Error(), unicode.IsControl) {
			t.Errorf("control code in %q", err)
		}
		if j, ok := c.FindJSON(); ok && !bytes.ContainsAny(text[j.Start:], "[{") {
			t.Errorf("JSON at %d", j.Start)
		}
		if h := FindHeading(text); h != nil && (len(h.Key) == 0 || !bytes.Contains(h.First, h.Key)) {
			t.Errorf("the heading %q has the key %q", h.First, h.Key)
		}
	})
}
