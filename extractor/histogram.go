package extractor

import "math/bits"

// binBits limits a histogram to 256 bins.
const binBits = 8

// Histogram counts the values from Min to Max, both included, in at most 256
// bins. Every bin spans the same whole number of values, so a flat distribution
// shows no comb.
type Histogram struct {
	Min    int64 `json:"min"`
	Max    int64 `json:"max"`
	Counts []int `json:"counts"`
}

// newHistogram returns an empty histogram that covers low to high. Value v
// belongs in bin (v − Min) >> shift.
func newHistogram(low, high int64) (h Histogram, shift uint) {
	shift = uint(max(0, bits.Len64(uint64(high-low))-binBits))
	bins := (high-low)>>shift + 1
	return Histogram{Min: low, Max: low + bins<<shift - 1, Counts: make([]int, bins)}, shift
}

// Regroup spreads the counts over equally wide columns, fewer or more than the
// bins. A column takes of each bin the part that it covers, so the total is
// kept and a flat histogram stays flat.
func (h Histogram) Regroup(columns int) []float64 {
	if columns <= 0 {
		return nil
	}
	// Lengths are in units that make a bin `columns` wide and a column `bins` wide.
	heights := make([]float64, columns)
	bins := len(h.Counts)
	for at := 0; at < bins*columns; {
		bin, column := at/columns, at/bins
		end := min((bin+1)*columns, (column+1)*bins)
		heights[column] += float64(h.Counts[bin]) * float64(end-at)
		at = end
	}
	for i := range heights {
		heights[i] /= float64(columns)
	}
	return heights
}
