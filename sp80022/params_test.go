package sp80022

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"
)

func TestValidate(t *testing.T) {
	for want, change := range map[string]func(*Params){
		"block_bits is 99: use 100 to 1073741824":     func(p *Params) { p.BlockBits = 99 },
		"block_bits is 1073741825":                    func(p *Params) { p.BlockBits = 1<<30 + 1 },
		"block_bits 1000000000 needs":                 func(p *Params) { p.BlockBits = 1e9 },
		"block_frequency is 0: use 20 to":             func(p *Params) { p.BlockFrequency = 0 },
		"non_overlapping_template is 17: use 2 to 16": func(p *Params) { p.NonOverlappingTemplate = 17 },
		"overlapping_template is -1: use 6 to 16":     func(p *Params) { p.OverlappingTemplate = -1 },
		"approximate_entropy is 64: use 1 to 18":      func(p *Params) { p.ApproximateEntropy = 64 },
		"serial is 1: use 2 to 24":                    func(p *Params) { p.Serial = 1 },
		"linear_complexity is 5001: use 500 to 5000":  func(p *Params) { p.LinearComplexity = 5001 },
		"tests has Test(15)":                          func(p *Params) { p.Tests = []Test{Runs, 15} },
	} {
		params := DefaultParams()
		change(&params)
		_, err := New(params)
		typed, ok := errors.AsType[*SettingError](err)
		if !ok || !strings.HasPrefix(err.Error(), want) || string(typed.Setting) != strings.Fields(want)[0] {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLongBlocksGetFewerWorkers(t *testing.T) {
	usual, long := DefaultParams().maxWorkers(), paramsOfLength(100_000_000).maxWorkers()
	if usual < 64 || long < 1 || long > 4 {
		t.Errorf("%d workers for 10^6 bits and %d for 10^8, want many and a few", usual, long)
	}
	if err := paramsOfLength(maxBlockBits, Frequency, Serial).Validate(); err != nil {
		t.Errorf("the longest block without FFT: %v", err)
	}
}

func TestParamsAsJSON(t *testing.T) {
	params := paramsOfLength(4096, FFT, LongestRun)
	text, err := json.Marshal(params)
	if err != nil || !strings.Contains(string(text), `"tests":["FFT","LongestRun"]`) {
		t.Fatalf("got %s, %v", text, err)
	}
	var back Params
	if err := json.Unmarshal(text, &back); err != nil || !reflect.DeepEqual(back, params) {
		t.Errorf("read back %+v, %v", back, err)
	}
}

func TestParseTest(t *testing.T) {
	names := map[string]Test{
		"dft": FFT, "CUSUM": CumulativeSums, "block_ frequency": BlockFrequency, "longest-run": LongestRun,
	}
	for _, test := range Tests() {
		names[test.String()], names[test.Title()] = test, test
	}
	for name, want := range names {
		if got, err := ParseTest(name); err != nil || got != want {
			t.Errorf("%q is %v, %v; want %v", name, got, err, want)
		}
	}
}

func FuzzParseTest(f *testing.F) {
	for _, name := range []string{"", "-", "run", "Runs", "\x1b[2J\n"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		test, err := ParseTest(name)
		if err == nil && (!test.exists() || len(name) < len("fft")) {
			t.Errorf("%q is taken for %v", name, test)
		}
		if err != nil && strings.ContainsAny(err.Error(), "\x1b\n") {
			t.Errorf("the error has control codes: %q", err)
		}
	})
}
