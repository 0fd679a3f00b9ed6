package scpi

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

const (
	// minRepeats is how often words must come on average before they count as
	// all the levels that there are, and not as a few of many.
	minRepeats = 4
	// commonCount is how often two neighbours must each have come before a code
	// between them would surely have come too.
	commonCount = 10
	// widestCode is the largest gap between common neighbours, in steps, that is one code.
	widestCode = 1.9
	// narrowestCode is the smallest gap, in steps, that a calibration leaves between two codes.
	narrowestCode = 0.15
	// trendLevels is how many levels the position of the next one is judged against.
	trendLevels = 16
)

// levelCounts says how often each word has come from a scope that sends every
// code through a calibration table. Such words are unevenly spaced, but keep the codes' order.
type levelCounts map[int32]int

// numbering gives each word a code, counted from the commonest word.
type numbering struct {
	codes       map[int32]int32
	commonest   int32
	first, last int32 // the lowest and the highest code
	step        float64
}

// number makes common neighbours one code apart. Between rare words, codes may
// not have come yet, and their distance tells how many. It reports false if
// the words repeat too little, or crowd as only computed ones do.
func (counts levelCounts) number() (numbering, bool) {
	words := slices.Sorted(maps.Keys(counts))
	total := 0
	for _, count := range counts {
		total += count
	}
	if len(words) < 2 || total < minRepeats*len(words) {
		return numbering{}, false
	}
	n := numbering{
		commonest: slices.MaxFunc(words, func(a, b int32) int { return cmp.Compare(counts[a], counts[b]) }),
		step:      counts.step(words),
	}
	for i := 1; i < len(words); i++ {
		if float64(words[i]-words[i-1]) < narrowestCode*n.step {
			return numbering{}, false
		}
	}
	n.codes = map[int32]int32{n.commonest: 0}
	middle := slices.Index(words, n.commonest)
	downwards := slices.Clone(words[:middle+1])
	slices.Reverse(downwards)
	n.first = counts.walk(n, downwards, -1)
	n.last = counts.walk(n, words[middle:], +1)
	return n, true
}

// step returns the mean gap between sorted words that are one code apart.
func (counts levelCounts) step(words []int32) float64 {
	gaps := make([]float64, len(words)-1)
	for i := range gaps {
		gaps[i] = float64(words[i+1] - words[i])
	}
	median := slices.Sorted(slices.Values(gaps))[len(gaps)/2]
	// The median joins the mean, for a record in which no word is common.
	sum, terms := median, 1.0
	for i, gap := range gaps {
		if counts.adjacent(words[i], words[i+1], median) {
			sum += gap
			terms++
		}
	}
	return sum / terms
}

func (counts levelCounts) adjacent(a, b int32, step float64) bool {
	return math.Abs(float64(a-b)) < widestCode*step && min(counts[a], counts[b]) >= commonCount
}

// walk numbers the words that lead away from the commonest, up (+1) or down (−1), and returns the last code.
func (counts levelCounts) walk(n numbering, words []int32, direction int32) int32 {
	var code int32
	for i := 1; i < len(words); i++ {
		advance := int32(1)
		if !counts.adjacent(words[i-1], words[i], n.step) {
			// One neighbour may itself lie far off, so each recent level casts a vote.
			recent := words[max(0, i-trendLevels):i]
			var votes float64
			for _, w := range recent {
				votes += float64(n.codes[w]) + float64(words[i]-w)/n.step
			}
			advance = max(1, direction*(int32(math.Round(votes/float64(len(recent))))-code))
		}
		code += direction * advance
		n.codes[words[i]] = code
	}
	return code
}
