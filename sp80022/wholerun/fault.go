package wholerun

import (
	"math"
	"slices"
)

// A Fault is one thing that is wrong. Fields that its test has no use for are zero.
type Fault struct {
	Test Test `json:"test"`

	// P bounds how often a good source shows anything as strong, in any test.
	P float64 `json:"p"`

	// Sigma is how far out a normal variable is as rarely as this one statistic.
	Sigma float64 `json:"sigma,omitempty"`

	// Size is a share of ones less a half (bias, position, drift), a correlation
	// coefficient (correlation, patterns) or a share of the bits (dropouts, duplicates).
	Size float64 `json:"size,omitempty"`

	// Lag is the distance in bits, of a correlation or of duplicates.
	Lag        int64   `json:"lag,omitempty"`
	LagSamples float64 `json:"lag_samples,omitempty"`
	LagSeconds float64 `json:"lag_seconds,omitempty"`
	AtDelay    bool    `json:"at_delay,omitempty"` // the lag is the laser's delay, or a multiple of it

	// Period is that of a position or of a tone with harmonics, or the stride of a recurrence, in bits.
	Period int `json:"period,omitempty"`

	// Positions count from 1: the most biased within the period, or the bits of a pattern.
	Positions []int `json:"positions,omitempty"`

	// Span is the bits of a pattern, of the groups that drift, of a dropout, or of a recurrence's rule.
	Span  int64 `json:"span,omitempty"`
	Count int64 `json:"count,omitempty"` // of the dropouts that long or longer

	// Bit counts from 0: inside the first duplicate, or where the longest dropout or the one group that drifted starts.
	Bit *int64 `json:"bit,omitempty"`

	Cores int `json:"cores,omitempty"` // that take turns, in the symbols test

	// Frequency and Bandwidth of a tone are in cycles a bit. Hertz is that in the
	// samples, which cannot be told from its aliases above half their rate.
	Frequency float64 `json:"frequency,omitempty"`
	Bandwidth float64 `json:"bandwidth,omitempty"`
	Hertz     float64 `json:"hertz,omitempty"`

	// Many marks the strongest of many lags or tones that are not related.
	Many bool `json:"many,omitempty"`

	What  string `json:"what"`  // what is wrong, and where
	Cause string `json:"cause"` // what that is on the bench, and what tends to cause it
}

// String joins the two: "bits 4 apart agree too often (36σ): that is one sample, as from uneven ADC codes".
func (f Fault) String() string { return f.What + ": " + f.Cause }

// describe completes the fault of a look.
func (r runFacts) describe(l look) Fault {
	f := l.Fault
	f.Positions = slices.Clone(f.Positions)
	if f.Bit != nil {
		f.Bit = new(*f.Bit)
	}
	f.P = math.Exp(l.logChance())
	r.locate(&f)
	f.What, f.Cause = r.words(f)
	if l.stuck && f.Test == Patterns {
		f.What, f.Cause = "long runs of equal bits are too common", dropoutCause
	}
	if l.dof > 0 {
		f.Sigma = sigmaOf(l.logP)
		f.What += " (" + rounded(f.Sigma, 2) + "σ)"
	}
	if f.Many {
		f.Cause = "it is one of many, as from a software generator or digital interference"
	}
	return f
}

// locate gives lags and tones in the units of the source.
func (r runFacts) locate(f *Fault) {
	if r.symbolBits == 0 {
		return
	}
	f.LagSamples = float64(f.Lag) / float64(r.symbolBits)
	if rate := r.source.SampleRate; rate > 0 {
		f.LagSeconds = f.LagSamples / rate
		f.Hertz = offWhole(f.Frequency*float64(r.symbolBits)) * rate
	}
	if delay := r.source.Delay; delay > 0 && f.Test == Correlation {
		// A derivative spreads the peak over a few samples.
		trips := math.Round(f.LagSamples / delay)
		f.AtDelay = trips >= 1 && trips <= 4 && math.Abs(f.LagSamples-trips*delay) <= min(delay/8, max(4, delay/50))
	}
}
