package dynamics

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
)

// The numbers of samples that Predict needs, and that it uses.
const (
	MinPredictSamples = 1000
	MaxPredictSamples = 1 << 20
)

// ErrTooFewSamples is Predict's answer to fewer than MinPredictSamples.
var ErrTooFewSamples = errors.New("too few samples to learn from and to judge a predictor on")

// Predictor names a way to guess a code from those before it.
type Predictor string

// The predictors that Predict tries.
const (
	// Linear weighs up to 32 earlier codes, always alike.
	Linear Predictor = "linear"
	// NearestNeighbour looks up what followed when the last 2, 4 or 8 codes were most as they are now.
	NearestNeighbour Predictor = "nearest_neighbour"
)

// Prediction says how well the better predictor did, on codes that it did not learn from.
type Prediction struct {
	MinEntropy float64   `json:"min_entropy"` // −log₂ Share, in bits a sample
	Predictor  Predictor `json:"predictor"`
	Guesses    int       `json:"guesses"`
	Exact      int       `json:"exact"` // guesses that were the very code

	// Share is the chance of an exact guess: Exact/Guesses, unless exact guesses
	// are too rare to count well, as with 16-bit noise. It is then the share of
	// near misses, divided by the number of codes that count as near.
	Share float64 `json:"share"`
}

const (
	maxHistory = 32 // codes that a guess may rest on

	// These bound the time. The nearest-neighbour predictor searches its examples for every guess.
	maxLinearExamples    = 1 << 16
	maxNeighbourExamples = 1 << 14
	maxNeighbourGuesses  = 1 << 13
	maxTrialExamples     = 1 << 12
	trialGuesses         = 400
)

// Predict learns from the first half of the samples and guesses codes of the
// second, each from the codes before it in its record. Whatever it can guess is
// not random, so the true min-entropy is at most about its figure. It may be
// far less: a better predictor may exist.
func Predict(ctx context.Context, records [][]int32) (Prediction, error) {
	if countSamples(records) < MinPredictSamples {
		return Prediction{}, ErrTooFewSamples
	}
	w := newWaveform(records)
	learning, judging := w.targets[:len(w.targets)/2], w.targets[len(w.targets)/2:]
	examples := spread(learning, maxLinearExamples)
	w.learnAlphabet(examples)

	likeliest, median := w.fitLinear(examples)
	best, err := w.judge(ctx, Linear, likeliest, judging)
	if err != nil {
		return Prediction{}, err
	}
	dimension, err := w.chooseDimension(ctx, learning, median)
	if err != nil || dimension == 0 {
		return best, err
	}
	neighbours := w.fitNeighbours(spread(learning, maxNeighbourExamples), dimension)
	other, err := w.judge(ctx, NearestNeighbour, neighbours, spread(judging, maxNeighbourGuesses))
	if other.Share > best.Share {
		best = other
	}
	return best, err
}

// forecast gives the expected value of the code at an index, from the codes before it.
type forecast func(target int) float64

// waveform is the records end to end, with the places where a guess may be made.
type waveform struct {
	codes           []float64
	history         int   // codes of its own record that precede every target
	targets         []int // indexes into codes
	lowest, highest float64
	alphabet        []float64 // the codes that occur, rising; nil if there may be more
}

func newWaveform(records [][]int32) *waveform {
	samples := min(countSamples(records), MaxPredictSamples)
	w := &waveform{
		codes:   make([]float64, 0, samples),
		targets: make([]int, 0, samples),
	}
	records = slices.Clone(records)
	left := samples
	for i, record := range records {
		records[i] = record[:min(len(record), left)]
		left -= len(records[i])
	}
	records = slices.DeleteFunc(records, func(record []int32) bool { return len(record) == 0 })
	w.history = min(maxHistory, samples/len(records)/2)
	for _, record := range records {
		for i, code := range record {
			if i >= w.history {
				w.targets = append(w.targets, len(w.codes))
			}
			w.codes = append(w.codes, float64(code))
		}
	}
	w.lowest, w.highest = slices.Min(w.codes), slices.Max(w.codes)
	return w
}

// spread picks at most limit of the targets, from all over them. Its steps are
// uneven, so that it does not fall in with a periodic signal.
func spread(targets []int, limit int) []int {
	if len(targets) <= limit {
		return targets
	}
	picked := make([]int, limit)
	for i := range picked {
		from, to := i*len(targets)/limit, (i+1)*len(targets)/limit
		_, fraction := math.Modf(float64(i) * math.Phi)
		picked[i] = targets[from+int(fraction*float64(to-from))]
	}
	return picked
}

// learnAlphabet notes which codes occur, so that no guess falls between scaled
// or padded ones. It is of use only if new codes have all but stopped coming.
func (w *waveform) learnAlphabet(examples []int) {
	seen := map[float64]bool{}
	late := 0
	for i, target := range examples {
		if code := w.codes[target]; !seen[code] {
			seen[code] = true
			if i >= len(examples)/2 {
				late++
			}
		}
	}
	if late < len(examples)/500 {
		w.alphabet = slices.Sorted(maps.Keys(seen))
	}
}

// nearestCode turns a forecast into a guess.
func (w *waveform) nearestCode(value float64) float64 {
	if w.alphabet == nil {
		return min(max(math.Round(value), w.lowest), w.highest)
	}
	i, _ := slices.BinarySearch(w.alphabet, value)
	if i == len(w.alphabet) || i > 0 && value-w.alphabet[i-1] < w.alphabet[i]-value {
		i--
	}
	return w.alphabet[i]
}

func (w *waveform) guess(ctx context.Context, f forecast, targets []int) ([]float64, error) {
	guesses := make([]float64, len(targets))
	for i, target := range targets {
		if i%128 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		guesses[i] = w.nearestCode(f(target))
	}
	return guesses, nil
}
