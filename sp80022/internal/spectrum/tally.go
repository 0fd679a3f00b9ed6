package spectrum

import (
	"math"
	"slices"
)

// A tally sorts bins by power, the square of the modulus: those under low are
// counted, and those from there to high are kept for a closer look.
type tally[T float] struct {
	low, high T
	below     int
	near      []nearBin // never grows beyond its capacity
	overflow  bool      // some bins did not fit in near
	band      band[T]
	powers    []T // if not nil, a smooth transform leaves every power here
}

type nearBin struct {
	bin   int
	power float64
}

// reset starts a tally of the moduli under threshold − margin.
func (t *tally[T]) reset(threshold, margin float64) {
	low, high := max(0, threshold-margin), max(0, threshold+margin)
	*t = tally[T]{low: T(low * low), high: T(high * high), near: t.near[:0], powers: t.powers}
}

func (t *tally[T]) add(bin int, power T) {
	t.notePeak(power)
	switch {
	case power < t.low:
		t.below++
	case power >= t.high:
	case len(t.near) < cap(t.near):
		t.near = append(t.near, nearBin{bin, float64(power)})
	default:
		t.overflow = true
	}
}

func (t *tally[T]) notePeak(power T) {
	if power > t.band.peak[0] {
		t.band.peak[0] = power
	}
}

// addLanes adds the lanes from first to before end. The other lanes count only
// toward the peak.
func (t *tally[T]) addLanes(k *kernels[T], values []vector[T], first, end int, bin func(i, lane int) int) {
	t.band.low, t.band.high = [lanes]T{}, [lanes]T{}
	for lane := first; lane < end; lane++ {
		t.band.low[lane], t.band.high[lane] = t.low, t.high
	}
	for i := 0; i < len(values); i++ {
		done, below := k.scan(values[i:], &t.band)
		t.below += below
		i += done
		if i == len(values) {
			break
		}
		for lane := range lanes {
			power := values[i].power(lane)
			t.notePeak(power)
			if power < t.band.low[lane] {
				t.below++
			} else if power < t.band.high[lane] {
				t.add(bin(i, lane), power)
			}
		}
	}
}

// peak returns the largest modulus seen.
func (t *tally[T]) peak() float64 { return math.Sqrt(float64(slices.Max(t.band.peak[:]))) }
