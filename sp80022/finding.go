package sp80022

import (
	"fmt"
	"slices"
)

// doubtfulChance is the chance at or below which a run is worth repeating.
const doubtfulChance = 0.05

// A Finding answers the question "is something wrong?". The [Verdict] does not:
// a perfect source is marginal in most short runs. A greater finding is a worse one.
type Finding int

// The findings.
const (
	Untested Finding = iota // no block was tested, or no row applies
	NoFault                 // what is seen is usual for a good source
	Doubt                   // a good source does so badly in 5% of runs or fewer: repeat on new bits
	Fault                   // the verdict is Fail
)

func findingNames() []string { return []string{"n/a", "none", "doubt", "fault"} }

func findingOf(verdict Verdict, chance float64) Finding {
	switch {
	case verdict == None:
		return Untested
	case verdict == Fail:
		return Fault
	case chance <= doubtfulChance:
		return Doubt
	}
	return NoFault
}

// String returns "n/a", "none", "doubt" or "fault".
func (f Finding) String() string {
	if f < Untested || f > Fault {
		return fmt.Sprintf("Finding(%d)", int(f))
	}
	return findingNames()[f]
}

// MarshalText returns the same word as String.
func (f Finding) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (f *Finding) UnmarshalText(text []byte) error {
	i := slices.Index(findingNames(), string(text))
	if i < 0 {
		return fmt.Errorf("unknown finding %q: use none, doubt, fault or n/a", text)
	}
	*f = Finding(i)
	return nil
}
