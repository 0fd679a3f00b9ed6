package scpi

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/BurntSushi/toml"
	"pgregory.net/rapid"

	"rbglab/internal/base/testbits"
)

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
		`plain = ["R? <= "]`:       "is not a condition",
		`without = ["wait"]`:       "no key",
		`pace = "1m"`:              "pace 1m0s",
		`errors = ["*CLS"]`:        "not a query",
		`piece = ["S?"]`:           "points is missing",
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
		text, _ := toml.Marshal(family.resolve("").Family)
		f.Add(string(text), "+1.5E+3")
	}
	f.Fuzz(func(t *testing.T, text, reply string) {
		family, err := decodeFamily(text)
		if err != nil {
			return
		}
		answer := func(string) (string, error) { return reply, nil }
		for _, line := range slices.Concat(family.Shown, family.Ready, family.Plain) {
			c, err := parseCondition(line)
			if err != nil {
				t.Fatal(err)
			}
			if _, err := c.unmet(answer); err != nil {
				t.Error(err)
			}
		}
		for _, line := range []string{family.Points, family.Rate} {
			formula, _ := parseFormula(line)
			if x, err := formula.evaluate(answer); err != nil || !(x >= 0) || math.IsInf(x, 0) {
				t.Errorf("%q is %g (%v)", line, x, err)
			}
		}
	})
}

// FuzzCondition checks that a comparison never holds unless its replies are numbers.
func FuzzCondition(f *testing.F) {
	for _, text := range []string{"A? = 1 | ON if known", "A? & 8 = 0", "1 / A? <= B? or 5e9 if known", " <= "} {
		f.Add(text, "+1.5E+3")
	}
	f.Fuzz(func(t *testing.T, text, reply string) {
		c, err := parseCondition(text)
		if err != nil {
			return
		}
		failure, err := c.unmet(func(string) (string, error) { return reply, nil })
		if err != nil {
			t.Fatal(err)
		}
		_, numeric := number(reply)
		if len(c.amount) == 1 && isQuery(c.amount[0][0].text) && !numeric && !failure.failed() {
			t.Errorf("%q holds for %q", text, reply)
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
		replies := prefix + header + string(payload) + end + "next" + end
		r := bufio.NewReader(iotest.OneByteReader(strings.NewReader(replies)))

		block, err := readBlock(r, nil, blockSize{samples: len(payload), sampleSize: 1}, func() {})
		if err != nil || !bytes.Equal(block, payload) || readBlockEnd(r) != nil {
			t.Fatalf("got %q (%v)", block, err)
		}
		if line, err := readLine(r); line != "next" {
			t.Fatalf("then %q (%v)", line, err)
		}
	})
}

// messages reads as a link does that marks the end of each message.
type messages []string

func (m *messages) Read(p []byte) (int, error) {
	if len(*m) == 0 {
		return 0, io.EOF
	}
	if (*m)[0] == "" {
		*m = (*m)[1:]
		return 0, errMessageEnd
	}
	n := copy(p, (*m)[0])
	(*m)[0] = (*m)[0][n:]
	return n, nil
}

func TestEndOfAMessageDoesForALineEnd(t *testing.T) {
	r := bufio.NewReader(&messages{"1\n", "STOP", "#15", "ab", "cde", "ACME,One"})
	for _, want := range []string{"1", "STOP"} {
		if line, err := readLine(r); line != want {
			t.Fatalf("got %q (%v), want %q", line, err, want)
		}
	}
	if block, err := readBlock(r, nil, blockSize{}, func() {}); string(block) != "abcde" || readBlockEnd(r) != nil {
		t.Fatalf("the block is %q (%v)", block, err)
	}
	if err := skipThrough(r, "ACME,One"); err != nil {
		t.Error(err)
	}
}

func FuzzReply(f *testing.F) {
	for _, reply := range []string{
		"#15hello\n", "DAT2,#9000000002ab\n\n", "#0\r\n", "#9268435456abc", "#2-1", "RIGOL,\x1b[2J\n",
	} {
		f.Add([]byte(reply))
	}
	f.Fuzz(func(t *testing.T, reply []byte) {
		line, lineErr := readLine(bufio.NewReader(bytes.NewReader(reply)))
		block, blockErr := readBlock(bufio.NewReader(bytes.NewReader(reply)), nil, blockSize{}, func() {})
		if shown := fmt.Sprint(line, lineErr, blockErr); strings.ContainsFunc(shown, notText) {
			t.Errorf("%q could reach a terminal", shown)
		}
		if !bytes.Contains(reply, block) || cap(block) > 2*len(reply)+16 {
			t.Errorf("a block of %d bytes in %d came of %d", len(block), cap(block), len(reply))
		}
	})
}
