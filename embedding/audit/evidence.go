package audit

import (
	"math"
	"math/bits"
)

// Evidence is counted in bits of compression. If a pattern lets a block be written
// down s bits shorter, the pattern's own description included, then a fair source
// does as well with a chance of at most 2^−s, summed over every pattern there is
// (Kraft's inequality). So the bound needs no count of what the searches tried.

// minSurplus makes the chance of any finding in a fair stream, of any length,
// less than one in a million.
const minSurplus = 20

const (
	maxSpan = 4 * PeriodLimit // no search proposes a wider pattern
	// lanes is the longest cycle of message bits that is modelled: a UTF-16 character.
	lanes  = 16
	cycles = 5 // the powers of two up to lanes
	// certain is the agreement from which a parity counts as fixed. It is below 1
	// because the end of a message, or of an embedder's block, is found only to a few rows.
	certain = 0.995
)

// evidence is how well one pattern fits one block.
type evidence struct {
	bits      float64 // saved by the pattern, before paying for its description
	cycle     int     // rows after which the bias repeats: 1 for none, 8 for bytes
	agreement float64 // share of rows with the commoner value, at the best place in the cycle
	ones      float64 // share of all rows whose XOR is 1
	from, to  int     // the bits of the block where it holds
}

func (e evidence) kind() Kind {
	switch {
	case e.cycle > 1:
		return Text
	case e.agreement >= certain:
		return Fixed
	}
	return Biased
}

// step is a pattern that holds, with its evidence.
type step struct {
	pattern
	evidence
}

// confirm tests a proposed pattern. One with many positions may need the block
// before as well, as there are too few rows in one to pay for its description.
func (b *block) confirm(p pattern) (step, bool) {
	s := step{p, b.measure(p)}
	return s, b.margin(s) >= minSurplus
}

// margin is what s saves after paying for its description.
func (b *block) margin(s step) float64 {
	margin := b.surplus(s) - b.descriptionBits(s.pattern)
	if margin < minSurplus && b.holds(s) && b.previous != nil {
		margin += b.previous.surplus(step{s.pattern, b.previous.measure(s.pattern)})
	}
	return margin
}

// holds tests a pattern that was chosen without looking at b.
func (b *block) holds(s step) bool { return b.surplus(s) >= minSurplus }

// surplus is the evidence less the cost of naming the block, since 1/(n(n+1))
// sums to 1, and a bit to say whether another block is named.
func (b *block) surplus(s step) float64 {
	return s.bits - math.Log2(float64(b.number)*float64(b.number+1)) - 1
}

// descriptionBits is the length of p in a prefix code.
func (b *block) descriptionBits(p pattern) float64 {
	const flags = 2 // whether it starts the block, and whether it is a run
	length := flags + math.Log2(float64(b.longestPeriod())*maxSpan)
	if p.first != 0 {
		length += math.Log2(float64(p.period))
	}
	if !p.isRun() {
		length += math.Log2(float64(p.span())) + log2Choose(p.span()-2, len(p.offsets)-2)
	}
	return length
}

// longestPeriod bounds what is reported: a rule on every eighth segment is found too.
func (b *block) longestPeriod() int { return 8 * b.maxPeriod }

func log2Choose(n, k int) float64 {
	all, _ := math.Lgamma(float64(n + 1))
	chosen, _ := math.Lgamma(float64(k + 1))
	rest, _ := math.Lgamma(float64(n - k + 1))
	return (all - chosen - rest) / math.Ln2
}

// measure finds the stretch of b where p holds best: all of it, or a head or a
// tail, because a message may end and an embedder's block may begin inside b.
func (b *block) measure(p pattern) evidence {
	t := newTally(p.parities(b))
	stretch := func(from, to int) evidence {
		e := t.weigh(from, to, b.floor)
		e.bits -= math.Log2(3)
		if to-from < t.rows {
			e.bits -= math.Log2(float64(t.rows))
		}
		e.from, e.to = p.first+from*p.period, p.first+(to-1)*p.period+p.span()
		return e
	}
	best := stretch(0, t.rows)
	for _, side := range []func(int) evidence{
		func(length int) evidence { return stretch(0, length) },
		func(length int) evidence { return stretch(t.rows-length, t.rows) },
	} {
		if e := bestLength(t.rows, side); e.bits > best.bits {
			best = e
		}
	}
	return best
}

// bestLength tries lengths a quarter apart, and then closes in on the best of them.
func bestLength(rows int, weigh func(length int) evidence) evidence {
	const shortest = 32
	best, at := evidence{bits: math.Inf(-1)}, 0
	try := func(length int) {
		if length < shortest || length >= rows {
			return
		}
		if e := weigh(length); e.bits > best.bits {
			best, at = e, length
		}
	}
	for length := rows - 1; length >= shortest; length -= length / 4 {
		try(length)
	}
	for move := at / 4; move > 0 && best.bits > 0; move = move * 2 / 3 {
		centre := at
		try(centre - move)
		try(centre + move)
	}
	return best
}

// counts has a number for each row number modulo lanes.
type counts [lanes]int32

// tally counts the ones among any rows of a pattern's parities.
type tally struct {
	decoded stream
	rows    int
	before  []counts // the ones before each word
}

func newTally(decoded stream, rows int) tally {
	t := tally{decoded, rows, make([]counts, len(decoded))}
	for i, word := range decoded[:len(decoded)-1] {
		t.before[i+1] = t.before[i].plus(word)
	}
	return t
}

func (c counts) plus(word uint64) counts {
	for lane := range c {
		c[lane] += int32(bits.OnesCount64(word & (0x8000800080008000 >> lane)))
	}
	return c
}

func (t tally) onesBefore(row int) counts {
	return t.before[row/64].plus(t.decoded[row/64] &^ (math.MaxUint64 >> (row % 64)))
}

// weigh returns the evidence in the rows from up to to, under the best of the cycles.
func (t tally) weigh(from, to int, floor float64) evidence {
	low, high := t.onesBefore(from), t.onesBefore(to)
	best := evidence{bits: math.Inf(-1), cycle: 1}
	for cycle := 1; cycle <= lanes; cycle *= 2 {
		e := evidence{cycle: cycle, bits: -math.Log2(cycles)}
		for place := range cycle {
			ones, rows := 0, 0
			for lane := place; lane < lanes; lane += cycle {
				ones += int(high[lane] - low[lane])
				rows += (to+lanes-1-lane)/lanes - (from+lanes-1-lane)/lanes
			}
			// One bit says whether this place is biased at all.
			saved := saving(ones, rows, floor)
			e.bits += max(saved, 0) - 1
			e.ones += float64(ones) / float64(max(to-from, 1))
			if saved > 0 {
				e.agreement = max(e.agreement, float64(max(ones, rows-ones))/float64(rows))
			}
		}
		if e.preference() > best.preference() {
			best = e
		}
	}
	return best
}

// preference ranks explanations. It holds a longer cycle to a margin that luck does not reach.
func (e evidence) preference() float64 { return e.bits - 8*math.Log2(float64(e.cycle)) }

// saving is how many bits shorter it is to give the number of ones and then their
// places than to code the rows for the likeliest source with a bias within floor.
func saving(ones, rows int, floor float64) float64 {
	if excess := float64(2*ones - rows); excess*excess <= float64(rows) {
		return 0 // within one standard deviation there is nothing to save
	}
	p := min(max(float64(ones)/float64(rows), (1-floor)/2), (1+floor)/2)
	if p == 0 || p == 1 {
		return 0
	}
	plain := -float64(ones)*math.Log2(p) - float64(rows-ones)*math.Log2(1-p)
	return plain - math.Log2(float64(rows+1)) - log2Choose(rows, ones)
}
