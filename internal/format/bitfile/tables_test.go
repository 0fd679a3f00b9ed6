package bitfile

import (
	b64 "encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rbglab/internal/base/testbits"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
)

// rowsOf spells each eight bytes in the ways that a row of a table may have them.
var rowsOf = map[string]func(row []byte) string{
	"digits":    digits,
	"hex":       hex.EncodeToString,
	"hex bytes": func(row []byte) string { return fmt.Sprintf("% X", row) },
	"0x":        func(row []byte) string { return fmt.Sprintf("%#x", row) },
	"base64":    b64.StdEncoding.EncodeToString,
}

// labelled prints a line for each row by a format that takes its number and its bits.
func labelled(packed []byte, spell func([]byte) string, format string) string {
	var out strings.Builder
	for i := 0; 8*i < len(packed); i++ {
		fmt.Fprintf(&out, format, i, spell(packed[8*i:8*i+8]))
	}
	return out.String()
}

func TestLabelsTitlesAndFootersAreNoBits(t *testing.T) {
	packed := testbits.Bytes("labels", 8*40)
	for name, spell := range rowsOf {
		for _, l := range []struct{ title, row, footer string }{
			{"n,value\n", "%d,%s\n", ""},
			{",0\n", "%d,%s\r\n", ""},
			{"", "[%04d] %s\n", ""},
			{"", "%06d: %s\n", ""},
			{"", "%08X\t%s\n", ""},
			{"", "Sample %d: %s OK\n", ""},
			{"", "t=%d v=%s\n", ""},
			{"", "ADC %[2]s\n", ""},
			{"", "%d b'%s\\r\\n'\n", ""},
			{"", "%[2]s (%[1]d)\n", ""},
			{"", "%[2]s\n", "capture finished\n"},
			{"", "2026-01-02 12:00:%02d,250 INFO %s\n", ""},
			{"time;bits\n", "0,%03d;%s\n", ""},
			{"bits,time\n", "%[2]s,0.%03[1]d\n", ""},
			{"one two three four five six seven eight\n", "%[2]s\n", ""},
			{"board ready\n", "%[2]s\n", "\nfinished, power off now\n"},
			{"", "%d %s\n", "-----\nTotal: 2560 bits\nDone."},
		} {
			got, description, err := readAll(l.title+labelled(packed, spell, l.row)+l.footer, Options{}, 1000, noLimit)
			if err != nil || got != digits(packed) || strings.Contains(description, "footer") != (l.footer != "") {
				t.Errorf("%s in %q: %d bits as %q, %v", name, l.row, len(got), description, err)
			}
		}
	}
}

func TestALongTableIsCutToItsEnd(t *testing.T) {
	packed := testbits.Bytes("long", 8*5000)
	rows := labelled(packed, hex.EncodeToString, "%d,%s\n")
	got, description, err := readAll(rows+"log closed\n", Options{}, 100_000, noLimit)
	if err != nil || got != digits(packed) || !strings.Contains(description, `footer "log closed"`) {
		t.Errorf("%d bits as %q, %v", len(got), description, err)
	}
	if _, _, err := readAll(rows+"board reset\n"+rows, Options{}, 100_000,
		noLimit); !strings.Contains(fmt.Sprint(err), "line 5001") {
		t.Error(err)
	}
}

func TestADamagedFirstRowIsNoTitle(t *testing.T) {
	rows := labelled(testbits.Bytes("first", 8*40), hex.EncodeToString, "%d,%s\n")
	if _, _, err := readAll("n,value\n0,zz\n"+rows, Options{}, 1000, noLimit); !strings.Contains(fmt.Sprint(err),
		"line 2") {
		t.Error(err)
	}
}

func TestStreamsThatTakeTurnsAreNotMixed(t *testing.T) {
	lines := labelled(testbits.Bytes("turns", 8*40), hex.EncodeToString, "%d raw: %s\n%[1]d whitened: %[2]s\n")
	if _, _, err := readAll(lines, Options{}, 1000, noLimit); !strings.Contains(fmt.Sprint(err), "different labels") {
		t.Error(err)
	}
}

func TestAStampInWholeSecondsIsNoData(t *testing.T) {
	packed := testbits.Bytes("seconds", 4*400)
	for _, rowsASecond := range []int{150, 300, 1000} {
		text := ""
		for i := range 400 {
			text += fmt.Sprintf("%d,%d\n", 1767000000+i/rowsASecond, binary.BigEndian.Uint32(packed[4*i:]))
		}
		if got, description, err := readAll(text, decimal(32), 1000, noLimit); got != digits(packed) || err != nil {
			t.Errorf("%d rows a second: %d bits as %q, %v", rowsASecond, len(got), description, err)
		}
	}
}

func TestTwoColumnsOfWordsAreAskedAbout(t *testing.T) {
	pair := func(row []byte) string { return fmt.Sprintf("%x %x", row[:4], row[4:]) }
	packed := testbits.Bytes("pairs", 8*40)
	for _, text := range []string{
		labelled(packed, pair, "%d %s\n"), "raw data   whitened data\n" + labelled(packed, pair, "%[2]s\n"),
	} {
		if _, _, err := readAll(text, Options{}, 1000, noLimit); !strings.Contains(fmt.Sprint(err), "give channel") {
			t.Errorf("%.40q: %v", text, err)
		}
	}
}

func TestSymbolsAreCutFromSingleAndPackedBits(t *testing.T) {
	packed := testbits.Bytes("symbols", 2000)
	ones := spelled(digits(packed), "\x00", "\x01")
	nibbles := askedForms(packed)["nibbles"]
	read := func(data string) ([]byte, error) {
		in := input.New(strings.NewReader(data), "in")
		if err := in.Identify(); err != nil {
			return nil, err
		}
		r, err := ForSymbols(in, Options{Format: "auto", SymbolBits: 4})
		if err != nil {
			return nil, err
		}
		got := make([]byte, len(packed))
		_, err = r.ReadBits(got, 8*len(got))
		return got, err
	}
	for name, data := range map[string]string{
		"packed": string(packed), "bytes": ones, "booleans": array('b', 1, ones), "nibbles": nibbles,
	} {
		if got, err := read(data); err != nil || !slices.Equal(got, packed) {
			t.Errorf("%s: other bits, %v", name, err)
		}
	}
	if _, err := read(nibbles[:1000] + "\xff" + nibbles); !strings.Contains(fmt.Sprint(err), "byte 1001") {
		t.Errorf("a damaged symbol: %v", err)
	}
}

func TestAColumnMayEndBeforeAnother(t *testing.T) {
	raw, short := digits(testbits.Bytes("raw", 100)), digits(testbits.Bytes("short", 25))
	text := "raw,debiased\n"
	for i := range raw {
		text += raw[i:i+1] + "," + short[min(i, len(short)):min(i+1, len(short))] + "\n"
	}
	for channel, want := range map[int]string{1: raw, 2: short} {
		if got, _, err := readAll(text, Options{Channel: channel}, 1000, noLimit); got != want || err != nil {
			t.Errorf("channel %d: %d bits, %v", channel, len(got), err)
		}
	}
}

// To drop the part of a generator's output that is stuck, or that counts, would hide its fault.
func TestFaultyPartsOfARowStay(t *testing.T) {
	for _, fault := range []struct {
		place int
		value func(row int) byte
	}{
		{0, func(int) byte { return 0xff }}, {0, func(int) byte { return 0x55 }}, {7, func(int) byte { return 0 }},
		{3, func(row int) byte { return byte(row) }}, {7, func(row int) byte { return byte(row) }},
	} {
		packed := testbits.Bytes("faulty", 8*40)
		for row := range 40 {
			packed[8*row+fault.place] = fault.value(row)
		}
		got, description, err := readAll(labelled(packed, rowsOf["hex bytes"], "%[2]s\n"), Options{}, 1000, noLimit)
		if got != digits(packed) || err != nil {
			t.Errorf("byte %d: %d bits as %q, %v", fault.place, len(got), description, err)
		}
	}
}

func asJSON(v any) string {
	text, _ := json.MarshalIndent(v, "", " ")
	return string(text)
}

func numbersOf(packed []byte) (numbers []int) {
	for _, b := range packed {
		numbers = append(numbers, int(b))
	}
	return numbers
}

// askedForms are the inputs that need a setting.
func askedForms(packed []byte) map[string]string {
	var nibbles []byte
	var shorts []int16
	for _, b := range packed {
		nibbles = append(nibbles, b>>4, b&15)
		shorts = append(shorts, int16(b))
	}
	answer := asJSON(map[string]any{"type": "uint8", "length": 2560, "data": numbersOf(packed), "success": true})
	return map[string]string{
		"decimal": each(packed, "%d\n"),
		"counted": "n,value\n" + labelled(packed, func(row []byte) string { return each(row, "%d,") },
			"%d,%s\n"),
		"JSON":            answer,
		"unpadded binary": each(packed, "%b\n"),
		"unpadded hex":    each(packed, "%x "),
		"nibbles":         string(nibbles),
		"array":           array('i', 2, encoded(binary.LittleEndian, shorts)),
		"pairs":           wrapped(strings.TrimSuffix(wrapped(digits(packed), 1, ","), ","), 4, "\n"),
	}
}

var offered = regexp.MustCompile(`give (?:format (\w+) )?(?:symbol_bits (\d+) )?\(`)

func TestEveryOfferGivesTheBits(t *testing.T) {
	packed := testbits.Bytes("offers", 8*40)
	for name, data := range askedForms(packed) {
		_, _, refusal := readAll(data, Options{}, 1000, noLimit)
		offers := offered.FindAllStringSubmatch(fmt.Sprint(refusal), -1)
		if len(offers) == 0 {
			t.Errorf("%s: nothing is offered: %v", name, refusal)
		}
		for _, m := range offers {
			o := Options{Format: m[1]}
			o.SymbolBits, _ = strconv.Atoi(m[2])
			if got, _, err := readAll(data, o, 1000, noLimit); got != digits(packed) || err != nil {
				t.Errorf("%s with %+v: %d bits, %v", name, o, len(got), err)
			}
		}
	}
	// An outlier would set a width that the rest do not fill.
	if _, _, err := readAll(each(packed, "%d\n")+"70000\n", Options{}, 1000,
		noLimit); offered.MatchString(fmt.Sprint(err)) {
		t.Error(err)
	}
}

func TestJSONAndSigns(t *testing.T) {
	packed := testbits.Bytes("json", 64)
	half := func(part []byte) string {
		return asJSON(map[string]any{"id": 7, "data": []string{hex.EncodeToString(part)}})
	}
	signs := spelled(digits(packed), "-1\n", "1\n")
	for name, f := range map[string]form{
		"nested": {data: asJSON(map[string]any{"result": map[string]any{"data": numbersOf(packed),
			"limits": []int{0, 255}}}),
			options: Options{SymbolBits: 8}},
		"two answers": {data: half(packed[:32]) + half(packed[32:])},
		"records": {data: "[" + strings.TrimSuffix(each(packed, `{"board": "left", "v": %d}, `), ", ") + "]",
			options: Options{SymbolBits: 8}},
		"typeset signs":     {data: strings.ReplaceAll(signs, "-", "\u2212")},
		"base64":            {data: asJSON(map[string]any{"random": packed})},
		"signs":             {data: signs},
		"signs, as if wide": {data: signs, options: decimal(2)},
		"signs of savetxt":  {data: "# spins\n" + spelled(digits(packed), "-1.000e+00 ", "+1.000e+00 ")},
		"signs as bytes":    {data: spelled(digits(packed), "\xff", "\x01")},
	} {
		if got, _, err := readAll(f.data, f.options, 1000, noLimit); got != digits(packed) || err != nil {
			t.Errorf("%s: %d bits, %v", name, len(got), err)
		}
	}
	for want, data := range map[string]string{
		"line 513":           signs + "0\n",
		"JSON is damaged":    half(packed)[:100],
		"lists within lists": `{"data": [` + strings.Repeat("[1, 2, 3, 4, 5, 6, 7, 8, 9], ", 20) + "[]]}",
	} {
		if _, _, err := readAll(data, Options{}, 1000, noLimit); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestProbe(t *testing.T) {
	packed := testbits.Bytes("probe", 8*40)
	for want, inputs := range map[Evidence][]string{
		Spelled: {wrapped(digits(packed), 4, "\n"), labelled(packed, hex.EncodeToString, "%d,%s\n"),
			each(packed, "%b\n")},
		TwoLevels: {wrapped(digits(packed), 1, "\n"), spelled(digits(packed), "-1\n", "1\n"),
			spelled(digits(packed), "\x00", "\x01")},
		NoSign: {
			string(packed), each(packed, "%d\n"), each(packed, "ADC %d\n"), strings.Repeat("0.000\n", 300),
			spelled(digits(packed), "1000\n", "1001\n"), "volts,trigger\n" + each(packed, "0.%03d,1\n"),
		},
	} {
		for _, data := range inputs {
			in := input.New(strings.NewReader(data), "in")
			if err := in.Identify(); err != nil || Probe(in, 0) != want {
				t.Errorf("%.40q: got %d, want %d (%v)", data, Probe(in, 0), want, err)
			}
		}
	}
}

func FuzzTables(f *testing.F) {
	packed := testbits.Bytes("fuzz", 8*12)
	for _, data := range askedForms(packed) {
		f.Add([]byte(data), uint8(0))
	}
	for _, row := range []string{"%d,%s\n", "[%04d] t=7 %s OK\n", "12:00:%02d,250;%s;%[2]s\n"} {
		f.Add([]byte("a;b;c\n"+labelled(packed, hex.EncodeToString, row)+"the end\n"), uint8(1))
	}
	f.Fuzz(func(t *testing.T, data []byte, channel uint8) {
		o := Options{Channel: int(channel % 4), SymbolBits: int(channel / 4)}
		a, _, _ := readAll(string(data), o, 7, 7*64*100)
		if b, _, _ := readAll(string(data), o, 64, 7*64*100); a != b {
			t.Errorf("the bits depend on how many are read at a time")
		}
		lines := slices.DeleteFunc(textio.Lines(data), func(line []byte) bool { return len(line) == 0 })
		if len(lines) > 0 {
			_, _ = NewLines(lines, o.Channel)
		}
	})
}
