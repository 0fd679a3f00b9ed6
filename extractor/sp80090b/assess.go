// Package sp80090b estimates the min-entropy of a noise source with the ten
// estimators of NIST SP 800-90B, section 6.3, which do not assume that samples
// are independent. The result is no lower bound: it marks ideal bytes down to
// about 7 bits, and cannot tell deterministic chaos from noise.
//
// The values are those of NIST's program ea_non_iid 1.1.8, because published
// tables hold those. The program settles some points in its own way:
//
//   - The normal quantile 2.576 and the root x in the predictors' local
//     estimate are taken to full precision.
//   - The collision estimate is in closed form, and is 0 for a mean below 2.
//   - A MultiMMC step without a guess does not end a run of right guesses.
//   - MultiMCW needs more samples than its widest window.
//   - Samples that take only two values are binary, whatever their width.
//   - The bitstring holds each sample as it was given, highest bit first.
//
// Where the program stops with an error, this package answers: constant samples
// have no entropy, and an estimator that lacks the data is listed as skipped.
package sp80090b

import (
	"context"
	"fmt"
	"slices"
)

// The numbers of samples that [Assess] takes. It needs up to 80 bytes of memory
// for each sample of 8 bits, and twice that if they are periodic.
const (
	MinSamples      = 100
	StandardSamples = 1_000_000 // what the standard asks for; fewer give wider margins, and so lower estimates
	MaxSamples      = 20_000_000
)

// CountError reports fewer samples than [MinSamples] or more than [MaxSamples].
type CountError struct {
	Samples int
}

func (e *CountError) Error() string {
	if e.Samples < MinSamples {
		return fmt.Sprintf("too few samples to assess (%d): give at least %d", e.Samples, MinSamples)
	}
	return fmt.Sprintf("too many samples to assess (%d): give at most %d", e.Samples, MaxSamples)
}

// Track is the form in which an estimator sees the samples.
type Track string

// The tracks of section 3.1.3.
const (
	Literal   Track = "literal"   // the samples themselves; estimates are bits per sample
	Bitstring Track = "bitstring" // all their bits in a row; estimates are bits per bit
)

// Estimator names one way to estimate min-entropy.
type Estimator string

// The estimators, in the order of sections 6.3.1 to 6.3.10. Collision, Markov
// and Compression are defined for binary data only.
const (
	MCV         Estimator = "mcv"         // the most common value
	Collision   Estimator = "collision"   // how soon a value recurs
	Markov      Estimator = "markov"      // how each bit depends on the last
	Compression Estimator = "compression" // how far apart equal blocks of 6 bits are
	TTuple      Estimator = "t_tuple"     // the most common sequences
	LRS         Estimator = "lrs"         // rarer sequences, up to the longest repeated substring
	MultiMCW    Estimator = "multi_mcw"   // guesses the most common recent value
	Lag         Estimator = "lag"         // guesses the value up to 128 places back
	MultiMMC    Estimator = "multi_mmc"   // guesses by the best of 16 Markov models
	LZ78Y       Estimator = "lz78y"       // guesses from a dictionary of sequences
)

var estimators = []Estimator{MCV, Collision, Markov, Compression, TTuple, LRS, MultiMCW, Lag, MultiMMC, LZ78Y}

// Estimate is the result of one estimator on one track.
type Estimate struct {
	Track      Track     `json:"track"`
	Estimator  Estimator `json:"estimator"`
	MinEntropy float64   `json:"min_entropy"`
}

// Skip is an estimator that is defined for a track but could not use these samples.
type Skip struct {
	Track     Track     `json:"track"`
	Estimator Estimator `json:"estimator"`
	Reason    string    `json:"reason"`
}

// Repeat is a sequence of samples that occurs at two places, counted from 0.
// The two may overlap.
type Repeat struct {
	Length int `json:"length"`
	First  int `json:"first"`
	Second int `json:"second"`
}

// Assessment is the min-entropy of some samples, and the estimates behind it.
type Assessment struct {
	// Assessed is in bits per sample: the lesser of HOriginal and Bits × HBitstring.
	Assessed float64 `json:"assessed"`
	// HOriginal is the lowest literal estimate.
	HOriginal float64 `json:"h_original"`
	// HBitstring is the lowest bitstring estimate. It is nil if at most two
	// values occur, since the literal track is then binary itself.
	HBitstring *float64 `json:"h_bitstring"`

	Samples  int `json:"samples"`
	Bits     int `json:"bits"`     // the width of a sample
	Distinct int `json:"distinct"` // how many values occur

	Estimates     []Estimate `json:"estimates"` // literal first, each track in the standard's order
	Binding       Estimate   `json:"binding"`   // the first of them that gives Assessed
	Skipped       []Skip     `json:"skipped,omitempty"`
	LongestRepeat Repeat     `json:"longest_repeat"`
}

// PerSample returns an estimate of either track in bits per sample.
func (a Assessment) PerSample(e Estimate) float64 {
	if e.Track == Bitstring {
		return float64(a.Bits) * e.MinEntropy
	}
	return e.MinEntropy
}

// Options say how an assessment runs. They do not change its result.
type Options struct {
	// Workers is how many estimators run at once: one per core unless positive.
	Workers int
	// Progress, if set, is given the share of the work that is done, which
	// rises to 1. Calls may come from any goroutine, but never overlap.
	Progress func(share float64)
}

// Assess estimates the min-entropy of consecutive samples, each a byte that
// uses only its lowest bits, from 1 to 8. It leaves the samples unchanged, and
// takes time in proportion to their number, whatever they hold. If ctx ends
// first, it returns ctx.Err().
func Assess(ctx context.Context, samples []byte, bits int, options Options) (Assessment, error) {
	if bits < 1 || bits > 8 {
		return Assessment{}, fmt.Errorf("samples of %d bits cannot be assessed: keep from 1 to 8 bits of each", bits)
	}
	if len(samples) < MinSamples || len(samples) > MaxSamples {
		return Assessment{}, &CountError{Samples: len(samples)}
	}
	alphabet := valuesIn(samples)
	if highest := slices.Max(alphabet); int(highest) >= 1<<bits {
		return Assessment{}, fmt.Errorf("sample %d is %d, too large for a width of %d: give the true width in bits",
			slices.Index(samples, highest), highest, bits)
	}
	findings, err := runJobs(ctx, planJobs(samples, bits, alphabet), options)
	if err != nil {
		return Assessment{}, err
	}
	assessment := Assessment{Samples: len(samples), Bits: bits, Distinct: len(alphabet)}
	assessment.summarize(findings)
	return assessment, nil
}

func (a *Assessment) summarize(findings []finding) {
	lowest := map[Track]float64{}
	for _, f := range findings {
		if f.track == Literal && f.estimator == LRS {
			a.LongestRepeat = f.repeat
		}
		if f.skipped != "" {
			a.Skipped = append(a.Skipped, Skip{Track: f.track, Estimator: f.estimator, Reason: f.skipped})
			continue
		}
		estimate := Estimate{Track: f.track, Estimator: f.estimator, MinEntropy: f.entropy}
		if len(a.Estimates) == 0 || a.PerSample(estimate) < a.PerSample(a.Binding) {
			a.Binding = estimate
		}
		a.Estimates = append(a.Estimates, estimate)
		if low, ok := lowest[f.track]; !ok || f.entropy < low {
			lowest[f.track] = f.entropy
		}
	}
	a.Assessed = a.PerSample(a.Binding)
	a.HOriginal = lowest[Literal]
	if low, ok := lowest[Bitstring]; ok {
		a.HBitstring = &low
	}
}
