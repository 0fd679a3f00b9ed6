package sp80090b

import (
	"context"
	"fmt"
	"math/bits"
)

var windowSizes = [...]int{63, 255, 1023, 4095}

// window guesses the commonest of the last symbols, and of several the one seen last.
type window interface {
	// advance takes the 64 steps of word w, and marks those at which the guess was right.
	advance(w int) uint64
}

func symbolMultiMCW(ctx context.Context, s symbols) finding {
	return multiMCW(ctx, s.len(), s.distinct, func(size int) window { return &symbolWindow{symbols: s, size: size} })
}

func bitMultiMCW(ctx context.Context, b bitstring) finding {
	return multiMCW(ctx, b.n, 2, func(size int) window { return &bitWindow{bits: b, size: size} })
}

// multiMCW is the multi most common in window estimate of section 6.3.7.
func multiMCW(ctx context.Context, n, distinct int, newWindow func(size int) window) finding {
	widest := windowSizes[len(windowSizes)-1]
	if n <= widest {
		return finding{estimator: MultiMCW, skipped: fmt.Sprintf("it needs %d values", widest+1)}
	}
	var windows []window
	for _, size := range windowSizes {
		windows = append(windows, newWindow(size))
	}
	mark := func(round []marks, from, to int) {
		for i, window := range windows {
			for w := from; w < to; w++ {
				round[i].right[w-from] = window.advance(w) & span(w, windowSizes[i], n)
			}
		}
	}
	return compete(ctx, len(windows), n, mark).finding(MultiMCW, n-windowSizes[0], distinct)
}

type symbolWindow struct {
	symbols
	size int

	// standings hold each symbol's count, then its last place, then the symbol, so that the highest is the guess.
	standings [256]uint64
	mode      byte
	runnerUp  uint64 // no standing but the mode's is higher
}

const (
	placeShift = 8
	countShift = 40
)

func (s *symbolWindow) advance(w int) uint64 {
	var right uint64
	end := min(64*w+64, s.len())
	for i := 64 * w; i < end; i++ {
		symbol := s.ranks[i]
		right = right<<1 | uint64(oneIf(symbol == s.mode))
		if i >= s.size {
			s.standings[s.ranks[i-s.size]] -= 1 << countShift
		}
		standing := (s.standings[symbol]>>countShift+1)<<countShift | uint64(i)<<placeShift | uint64(symbol)
		s.standings[symbol] = standing
		best := s.standings[s.mode]
		if symbol != s.mode {
			s.runnerUp = max(s.runnerUp, min(best, standing))
			best = max(best, standing)
		}
		if best <= s.runnerUp {
			best, s.runnerUp = highestTwo(s.standings[:s.distinct])
		}
		s.mode = byte(best)
	}
	return right << (64*w + 64 - end)
}

func highestTwo(values []uint64) (first, second uint64) {
	for _, value := range values {
		if value > second {
			second = min(first, value)
			first = max(first, value)
		}
	}
	return first, second
}

// bitWindow needs no rule for ties, since the sizes are odd.
type bitWindow struct {
	bits bitstring
	size int
	ones int
}

// onesBefore holds, in byte j, how many of the highest j bits of its index are set.
var onesBefore = func() (table [256]uint64) {
	for value := range table {
		for j := range 8 {
			table[value] |= uint64(bits.OnesCount(uint(value>>(8-j)))) << (8 * j)
		}
	}
	return table
}()

// advance takes eight steps at a time, each in a byte whose top bit is set while ones are the majority.
func (b *bitWindow) advance(w int) uint64 {
	entering := b.bits.words[w]
	leaving := b.bits.delayed(w, b.size)
	if margin := b.ones - (b.size+1)/2; margin >= 64 || margin < -64 { // the majority stands
		b.ones += bits.OnesCount64(entering) - bits.OnesCount64(leaving)
		return entering ^ uint64(margin>>63)
	}
	var guesses uint64
	for shift := 56; shift >= 0; shift -= 8 {
		in, out := byte(entering>>shift), byte(leaving>>shift)
		margin := min(max(b.ones-(b.size+1)/2, -8), 8)
		margins := uint64(128+margin)*0x0101010101010101 + onesBefore[in] - onesBefore[out]
		guesses = guesses<<8 | gatherBits(margins>>7)
		b.ones += bits.OnesCount8(in) - bits.OnesCount8(out)
	}
	return ^(guesses ^ entering)
}
