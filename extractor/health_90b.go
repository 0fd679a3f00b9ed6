package extractor

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// The two continuous health tests of SP 800-90B, section 4.4.

// alarmBits sets their chance of a false alarm to 2^−40, the lowest that the
// standard recommends, because a window holds millions of samples.
const alarmBits = 40

// assumedEntropy is the min-entropy that the cutoffs rest on, in bits a sample.
// The standard takes it from an assessment of the source. Lacking one, this is
// half the most-common-value estimate, with a floor so that a dead source cannot
// excuse itself.
func (c *codeCounts) assumedEntropy() float64 {
	return max(c.mostCommonEntropy()/2, min(1, float64(c.adc.width())/2))
}

// checkRepetitionCount looks for a long run of one code (section 4.4.1).
func (w window) checkRepetitionCount() finding {
	longest, repeated := 0, int32(0)
	for _, record := range w.records {
		start := 0
		for i, code := range record {
			if code != record[start] {
				start = i
			}
			if i-start >= longest {
				longest, repeated = i-start+1, code
			}
		}
	}
	cutoff := repetitionCutoff(w.assumedEntropy(), alarmBits)
	if longest >= cutoff {
		return findingf(LevelFailed,
			"code %d came %d times in a row (cutoff %d): check for dropouts and clipping, or sample more slowly",
			repeated, longest, cutoff)
	}
	return findingf(LevelOK, "longest run %d (cutoff %d)", longest, cutoff)
}

func repetitionCutoff(entropy, alarmBits float64) int { return 1 + int(math.Ceil(alarmBits/entropy)) }

// checkAdaptiveProportion looks for a stretch in which its first code comes too
// often (section 4.4.2).
func (w window) checkAdaptiveProportion() finding {
	size := 512
	if w.adc.width() == 1 {
		size = 1024
	}
	most, common := 0, int32(0)
	for _, record := range w.records {
		for ; len(record) >= size; record = record[size:] {
			first, count := record[0], 0
			for _, code := range record[:size] {
				if code == first {
					count++
				}
			}
			if count > most {
				most, common = count, first
			}
		}
	}
	cutoff := proportionCutoff(size, w.assumedEntropy(), alarmBits)
	switch {
	case most == 0:
		return findingf(LevelSkipped, "too few samples: no record has %d", size)
	case most >= cutoff:
		return findingf(LevelFailed,
			"code %d made up %d of %d samples (cutoff %d): check for a source that fades or saturates at times",
			common, most, size, cutoff)
	}
	return findingf(LevelOK, "at most %d of %d samples alike (cutoff %d)", most, size, cutoff)
}

// proportionCutoff returns the least count that a value of probability
// 2^−entropy reaches in size samples with a chance of 2^−alarmBits or less.
func proportionCutoff(size int, entropy, alarmBits float64) int {
	p, alarm := math.Exp2(-entropy), math.Exp2(-alarmBits)
	count := 1
	for count < size && mathext.RegIncBeta(float64(count), float64(size-count+1), p) > alarm {
		count++
	}
	return count
}
