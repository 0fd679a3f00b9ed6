package sp80090b

import (
	"context"
	"math"
)

// collision is the estimate of section 6.3.2. Among bits, a value recurs after
// two or three, so the mean time is 2 + 2p(1−p), which can be solved for p.
func collision(ctx context.Context, b bitstring) finding {
	twos, threes := collisionTimes(ctx, b)
	count := float64(twos + threes)
	sum := float64(2*twos + 3*threes)
	mean := sum / count
	deviation := math.Sqrt(float64(twos) * float64(threes) / (count * (count - 1)))
	lowMean := max(2, mean-z*deviation/math.Sqrt(count))
	p := collisionChance(lowMean)
	return finding{
		estimator: Collision,
		entropy:   minEntropy(p),
		steps:     steps{"v": count, "Sum t_i": sum, "X-bar": mean, "sigma-hat": deviation, "X-bar'": lowMean, "p": p},
	}
}

// collisionChance returns the chance of the likelier bit that gives a mean time.
func collisionChance(mean float64) float64 { return 0.5 + math.Sqrt(max(0, 1.25-mean/2)) }

// collisionTimes cuts the bits into pieces that end as soon as a value recurs, and counts those of each length.
func collisionTimes(ctx context.Context, b bitstring) (twos, threes int) {
	const perWindow = 21 // pieces that surely fit 64 bits
	at := 0
	for at+3*perWindow <= b.n && ctx.Err() == nil {
		window := b.window(at)
		changes := window ^ window<<1
		for range perWindow {
			differs := int(changes >> 63)
			changes <<= 2 + differs
			at += 2 + differs
			threes += differs
		}
	}
	for at+2 <= b.n && ctx.Err() == nil {
		differs := int(b.bit(at) ^ b.bit(at+1))
		if at+2+differs > b.n {
			break
		}
		at += 2 + differs
		threes += differs
	}
	return (at - 3*threes) / 2, threes
}
