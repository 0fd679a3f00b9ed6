package rows

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
	"rbglab/internal/format/table"
)

// Whole tables are tested through the files and streams that read them.

func TestNumberAgreesWithParseFloat(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[-+]?\d{0,19}(\.\d{0,19})?([eE][-+]?\d{1,2})?|[-+.eE\d]{0,6}`).Draw(t, "text")
		want, err := strconv.ParseFloat(text, 64)
		got, place, ok := number([]byte(strings.Replace(text, ".", ",", 1)))
		if ok && (err != nil || got != want) || !ok && err == nil && want != 0 {
			t.Fatalf("got %g (%t) in place %d, want %g, %v", got, ok, place, want, err)
		}
	})
}

func TestDress(t *testing.T) {
	for cell, want := range map[string]string{
		"A0:512": "A0:|", "x = -1.5e3 mV": "x =|mV", "(7": "(|", "np.float64(0.5)": "np.float64(|)",
		"CH1": "", "12:00:01.5": "", "2024-01-01": "", "0x3F7": "", "run-5": "",
	} {
		got := ""
		if d, ok := dressOf([]byte(cell)); ok {
			got = d.before + "|" + d.after
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", cell, got, want)
		}
	}
}

func TestDecimalCommasOnAPort(t *testing.T) {
	for _, c := range []struct {
		rows    string
		channel int
		refused bool
	}{
		{"1,6384\n2,0192\n0,7000\n", 0, true},
		{"12:00:01 1,6384\n12:00:01 2,0192\n12:00:01 0,7000\n", 0, true},
		{"1,6384\n2,0192\n0,7000\n", 1, false},
		{"0512,0384\n0498,0192\n0507,0700\n", 0, false},
		{"1,638\n2,19\n0,0\n", 0, false},
	} {
		layout, err := Find(bytes.Repeat([]byte(c.rows), 10), Options{Live: true})
		if err != nil {
			t.Fatal(err)
		}
		if _, err := layout.Pick(c.channel); (err != nil) != c.refused {
			t.Errorf("%q, channel %d: %v", c.rows, c.channel, err)
		}
	}
}

func FuzzFind(f *testing.F) {
	for _, seed := range []string{"t;v\n0,1;3,5\n0,2;∞\n", "boot\nA0: 5 mV\tb=2\nA0: 1 V\tb=3\n", "[1, 2, 3, 4]"} {
		f.Add([]byte(seed), uint8(0), false)
	}
	f.Fuzz(func(t *testing.T, text []byte, channel uint8, live bool) {
		l, err := Find(text, Options{Whole: true, Live: live})
		if err != nil {
			return
		}
		_, _ = l.CheckTitle()
		s, err := l.Pick(int(channel % 4))
		if err != nil {
			return
		}
		if s.Channel < 1 || s.Channel > s.Channels || s.Interval < 0 || math.IsNaN(table.Rate(s.Interval)) {
			t.Errorf("picked %+v", s)
		}
		_, first, _ := l.Split(text[l.Start:], true)
		if _, _, err := s.NewParser().Parse(first); err != nil {
			t.Error(fmt.Errorf("the first row is none: %w", err))
		}
	})
}
