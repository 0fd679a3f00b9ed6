package sp80022

import (
	"fmt"
	"strings"
	"unicode"
)

// Test names one of the 15 tests.
type Test int

// The tests, in the order of the reference implementation's report.
const (
	Frequency Test = iota
	BlockFrequency
	CumulativeSums
	Runs
	LongestRun
	Rank
	FFT
	NonOverlappingTemplate
	OverlappingTemplate
	Universal
	ApproximateEntropy
	RandomExcursions
	RandomExcursionsVariant
	Serial
	LinearComplexity

	numTests = iota
)

var testNames = [numTests]struct{ name, title, alias string }{
	Frequency:               {"Frequency", "Frequency", "monobit"},
	BlockFrequency:          {"BlockFrequency", "Block Frequency", ""},
	CumulativeSums:          {"CumulativeSums", "Cumulative Sums", "cusum"},
	Runs:                    {"Runs", "Runs", ""},
	LongestRun:              {"LongestRun", "Longest Run", "longestrunofones"},
	Rank:                    {"Rank", "Rank", "matrixrank"},
	FFT:                     {"FFT", "FFT", "dft"},
	NonOverlappingTemplate:  {"NonOverlappingTemplate", "Non-overlapping Template", "nonoverlapping"},
	OverlappingTemplate:     {"OverlappingTemplate", "Overlapping Template", "overlapping"},
	Universal:               {"Universal", "Universal", "maurer"},
	ApproximateEntropy:      {"ApproximateEntropy", "Approximate Entropy", "apen"},
	RandomExcursions:        {"RandomExcursions", "Random Excursions", "excursions"},
	RandomExcursionsVariant: {"RandomExcursionsVariant", "Random Excursions Variant", "excursionsvariant"},
	Serial:                  {"Serial", "Serial", ""},
	LinearComplexity:        {"LinearComplexity", "Linear Complexity", ""},
}

// Tests lists all 15 tests in order.
func Tests() []Test {
	tests := make([]Test, numTests)
	for i := range tests {
		tests[i] = Test(i)
	}
	return tests
}

// ParseTest finds a test by name, whatever its case, hyphens, underscores and
// spaces. It also knows common short names, such as dft and cusum.
func ParseTest(name string) (Test, error) {
	key := strings.Map(func(r rune) rune {
		if r == '-' || r == '_' || unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
	var known []string
	for t, n := range testNames {
		if key != "" && (key == strings.ToLower(n.name) || key == n.alias) {
			return Test(t), nil
		}
		known = append(known, n.name)
	}
	return 0, fmt.Errorf("unknown test %.40q: choose from %s", name, strings.Join(known, ", "))
}

// String is the name that the reference implementation uses: "BlockFrequency".
func (t Test) String() string {
	if !t.exists() {
		return fmt.Sprintf("Test(%d)", int(t))
	}
	return testNames[t].name
}

// Title is the name for a table that people read: "Block Frequency".
func (t Test) Title() string {
	if !t.exists() {
		return t.String()
	}
	return testNames[t].title
}

// MarshalText writes the test as String does.
func (t Test) MarshalText() ([]byte, error) {
	if !t.exists() {
		return nil, fmt.Errorf("%v is not a test: use one of the 15 constants", t)
	}
	return []byte(t.String()), nil
}

// UnmarshalText reads the test as ParseTest does.
func (t *Test) UnmarshalText(text []byte) error {
	parsed, err := ParseTest(string(text))
	if err == nil {
		*t = parsed
	}
	return err
}

func (t Test) exists() bool { return t >= 0 && t < numTests }

// Row describes one of the p-values that the battery gives for a block.
type Row struct {
	Name   string // the test, with a number from 1 if it has several rows: "Serial.2"
	Test   Test
	Detail string // what tells the rows of one test apart: "000000001", "x=-4", "forward"
	Reason string // why the row is n/a for every block; empty if it can apply
}

// Title names the row for people: "template 111110000", "excursions, state −3".
func (r Row) Title() string {
	state := strings.NewReplacer("x=", "state ", "-", "−")
	switch {
	case r.Detail == "":
		return r.Test.Title()
	case r.Test == NonOverlappingTemplate:
		return "template " + r.Detail
	case r.Test == RandomExcursions:
		return "excursions, " + state.Replace(r.Detail)
	case r.Test == RandomExcursionsVariant:
		return "excursions variant, " + state.Replace(r.Detail)
	}
	return r.Test.Title() + ", " + r.Detail
}
