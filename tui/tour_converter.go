package tui

import (
	"crypto/sha3"
	"fmt"

	"rbglab/extractor"
	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/sp80022"
)

// The tour's last stops give the simulator a real converter's fault.

// tourUnevenness is too little for NIST's tests at 200 blocks, and enough for those over the whole run at 10.
const tourUnevenness = 0.1

// tourMatrix is the same every time, so that a seed gives the talk that was rehearsed.
// A hash's matrix need not be secret. This one is long enough for inputs of half a million bits.
func tourMatrix() extractor.Matrix {
	return extractor.Matrix(sha3.SumSHAKE256([]byte("rbglab tour"), 1<<17))
}

func (t *tour) unevenCodes() string {
	s := t.state.Signal
	if s.Analysis.Samples == 0 {
		return "Waiting for samples…"
	}
	look := "still flat. Are the bits still good?"
	if s.Analysis.Flatness < flatFrom {
		look = "no longer flat."
	}
	return fmt.Sprintf("Real codes differ in width: now the even ones are %.0f %% too wide. "+
		"The histogram on the right is %s", 100*t.state.Profile.Source.Uneven, look)
}

// ofOriginal returns a caption for the battery's table, once there is a whole one.
func (t *tour) ofOriginal(caption func(lab.Result) string) string {
	switch r := t.state.Battery; {
	case t.running(bench.BatteryJob):
		return "NIST's tests judge each block alone. Ours sum over the whole run, so that a small, steady fault adds up…"
	case r == nil || r.Partial || t.state.BatteryStale:
		return "There is no whole table with these settings: s on the Battery screen makes one."
	default:
		return caption(*r)
	}
}

func (t *tour) wholeRun() string { return t.ofOriginal(wholeRunCaption) }

func (t *tour) hashed() string { return t.ofOriginal(hashedCaption) }

func wholeRunCaption(r lab.Result) string {
	c := r.Original
	switch {
	case report.OnlyWholeRun(c) && c.BatteryFinding == sp80022.NoFault:
		return fmt.Sprintf("NIST's tests find no fault. But over the whole run, %s. No order or number of LSBs mends that.",
			c.WholeRun.Faults[0].What)
	case report.RestsOnWholeRun(c):
		return fmt.Sprintf("Over the whole run, %s. This time NIST's tests are not content either.",
			c.WholeRun.Faults[0].What)
	case c.Finding == sp80022.NoFault:
		return fmt.Sprintf("In %s no test has seen the fault yet: b sets more, and s tests them.",
			textio.Count(c.Blocks, "block"))
	}
	return fmt.Sprintf("NIST's tests say %q of this run: i tells why, and n takes new bits.", report.ShortFinding(c.Finding))
}

func hashedCaption(r lab.Result) string {
	if finding := r.Original.Finding; finding != sp80022.NoFault {
		return fmt.Sprintf("The codes were hashed, yet this run says %q: i tells why, and n takes new bits.",
			report.ShortFinding(finding))
	}
	return "Hashing the same codes mends it: no test finds a fault. But a hash would hide a dead source too, " +
		"so the codes themselves are watched."
}
