package wholerun

import (
	"math"
	"slices"

	"rbglab/sp80022"
)

// A finding is judged by how often a good source does as badly in any test. NIST's
// tests use up most of the promise that good bits are free of doubt in 94% of runs
// and of fault in 99%, so these limits are stricter than theirs.
const (
	doubtChance = 0.005
	faultChance = 0.001

	// minBits is the least that any test takes.
	minBits = 96
)

// Test names one of the tests.
type Test string

// The tests.
const (
	Bias        Test = "bias"        // the share of ones
	Position    Test = "position"    // that share at each place within a period
	Symbols     Test = "symbols"     // the values of the samples, apart for interleaved cores
	Correlation Test = "correlation" // pairs of bits at each distance
	Patterns    Test = "patterns"    // three or more bits within 16
	Tone        Test = "tone"        // lines and bands in the spectrum
	Drift       Test = "drift"       // the share of ones over time
	Dropouts    Test = "dropouts"    // long runs of equal bits
	Duplicates  Test = "duplicates"  // short stretches that come twice
	Recurrence  Test = "recurrence"  // long linear rules
)

func allTests() []Test {
	return []Test{Bias, Position, Symbols, Correlation, Patterns, Tone, Drift, Dropouts, Duplicates, Recurrence}
}

// share is the test's part of the false alarms. Those that count rare events need
// little, as a real fault gives them p-values beyond any limit.
func (t Test) share() float64 {
	switch t {
	case Dropouts:
		return 0.01
	case Duplicates, Recurrence:
		return 0.005
	}
	return 0.14
}

// Source is what is known of where the bits came from, with 0 for unknown. It
// changes how a fault is described, never whether it is found. It has no effect
// unless the tally was told the bits of a symbol.
type Source struct {
	SampleRate float64 // samples a second
	Delay      float64 // of a laser's feedback, in samples
	XORDelay   int     // samples between two codes that were XORed into each symbol
}

// A Result is the state of a run. It shares nothing with the [Tally] that made it.
type Result struct {
	// Finding is Doubt if Chance is 0.005 or less, and Fault from 0.001.
	Finding sp80022.Finding `json:"finding"`

	// Chance bounds the share of runs in which a good source does this badly.
	Chance float64 `json:"chance"`

	// Bits were tested: all but the last 7 or fewer, which do not fill a byte.
	Bits int64 `json:"bits"`

	// Faults are the strongest first, without those that a stronger one explains.
	// There are none unless Finding is Doubt or Fault.
	Faults []Fault `json:"faults"`

	// Tests are those that the run is long enough for.
	Tests []Outcome `json:"tests"`

	// Growth follows the run from its start, at eight lengths to a decade.
	Growth []Stage `json:"growth,omitempty"`

	// Lags has every lag up to 64, then the strongest of each of ever wider
	// groups, up to LastLag: 65,536, unless the run is short.
	Lags    []Lag `json:"lags,omitempty"`
	LastLag int   `json:"last_lag,omitempty"`

	// Band is the σ that a good source stays within, at all lags up to LastLag, in 99% of runs.
	Band float64 `json:"band,omitempty"`
}

// An Outcome is one test's least p-value, times the number of its looks.
type Outcome struct {
	Test Test    `json:"test"`
	P    float64 `json:"p"`
}

// A Stage describes the first bits of the run. For a good source Bias has a
// standard deviation of 1/(2√Bits), and Lag1 one of 1/√Bits.
type Stage struct {
	Bits int64   `json:"bits"`
	Bias float64 `json:"bias"` // the share of ones, less a half
	Lag1 float64 `json:"lag1"` // the mean product of neighbours taken as ±1
}

// A Lag is the correlation of bits so far apart, in standard deviations of a good source.
type Lag struct {
	Lag   int     `json:"lag"`
	Sigma float64 `json:"sigma"`
}

// Result judges the bits added so far. It takes some milliseconds however many
// they are, and next to nothing if none were added since the last call.
func (t *Tally) Result(source Source) Result {
	r := Result{Chance: 1, Bits: 8 * t.bytes, Faults: []Fault{}, Tests: []Outcome{}}
	if r.Bits < minBits {
		return r
	}
	m := t.measure()
	r.Growth = t.bias.growth()
	r.Lags = slices.Clone(m.correlation.drawn)
	r.LastLag = m.correlation.lastDrawn
	r.Band = sigmaOf(math.Log(0.01 / float64(r.LastLag)))

	looks := slices.Clone(m.looks)
	slices.SortStableFunc(looks, byChance)
	for _, test := range allTests() {
		best := slices.IndexFunc(looks, func(l look) bool { return l.Test == test })
		if best >= 0 {
			r.Tests = append(r.Tests, Outcome{test, min(1, math.Exp(looks[best].logChance())*test.share())})
		}
	}

	r.Chance = min(1, math.Exp(looks[0].logChance()))
	limit := faultChance
	switch {
	case r.Chance <= faultChance:
		r.Finding = sp80022.Fault
	case r.Chance <= doubtChance:
		r.Finding = sp80022.Doubt
		limit = doubtChance
	default:
		r.Finding = sp80022.NoFault
		return r
	}
	run := runFacts{float64(r.Bits), t.symbolBits, m.correlation.inflation, source}
	for _, cause := range run.causes(looks, math.Log(limit)) {
		r.Faults = append(r.Faults, run.describe(cause))
	}
	return r
}

// BeyondDoubt reports a fault so clear that more bits are pointless. Unlike the
// finding it may be asked after every block: a good source trips it in under one
// run in a million, if asked up to a million times.
func (r Result) BeyondDoubt() bool { return r.Finding == sp80022.Fault && r.Chance <= 1e-12 }
