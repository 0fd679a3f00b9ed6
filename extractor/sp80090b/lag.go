package sp80090b

import (
	"context"
	"math/bits"
)

const lags = 128

func symbolLag(ctx context.Context, s symbols) finding {
	var planes []bitstring
	for bit := 0; bit < s.width() && ctx.Err() == nil; bit++ {
		planes = append(planes, s.plane(bit))
	}
	return lag(ctx, planes, s.len(), s.distinct)
}

func bitLag(ctx context.Context, b bitstring) finding { return lag(ctx, []bitstring{b}, b.n, 2) }

// lag is the estimate of section 6.3.8, whose subpredictors each guess the
// symbol a fixed distance back. A guess is right if it is so in every bit plane.
func lag(ctx context.Context, planes []bitstring, n, distinct int) finding {
	mark := func(round []marks, from, to int) {
		for i := range round {
			for w := range roundWords {
				round[i].right[w] = ^uint64(0)
			}
		}
		for _, plane := range planes {
			var words [2 + roundWords]uint64 // those of the round, after the two before it
			copy(words[max(2-from, 0):], plane.words[max(from-2, 0):to])
			for shift := range 64 {
				keepEqual(&round[63-shift].right, &round[127-shift].right, &words, shift)
			}
		}
		if from == 0 {
			for i := range round {
				round[i].right[0] &= span(0, i+1, n)
				round[i].right[1] &= span(1, i+1, n)
			}
		}
	}
	return compete(ctx, lags, n, mark).finding(Lag, n-1, distinct)
}

// keepEqual clears the steps at which the bit differs from that 64 − shift
// places back in near, and from that 128 − shift places back in far.
func keepEqual(near, far *[roundWords]uint64, words *[2 + roundWords]uint64, shift int) {
	// Multiplying gives both halves of a shift at once.
	factor := uint64(1) << shift
	high, low := bits.Mul64(words[1], factor)
	farBits := words[0]*factor | high
	for w := range roundWords {
		word := words[w+2]
		nearBits := low
		high, low = bits.Mul64(word, factor)
		nearBits |= high
		near[w] &^= word ^ nearBits
		far[w] &^= word ^ farBits
		farBits = nearBits
	}
}
