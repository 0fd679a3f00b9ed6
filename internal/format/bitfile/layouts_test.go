package bitfile

import (
	b64 "encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"strings"
	"testing"

	"rbglab/internal/base/testbits"
)

// listOf prints an item for each bit by a format that takes its number and its digit.
func listOf(packed []byte, format string) string {
	var items []string
	for i, digit := range digits(packed) {
		items = append(items, fmt.Sprintf(format, i, string(digit)))
	}
	return strings.Join(items, ",")
}

func TestOtherLayoutsGiveTheBits(t *testing.T) {
	packed := testbits.Bytes("layouts", 8*40)
	d := digits(packed)
	list := `{"n": 2560, "bits": [` + listOf(packed, "%[2]s") + "]}"
	forms := []form{
		{name: "JSON under a comment", data: "# saved today\n" + list + "\ndone\n", description: `list "bits"`},
		{name: "JSON under HTTP", data: "HTTP/1.1 200 OK\r\nServer: qrng\r\n\r\n" + list},
		{name: "pandas' columns", data: `{"t":{` + listOf(packed, `"%d":%[1]d`) + `},"0":{` +
			listOf(packed, `"%d":%s`) + "}}"},
		{name: "pandas' index", data: "{" + listOf(packed, `"%d":{"bit":%s}`) + "}"},
		{name: "pandas' split", data: `{"columns":["t","b"],"data":[` + listOf(packed, "[%d,%s]") + "]}"},
		{name: "Python's pairs", data: "[" + listOf(packed, "(%d, %s)") + "]"},
		{"pandas' titles", "0,1,2,3\n" + wrapped(each(packed, "%03d,"), 16, "\n"), "4 columns row by row", decimal(8)},
		{name: "16 columns", data: wrapped(wrapped(d, 1, " "), 32, "\n"), description: "16 columns row by row"},
		{name: "a count in hex", data: labelled(packed, hex.EncodeToString, "A%d %s\n")},
		{name: "tags", data: labelled(packed, rowsOf["hex bytes"], "<v>%[2]s</v>\n")},
		{name: "float16", data: spelled(d, "\x00\x00", "\x00\x3c")},
		{name: "big-endian", data: spelled(d, "\x00\x00", "\x00\x01")},
		{name: "big-endian signs", data: spelled(d, "\xbf\x80\x00\x00", "\x3f\x80\x00\x00")},
	}
	for _, heading := range []string{"Block %d\n%s\n", "--- run %d ---\r\n%s\r\n", "[%d]\n%s\n", "12:00:%02d\n%s\n"} {
		for name, spell := range rowsOf {
			forms = append(forms, form{name: name, data: labelled(packed, spell, heading), description: "headings"})
		}
	}
	for _, f := range forms {
		got, description, err := readAll(f.data, f.options, 1000, noLimit)
		if got != d || err != nil || !strings.Contains(description, f.description) {
			t.Errorf("%s (%.20q): %d bits as %q, %v", f.name, f.data, len(got), description, err)
		}
	}
}

func TestAHeadingMayComeAgainBeyondTheHead(t *testing.T) {
	packed := testbits.Bytes("blocks", 57*1000)
	block := wrapped(b64.StdEncoding.EncodeToString(packed), 76, "\n")
	got, description, err := readAll("Block 9\n"+block+"Block 10\n"+block, Options{}, 100_000, noLimit)
	if got != digits(packed)+digits(packed) || err != nil || !strings.Contains(description, `such as "Block 9"`) {
		t.Errorf("%d bits as %q, %v", len(got), description, err)
	}
}

func TestOtherLayoutsAreRefusedByTheirCause(t *testing.T) {
	packed := testbits.Bytes("causes", 8*40)
	d := digits(packed)
	var thousands strings.Builder
	for i := range 80 {
		w := binary.BigEndian.Uint32(packed[4*i:])
		thousands.WriteString(strings.TrimLeft(fmt.Sprintf("%d,%03d,%03d\n", w>>20%3, w>>10%1000, w%1000), "0,"))
	}
	hexLines := labelled(packed, hex.EncodeToString, "%[2]s\n")
	base64Lines := wrapped(b64.StdEncoding.EncodeToString(packed[:300]), 20, "\n")
	twoLists := `{"a": {"data": [` + listOf(packed, "%[2]s") + `]}, "b": {"data": [` + listOf(packed, "%[2]s") + "]}}"
	for _, c := range []struct{ data, want string }{
		{spelled(d, "(1)\n", "1\n"), "may stand for a minus"},
		{spelled(d, "(1.00),", "1.00,"), "may stand for a minus"},
		{wrapped(spelled(d, "(1);", " 1 ;"), 32, "\n"), "may stand for a minus"},
		{spelled(d, "1-\n", "1\n"), "right before its number"},
		{thousands.String(), "separators of thousands"},
		{spelled(d, "\x1b[31m0\x1b[0m\n", "\x1b[32m1\x1b[0m\n"), "colour codes"},
		{hexLines + "board reset\n" + hexLines, `line 41 ("board reset") has words`},
		{base64Lines + "Face 1\n" + base64Lines, "or is other text"},
		{labelled(packed, hex.EncodeToString, "Sample %d: %s\ntemp: 23\n"), `line 2 ("temp: 23")`},
		{"bits = [" + wrapped(wrapped(d, 1, ","), 32, "\n"), `line 1 ("bits = [`},
		{"raw," + listOf(packed, "%[2]s") + "\nwhite," + listOf(packed, "%[2]s"), `line 1 ("raw,`},
		{`{"0":1,"1":0,"10":1,` + strings.Repeat(`"2":1,`, 200), `row "2" of the JSON comes after row "10"`},
		{`{"bits": [null,` + listOf(packed, "%[2]s") + "]}", `line 1 ("null")`},
		{`{"bits": [NaN,` + listOf(packed, "%[2]s") + "]}", "JSON is damaged"},
		{twoLists, "2 b.data"},
		{"[" + listOf(packed, "[%[2]s,%[2]s]") + "]", "give channel"},
		{"\x80\x04\x95\x10\x01\x00\x00\x00\x00\x00\x00" + string(packed), "pickle"},
	} {
		if _, _, err := readAll(c.data, Options{}, 1000, noLimit); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%.30q: got %v, want %q", c.data, err, c.want)
		}
	}
}

func TestALongHeaderIsNamed(t *testing.T) {
	rows := labelled(testbits.Bytes("header", 8*40), hex.EncodeToString, "%[2]s\n")
	for _, header := range []string{strings.Repeat("17,0.25\n", 9000), strings.Repeat("some words of prose\n", 60)} {
		if _, err := New(section(header+rows), "in", Options{}); !strings.Contains(fmt.Sprint(err), "too long") {
			t.Errorf("%.20q: %v", header, err)
		}
	}
}

func section(data string) *io.SectionReader {
	return io.NewSectionReader(strings.NewReader(data), 0, int64(len(data)))
}

func TestWhatMayBeNoBitsIsSaid(t *testing.T) {
	packed := testbits.Bytes("doubts", 8*40)
	for want, data := range map[string]string{
		"all 0 or 255":     spelled(digits(packed), "\x00", "\xff"),
		"wider numbers":    wrapped(string(packed), 1, "\x00\x00\x00"),
		`begins with "16"`: labelled(packed, rowsOf["hex bytes"], "16 %[2]s\n"),
	} {
		if _, description, err := readAll(data, Options{}, 1000, noLimit); !strings.Contains(description, want) {
			t.Errorf("got %q, %v; want %q", description, err, want)
		}
	}
}
