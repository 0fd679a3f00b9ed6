package extractor

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// The health tests in this file need only the number of times each code came.

const (
	minSigmaCodes = 3     // a weaker signal is little more than the digitizer's own noise
	minRangeUsed  = 0.125 // three bits of the ADC are idle below this

	clippingWarning = 0.001 // shares of the samples
	clippingFailure = 0.01
	pileUpRatio     = 3 // a sine, the steepest unclipped signal, reaches 2.4

	glitchShare = 0.001 // of the samples at each end, ignored in judging the signal's span

	minNeighbourCount = 24 // beside such counts a code is empty by chance less than once in 10⁹
	minUniformity     = 1e-6
)

func (c *codeCounts) checkRange() finding {
	levels := len(c.counts)
	used := float64(c.high-c.low+1) / float64(levels)
	figure := fmt.Sprintf("codes %d to %d, %s of the range, σ %.1f",
		c.code(c.low), c.code(c.high), percent(used), c.sigma)
	switch {
	case c.outside > 0:
		return findingf(LevelFailed,
			"%d samples are outside the ADC's codes %d to %d: check its width and the sample format",
			c.outside, c.code(0), c.code(levels-1))
	case c.distinct == 1:
		return findingf(LevelFailed,
			"constant at code %d: check the cable, the channel and that the source is on", c.code(c.low))
	case c.sigma < min(minSigmaCodes, float64(levels)/16):
		return findingf(LevelFailed,
			"no chaos, only noise (%s): check the source's feedback and pump, or raise the gain", figure)
	case used < minRangeUsed:
		return findingf(LevelWarning, "%s: raise the gain to get more bits from a sample", figure)
	}
	return findingf(LevelOK, "%s", figure)
}

// checkClipping looks for samples piled up at the extreme codes seen. Those need
// not be the ADC's ends: amplifiers saturate too, and some scopes reserve codes.
func (c *codeCounts) checkClipping() finding {
	switch {
	case !c.adc.hasEnds():
		return findingf(LevelSkipped, "a 1-bit ADC has no range to exceed")
	case c.distinct == 1:
		return skippedAsConstant()
	}
	var places []string
	clipped := 0
	for _, end := range []struct{ level, inward int }{{c.low, 1}, {c.high, -1}} {
		if c.piledUp(end.level, end.inward) {
			places = append(places, strconv.Itoa(c.code(end.level)))
			clipped += c.counts[end.level]
		}
	}
	level := LevelFailed
	switch share := c.share(clipped); {
	case share < clippingWarning:
		return findingf(LevelOK, "%s of samples are at the ADC's end codes", percent(c.endShare()))
	case share < clippingFailure:
		level = LevelWarning
	}
	return findingf(level, "%s of samples are clipped at %s: lower the gain or centre the signal",
		percent(c.share(clipped)), listed("code", places))
}

// piledUp reports whether an extreme level came far more often than the next one seen.
func (c *codeCounts) piledUp(level, inward int) bool {
	next := level + inward
	for c.counts[next] == 0 {
		next += inward
	}
	if c.distinct == 2 { // nothing lies between to compare with
		return level == 0 || level == len(c.counts)-1
	}
	count := float64(c.counts[level])
	limit := pileUpRatio * float64(c.counts[next])
	return count > limit+4*math.Sqrt(count+pileUpRatio*limit) // four deviations of the difference
}

// checkStuckBits looks for bits that never change although the signal needs them to.
func (w window) checkStuckBits() finding {
	c := w.codeCounts
	if c.distinct < 4 && c.distinct < len(c.counts) {
		return skippedAsConstant()
	}
	changing := 0
	for level, count := range c.counts {
		if count > 0 {
			changing |= level ^ c.low
		}
	}
	// A signal that spans 2^b codes must change bit b.
	needed := 1<<bits.Len(uint(c.quantile(1-glitchShare)-c.quantile(glitchShare))) - 1
	nextBit := bits.Len(uint(changing))
	if c.wrapsAt(nextBit) && w.jumps(1<<nextBit/2) {
		needed |= 1 << nextBit
	}
	var stuck []string
	for bit := range c.adc.width() {
		if needed&^changing>>bit&1 == 1 {
			stuck = append(stuck, fmt.Sprintf("%d (always %d)", bit, c.code(c.low)>>bit&1))
		}
	}
	if len(stuck) == 0 {
		return findingf(LevelOK, "none")
	}
	return findingf(LevelFailed,
		"stuck %s: check the ADC's data lines, its width and the sample format", listed("bit", stuck))
}

// wrapsAt reports whether the codes, which all lie in one block of 2^bit, stop
// abruptly at both its ends. A stuck bit above all changing ones does that, by
// folding the signal into the block, where a small signal would taper off.
func (c *codeCounts) wrapsAt(bit int) bool {
	if bit < 3 || bit >= c.adc.width() {
		return false
	}
	block := c.counts[c.low>>bit<<bit:][:1<<bit]
	step := max(1, len(block)/64)
	abrupt := func(edge, inner int) bool {
		count := sum(block[edge:][:step])
		return count >= 16 && 2*count >= sum(block[inner:][:step])
	}
	return abrupt(0, step) && abrupt(len(block)-step, len(block)-2*step)
}

// jumps reports whether two successive samples ever differ by more than distance.
// A folded signal leaps from one end of its block to the other; a sine that just
// fills the block also stops abruptly at both, but gets there step by step.
func (w window) jumps(distance int32) bool {
	for _, record := range w.records {
		for i := 1; i < len(record); i++ {
			if step := record[i] - record[i-1]; max(step, -step) > distance {
				return true
			}
		}
	}
	return false
}

// quantile returns the level below which the given share of samples lies.
func (c *codeCounts) quantile(share float64) int {
	level := c.low
	left := int(share * float64(c.samples))
	for ; level < c.high && left >= c.counts[level]; level++ {
		left -= c.counts[level]
	}
	return level
}

// checkMissingCodes looks for codes that never came, between two that came often.
func (c *codeCounts) checkMissingCodes() finding {
	switch {
	case c.distinct == 1:
		return skippedAsConstant()
	case c.commonest < minNeighbourCount:
		return findingf(LevelSkipped, "too few samples for each of %d codes", c.high-c.low+1)
	}
	var missing []string
	previous := c.low
	for level := c.low + 1; level <= c.high; level++ {
		if c.counts[level] == 0 {
			continue
		}
		if min(c.counts[previous], c.counts[level]) >= minNeighbourCount {
			for gap := previous + 1; gap < level; gap++ {
				missing = append(missing, strconv.Itoa(c.code(gap)))
			}
		}
		previous = level
	}
	if len(missing) == 0 {
		return findingf(LevelOK, "none")
	}
	return findingf(LevelFailed,
		"never saw %s: switch off fine gain and any scaling of the codes, or try another channel",
		listed("code", missing))
}

// checkFlatness tests codes that are meant to be uniform already.
func (w window) checkFlatness() finding {
	var a Analysis
	a.measureSymbols(w.records, Settings{Order: 0, LSBs: w.adc.width()})
	if a.Flatness < minUniformity {
		return findingf(LevelFailed,
			"the output is not uniform (chi-square p %.1g): check that the generator sends whitened binary", a.Flatness)
	}
	return findingf(LevelOK, "chi-square p %.2g", a.Flatness)
}

// listed names the first few items, as in "code 7" or "codes 1, 2, 3, 4 and 9 more".
func listed(noun string, items []string) string {
	const shown = 4
	if len(items) == 1 {
		return noun + " " + items[0]
	}
	if len(items) > shown+1 {
		items = append(slices.Clip(items[:shown]), fmt.Sprintf("%d more", len(items)-shown))
	}
	last := len(items) - 1
	return noun + "s " + strings.Join(items[:last], ", ") + " and " + items[last]
}
