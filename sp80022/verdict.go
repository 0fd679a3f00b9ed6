package sp80022

import (
	"fmt"
	"slices"
)

// A Verdict judges a run, or one of its rows. A greater verdict is a worse one.
type Verdict int

// The verdicts. Even a perfect source has a row that is not good in about half
// of all runs of 1000 blocks, hence the one between Pass and Fail.
const (
	None     Verdict = iota // no block was tested, or no row applies
	Pass                    // every row that applies is good, and there is no defect
	Marginal                // some row is not, but no more than chance explains
	Fail                    // a defect, or misses beyond chance: a good source gets this in at most 1% of runs
)

func verdictNames() []string { return []string{"n/a", "pass", "marginal", "fail"} }

// String returns "n/a", "pass", "marginal" or "fail".
func (v Verdict) String() string {
	if v < None || v > Fail {
		return fmt.Sprintf("Verdict(%d)", int(v))
	}
	return verdictNames()[v]
}

// MarshalText returns the same word as String.
func (v Verdict) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (v *Verdict) UnmarshalText(text []byte) error {
	i := slices.Index(verdictNames(), string(text))
	if i < 0 {
		return fmt.Errorf("unknown verdict %q: use pass, marginal, fail or n/a", text)
	}
	*v = Verdict(i)
	return nil
}
