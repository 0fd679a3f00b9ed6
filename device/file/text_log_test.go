package file

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// lines prints what row makes of each code and its index.
func lines(header string, codes []int32, row func(i int, code int32) string) []byte {
	out := []byte(header)
	for i, code := range codes {
		out = append(out, row(i, code)+"\n"...)
	}
	return out
}

// logExamples are what boards and scripts print.
func logExamples() []example {
	codes := signal(300)
	other := reversed(codes)
	two := Options{Channel: 2}
	timed := func(format string, stamp func(i int) any) []byte {
		return lines("", codes, func(i int, c int32) string { return fmt.Sprintf(format, stamp(i), c, other[i]) })
	}
	coarse := func(i int) any { return float64(i/7)*1e-8 - 2.5e-6 }
	still := func(int) any { return -0.0005 }
	millis := func(i int) any { return 1000 + i/3 }
	const boot = "boot v1\r\nconfig: 0, pins:0xee\r\nmode:A, div:1\r\n"
	examples := []example{
		{name: "coarse time", data: timed("%.2E   %[2]d", coarse), want: one(codes),
			note: "column 1 is taken for time"},
		{name: "coarse time, by its old number", data: timed("%.2E %[2]d", coarse), options: two, want: one(codes)},
		{name: "coarse time, two channels", data: timed("%.2E;%d;%d", coarse), options: Options{Channel: 3},
			want: one(other)},
		{name: "time that stands still", data: timed("%g\t%[2]d", still), want: one(codes)},
		{name: "millis that repeat", data: timed("%d,%[2]d", millis), want: one(codes)},
		{name: "a count that falls", data: timed("%d,%[2]d", func(i int) any { return 9000 - i }), want: one(codes)},
		{name: "names that may be numbers", want: one(codes),
			data: timed("%s,%[2]d", func(i int) any { return []string{"3f", "a7", "12"}[i*i%11%3] })},
		{name: "time within a label", data: timed(">adc:%d:%[2]d", millis), refusal: "no column of numbers"},
		{name: "the start of a .mat file", data: []byte("MATLAB 5.0 MAT-file, Platform: nt, Created on: Tue Mar 4"),
			refusal: "damaged MATLAB"},
		{name: "labelled millis", data: timed("t=%d adc=%[2]d", millis), want: one(codes)},
		{name: "count and coarse time", want: one(codes),
			data: lines("", codes, func(i int, c int32) string { return fmt.Sprint(i, " ", millis(i), " ", c) })},
		{name: "fine time, two channels", data: timed("%d,%d,%d", func(i int) any { return i }), options: two,
			want: one(other)},
		{name: "a ramp on request", options: two,
			want: one([]int32{0, 1, 4, 9, 16, 25, 36, 49, 64, 81, 100, 121}),
			data: lines("t,noise,ramp\n", codes[:12],
				func(i int, c int32) string { return fmt.Sprint(i, ",", c, ",", i*i) })},
		{name: "time without samples", data: printed("millis,value\n", "%[3]d,\n", codes), refusal: "none of samples"},
		{name: "time last", data: printed("value,micros\n", "%[4]d,%[3]d\n", codes), want: one(codes), rate: 1e6},
		{name: "labels between bare clocks", data: timed("%d;A0:%[2]d;%[1]d", millis), want: one(codes)},
		{name: "titles as savetxt writes them", data: printed("# time adc\n", "%[1]e %[4]d\n", codes),
			want: one(codes), rate: 1e9},
		{name: "units in blank titles", data: printed("Time (us) ADC\n", "%[3]d %[4]d\n", codes), want: one(codes),
			rate: 1e6},
		{name: "settings over times of day", data: printed("Gain,10\nstamp,adc\n", "12:00:01,%[4]d\n", codes),
			want: one(codes)},
		{name: "decimal commas and units", data: replaced(printed("", "%[3]d %.3[2]f V\n", codes), ".", ","),
			want: one(codes)},
		{name: "settings without titles", want: one(codes), note: "line 2 is taken for a title",
			data: printed("Time,12:45:40\nPoints,300\n", "%[3]d,%[4]d\n", codes)},
		{name: "two labels", data: timed("A0:%[2]d, A1:%[3]d", still), options: two, want: one(other)},
		{name: "a label a line", data: printed("", ">a:%[4]d\n>b:7\n", codes), refusal: "different labels"},
		{name: "banner", data: printed(boot+"len:1184\r\n", "%[4]d\r\n", codes), want: one(codes)},
		{name: "banner with a bare number", data: printed(boot+"115200\r\nready\r\n", "%[4]d\r\n", codes),
			want: one(codes), note: "title"},
		{name: "banner over labels", data: printed("version: 2\n", "adc: %[4]d\n", codes), want: one(codes)},
		{name: "units on time", data: printed("", "%[3]d us,%.3[2]f V\n", codes), want: one(codes), rate: 1e6},
		{name: "units that vary", options: Options{ADCBits: 8}, want: one(codes),
			data: lines("", codes, func(_ int, c int32) string {
				if c < 125 {
					return fmt.Sprint(8*c, " mV")
				}
				return fmt.Sprintf("%.3f V", 0.008*float64(c))
			})},
		{name: "24 bits", data: printed("", "%[4]d\n", shifted(codes, -3_072_000)), want: one(codes),
			note: "subtracted"},
		{name: "32-bit numbers", data: printed("", "%[4]d%[3]d7654\n", codes), refusal: "finished numbers"},
		{name: "scaled to 16 bits", options: Options{ADCBits: 12}, want: one(shifted(codes, 1900)), bits: 12,
			data: lines("", shifted(codes, 1900), func(_ int, c int32) string { return fmt.Sprint(c<<4 | c>>8) })},
		{name: "first row without its time", data: printed("time,adc\n#REF!,9\n", "%[3]d,%[4]d\n", codes),
			refusal: "line 2"},
		{name: "first row without its sample", data: printed("-1,abc\n", "%[3]d,%[4]d\n", codes), refusal: "line 1"},
		{name: "doubtful first row", data: printed("12x\n\n", "%[4]d\n", codes), want: one(codes),
			note: "line 1 is taken for a title"},
	}
	for _, row := range []string{"A0:%d", "adc = %d", "Value: %4d", "(%d,)", "[%d]", `{"adc": %d}`, "%d LSB",
		"ch1=%d;"} {
		data := lines("", codes, func(_ int, c int32) string { return fmt.Sprintf(row, c) })
		examples = append(examples, example{name: row, data: data, want: one(codes)})
	}
	return examples
}

func TestLogs(t *testing.T) { check(t, logExamples()...) }

func TestCoarseTimeCountsUnderShortTitles(t *testing.T) {
	first := signal(300)
	second := reversed(first)
	for titles, channels := range map[string][][]int32{
		"Time CH1 CH2\n":             {first, first, first, second},
		"# t a b\n":                  {first, first, first, second},
		"Time (s) CH1 (V) CH2 (V)\n": {first, first, second},
	} {
		data := lines(titles, first, func(i int, c int32) string {
			return fmt.Sprintf("%.2f %d mV %d mV", float64(i/7)/100, c, second[i])
		})
		for channel, want := range channels {
			check(t, example{name: fmt.Sprint(titles, channel), data: data, options: Options{Channel: channel},
				want: one(want)})
		}
	}
}

func TestCommasBesideTimesOfDay(t *testing.T) {
	codes := signal(300)
	// The formats take milliseconds, a code, and that code in volts with a decimal comma.
	logged := func(format string) []byte {
		return lines("", codes, func(i int, c int32) string {
			return fmt.Sprintf(format, 3*i, c, fmt.Sprintf("%d,%03d", 13*c/1000, 13*c%1000))
		})
	}
	for _, format := range []string{
		"12:00:01,%03[1]d %[3]s", "12:00:01 %[3]s", "20.12.2026 %[3]s", "20.12.2026 12:00:01,%03[1]d %[3]s %[3]s",
		"2026-12-20T12:00:01,%03[1]dZ %[3]s", "[12:00:01,%03[1]d] %[3]s V", "12:00:01,%03[1]d -> %[3]s",
		"%[3]s 12:00:01,%03[1]d", "2026-12-20 12:00:01,%03[1]d INFO %[2]d", "12:00:01,%03[1]d adc=%[2]d",
		// In these the comma separates.
		"2026-12-20 12:00:01,%[2]d", "12:00:01,%[2]d mV", "20 Dec 2026 12:00:01,%[2]d",
		"Sun Dec 20 12:00:01 2026,%[2]d", "2026-12-20 12:00:01 +0100,%[2]d", "12:00:01.250 -> %[1]d,%[2]d",
	} {
		check(t, example{name: format, data: logged(format), want: one(codes)})
	}
	for _, format := range []string{"12:00:01 %[2]d,5", "12:00:01,%03[1]d %[2]d,%[2]d"} {
		check(t, example{name: format, data: logged(format), refusal: "both blanks and commas"})
	}
}

// headerExamples are tables under the settings of various programs.
func headerExamples() (examples []example) {
	codes := signal(300)
	for header, rate := range map[string]float64{
		"Memory Length,300,\nSampling Period,4.000E-06,\nWaveform Data,\n": 250e3,
		"CH1,Start,Increment,\nVolt,-6.0e-02,1.0e-04\n":                    1e4,
		"#Sample rate: 100000Hz\n#Channel 1: Sample Mode: Decimate\n":      1e5,
		"Type:  raw\nXInc:  1.25E-11\nData: \n":                            8e10,
		"Average,Off\nSample Rate,2.5 GSa/s\n":                             2.5e9,
		"# fs = 48 kHz\n# no averaging\n":                                  48e3,
		"Sample interval (ns),8\nTrigger Type,Envelope\n":                  125e6,
		"Acquisition Mode,Sample\nAverages,16\nDelta_X,0.001\n":            1e3,
		"Baud rate,115200\nSample rate,1,000,000\n":                        0,
	} {
		data := printed(header, "%.3[2]f,\n", codes)
		examples = append(examples, example{name: header, data: data, want: one(codes), rate: rate})
	}
	for header, what := range map[string]string{
		"Type:               interpolation\n":               "interpolated",
		"Type:,AVERage\n":                                   "averaged",
		"Type: peak detect\n":                               "envelope",
		"#Channel 1: Range: 1 V/div Sample Mode: Average\n": "averaged",
		"#Channel 1: Range: 1 V/div Sample Mode: Min/Max\n": "envelope",
		"Acquire Type,High Resolution\n":                    "high-resolution",
		"\"Acquisition mode\";\"HiRes\"\n":                  "high-resolution",
		"Interpolation,On\n":                                "interpolated",
		"Averaging: 64\n":                                   "averaged",
		"Time,average(A)\n(us),(V)\n":                       "averaged",
	} {
		examples = append(examples, example{name: header, data: printed(header, "%[1]e,%.3[2]f\n", codes),
			refusal: what})
	}
	const digilent = "#Channel 1: Sample Mode: Average\n#Channel 2: Sample Mode: Decimate\n" +
		"Time (s),Channel 1 (V),Channel 2 (V)\n"
	for _, header := range []string{digilent, "Type:,interpolation,raw\nData:\n"} {
		data := printed(header, "%[1]e,%.3[2]f,%.3[2]f\n", codes)
		examples = append(examples,
			example{name: "the altered channel", data: data, refusal: "not ADC codes"},
			example{name: "the other channel", data: data, options: Options{Channel: 2}, want: one(codes), rate: 1e9})
	}
	slices.SortStableFunc(examples, func(a, b example) int { return strings.Compare(a.name, b.name) })
	return examples
}

func TestHeadersOfTables(t *testing.T) { check(t, headerExamples()...) }

func TestSamplesThatAreNotThere(t *testing.T) {
	codes := signal(300)
	with := func(header, end string, cells map[int]string) []byte {
		return lines(header, codes, func(i int, c int32) string {
			cell, odd := cells[i]
			if !odd {
				cell = fmt.Sprintf("%.3f", 0.008*float64(c))
			}
			return fmt.Sprintf("%.2f,%s%s", 0.04*float64(i), cell, end)
		})
	}
	const pico = "Time,Channel A\n(us),(V)\n\n"
	three := [][]int32{codes[1:100], codes[102:200], codes[201:]}
	check(t,
		example{name: "PicoScope", data: with(pico, "", map[int]string{0: "∞", 100: "∞", 101: "∞", 200: "-∞"}),
			want: three, rate: 25e6, note: "clipping, with 4 samples"},
		example{name: "in words", data: with(pico, "",
			map[int]string{0: "inf", 100: "Infinity", 101: "+Inf", 200: "9.9E+37"}),
			want: three, rate: 25e6, note: "clipping, with 4 samples"},
	)
	got := fromPipe(with("x-axis,1,2\nsecond,Volt,Volt\n", ",", map[int]string{0: "", 1: "", 2: ""}), Options{})
	example{want: one(codes[3:]), rate: 25, note: "3 of 300 rows"}.compare(t, "leading blanks", got)
	if notes := fmt.Sprint(got.info.Notes); strings.Contains(notes, "damaged") {
		t.Error(notes)
	}
}
