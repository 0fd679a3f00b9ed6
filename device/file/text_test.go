package file

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

// printed prints a header and then, by format, the time (at 1 GS/s), volts, index and code of each sample.
func printed(header, format string, codes []int32) []byte {
	out := []byte(header)
	for i, code := range codes {
		out = fmt.Appendf(out, format, float64(i-100)*1e-9, float64(code-90)*0.008, i, code)
	}
	return out
}

func replaced(text []byte, pairs ...string) []byte {
	return []byte(strings.NewReplacer(pairs...).Replace(string(text)))
}

func vendorExamples() []example {
	codes := signal(300)
	var examples []example
	for _, v := range []struct{ name, header, row string }{
		{"Rigol", "X,CH1,Start,Increment,\r\nSequence,Volt,-1e-07,1.000000e-09\r\n", "%[3]d,%.3[2]e,\r\n"},
		{"Rigol, older", "X,CH1,\r\nSecond,Volt,\r\n", "%.7e,%.5[2]e,\r\n"},
		{"Keysight", "x-axis,1\nsecond,Volt\n", "%+.5[1]E,%+.8[2]E\n"},
		{"Tektronix", "Model,MSO54\nPoint Format,Y,\nSample Interval,1e-09\nRecord Length,300\n\nTIME,CH1\n",
			"%.4[1]e,%.4[2]g\n"},
		{"Tektronix, TDS", "Record Length,3.000000e+02,,", "%15.12[1]f,%10.5[2]f,\n,,,"},
		{"Siglent", "Record Length,Analog:300\nSample Interval,CH1:1.000000E-09\nSource,CH1\nSecond,Volt\n",
			"%.11[1]f,%.3[2]f\n"},
		{"LeCroy", "LECROYWR64Xi,1,Waveform\nSegments,1,SegmentSize,300\nSegment,TrigTime,TimeSinceSegment1\n" +
			"#1,01-Jan-2020 10:00:00,0\nTime,Ampl\n", "%.6[1]g,%.6[2]g\n"},
	} {
		examples = append(examples, example{name: v.name, data: printed(v.header, v.row, codes), want: one(codes),
			rate: 1e9})
	}
	return examples
}

func TestScopeCSVHoweverSaved(t *testing.T) {
	for _, e := range vendorExamples() {
		vendor, _, _ := strings.Cut(e.name, ",")
		wide := utf16.Encode([]rune(string(e.data)))
		for how, data := range map[string][]byte{
			"as it is":       e.data,
			"BOM":            append([]byte("\ufeff"), e.data...),
			"UTF-16":         pack(le, uint16(0xfeff), wide),
			"UTF-16, no BOM": pack(be, wide),
			"CR":             replaced(e.data, "\r\n", "\r", "\n", "\r"),
			"blank lines":    replaced(e.data, "\n", "\n\n"),
			"semicolons":     replaced(e.data, ",", ";"),
			"decimal commas": replaced(e.data, ",", ";", ".", ","),
			"tabs":           replaced(e.data, ",", "\t", ".", ","),
			"spaced":         replaced(e.data, ",", ", "),
			"quoted": append([]byte(`"`),
				replaced(e.data, ",", `","`, ".", ",", "\r\n", "\"\n\"", "\n", "\"\n\"")...),
			"title": append([]byte("Run 7 of 2024, 25 mA\n\n"), e.data...),
		} {
			e.compare(t, e.name+", "+how, fromPipe(data, Options{}))
			if format, _ := Recognize(data); format != vendor+" CSV" {
				t.Errorf("%s, %s: recognised as %q", e.name, how, format)
			}
		}
	}
}

func TestPlainColumns(t *testing.T) {
	codes := signal(300)
	raised := shifted(codes, 500)
	column := printed("", "%[4]d\n", codes)
	pairs := printed("", "%[4]d,%[4]d\n", shifted(codes, 10))
	check(t,
		example{name: "codes as they stand", data: printed("", "%[4]d\n", raised), want: one(raised), bits: 10},
		example{name: "negative codes", data: printed("", "%[4]d\r\n", shifted(codes, -128)),
			want: one(shifted(codes, -128)), signed: true},
		example{name: "numpy.savetxt", data: replaced(printed("# 300 codes\n", "%[4]d\n", raised), "\n",
			".000e+00\n"), want: one(raised), bits: 10},
		example{name: "title with numbers", data: append([]byte("300 samples\n"), column...), want: one(codes)},
		example{name: "multiples stand", data: printed("", "%[4]d0\n", codes),
			want: one(mapped(codes, func(c int32) int32 { return 10 * c })), bits: 12, note: "10 apart"},
		example{name: "multiples on request", data: printed("", "%[4]d0\n", codes), options: Options{ADCBits: 8},
			want: one(codes)},
		example{name: "volts", data: printed("", "%.4[2]f\n", codes), want: one(codes)},
		example{name: "one column, decimal commas", data: replaced(printed("", "%.4[2]f\n", codes), ".", ","),
			want: one(codes)},
		example{name: "blanks, decimal commas", data: replaced(printed("", "%.9[1]f  %.4[2]f\n", codes), ".", ","),
			want: one(codes), rate: 1e9},
		example{name: "pandas", data: printed(",0\n", "%[3]d,%[4]d\n", codes), want: one(codes),
			note: "column 2 for the samples"},
		example{name: "time with a unit", data: printed("time (us),adc\n", "%[3]d,%[4]d\n", codes), want: one(codes),
			rate: 1e6},
		example{name: "time last", data: printed("adc,Time\n", "%[4]d,%[1]e\n", codes), want: one(codes), rate: 1e9},
		example{name: "clock times", data: printed("", "12:00:01.5 -> %[4]d\n", codes), want: one(codes)},
		example{name: "second channel", data: printed("t,a,b\n", "%[1]e,7,%[4]d\n", codes),
			options: Options{Channel: 2}, want: one(codes), rate: 1e9},
		example{name: "one line", data: printed("", "%[4]d,", signal(30_000)), want: one(signal(30_000))},
		example{name: "list", data: append(printed("[", "%[4]d, ", codes), "]\n"...), want: one(codes)},
		example{name: "many columns", data: bytes.Repeat([]byte("1 2 3 4 5 6 7 8 9\n"), 20),
			refusal: "rows of 9 numbers"},
		example{name: "two columns or decimals", data: pairs, refusal: "decimal comma"},
		example{name: "two columns", data: pairs, options: Options{Channel: 1}, want: one(shifted(codes, 10))},
		example{name: "damaged first row", data: append([]byte("1O2\n"), column...),
			refusal: `line 1 ("1O2") is a damaged row`},
		example{name: "stray text", data: slices.Concat(column, []byte("1\x1b2\n"), column),
			refusal: `line 301 ("1?2")`},
		example{name: "stray column", data: slices.Concat(column, []byte("1 2\n"), column), refusal: "line 301"},
		example{name: "spreadsheet error", data: slices.Concat(column, []byte("#DIV/0!\n"), column),
			refusal: "line 301"},
		example{name: "no line end", data: bytes.TrimSpace(column), want: one(codes), note: "no line end"},
		example{name: "too wide", data: append(column, "70000\n"...), refusal: "ADC of 16 bits"},
		example{name: "times alone", data: printed("time\n", "%[1]e\n", codes), refusal: "none of samples"},
		example{name: "bits", data: bytes.Repeat([]byte("0110100110010110\n"), 20), refusal: "the battery"},
		example{name: "prose", data: []byte("nothing to see\n"), refusal: "no column of numbers"},
		example{name: "endless line", data: slices.Concat(column, column, []byte("\n"),
			bytes.Repeat([]byte("1 "), maxLine)), refusal: "longer than"},
	)
}

func TestRecordsEndAtGaps(t *testing.T) {
	codes := signal(blockSamples)
	a, b := codes[:300], codes[300:]
	short := signal(300)
	timed := printed("time,adc\n", "%[3]d,%[4]d\n", short)
	check(t,
		example{name: "NaN", data: slices.Concat(printed("", "%[4]d\n", a), []byte("NaN\n"),
			printed("", "%[4]d\n", b), printed("", "%[4]d\n", codes)),
			want: [][]int32{a, slices.Concat(b, codes)}, note: "2 records"},
		example{name: "empty cell", data: replaced(timed, fmt.Sprintf("\n7,%d\n", short[7]), "\n7,\n"),
			want: [][]int32{short[:7], short[8:]}, note: "1 of 300 rows"},
		example{name: "lost row", data: replaced(timed, fmt.Sprintf("\n7,%d\n", short[7]), "\n"),
			want: [][]int32{short[:7], short[8:]}},
		example{name: "segments", data: slices.Concat(printed("Time,Ampl\n", "%.6e,%.5[2]e\n", short),
			printed("", "%.6e,%.5[2]e\n", short)), want: [][]int32{short, short}, rate: 1e9},
	)
	// Past 1e-6 s, three digits no longer tell one nanosecond from the next.
	coarse := example{want: one(codes), rate: 1e9}
	got := fromPipe(printed("Sample Interval,1e-9\nTime,Ampl\n", "%.2e,%.5[2]e\n", codes), Options{})
	coarse.compare(t, "rounded times", got)
}

func TestTextWithoutTrueCodes(t *testing.T) {
	noise := func(format string) (text []byte) {
		for i := range 3000 {
			text = fmt.Appendf(text, format, math.Sin(float64(i*i)))
		}
		return text
	}
	codes := signal(300)
	check(t,
		example{name: "no grid", data: noise("%.9f\n"), refusal: "no grid of ADC codes"},
		example{name: "only the grid of its digits", data: noise("%.3f\n"), refusal: "last printed digit"},
		example{name: "late value off the grid",
			data: append(printed("", "%.4[2]f\n", signal(20_000)), "0.0837\n"...), refusal: "quantize"},
		example{name: "math", data: printed("X,MATH,\nSecond,Volt,\n", "%.6e,%.5[2]e\n", codes), refusal: "math trace"},
		example{name: "envelope", data: printed("Model,DPO4054\nPoint Format,ENV\nTIME,CH1\n", "%.6e,%.5[2]e\n",
			codes), refusal: "envelope"},
		example{name: "cut short", data: printed("Record Length,1000\nTIME,CH1\n", "%.6e,%.5[2]e\n", codes),
			want: one(codes), rate: 1e9, note: "announces 1000"},
	)
}
