package embedding

import (
	"crypto/rand"
	"fmt"
	"io"
	"math/big"

	"rbglab/internal/base/bitpack"
)

// maxDraws bounds the redrawing of taps, so that a stuck reader cannot hang it.
// A good draw is refused with a chance of at most a half.
const maxDraws = 128

// RandomTaps returns s with taps drawn uniformly from the subsets of Eq. 4. It
// draws again until the rule is wider than the Serial test's window, or as wide as K.
func RandomTaps(random io.Reader, s Scheme) (Scheme, error) {
	s.Taps = nil
	if err := s.Validate(); err != nil {
		return Scheme{}, err
	}
	chosen := make([]byte, bitpack.Bytes(s.K-1))
	for range maxDraws {
		if _, err := io.ReadFull(random, chosen); err != nil {
			return Scheme{}, fmt.Errorf("cannot draw taps: %w", err)
		}
		s.Taps = nil
		for tap := 1; tap < s.K; tap++ {
			if bitpack.Bit(chosen, tap-1) == 1 {
				s.Taps = append(s.Taps, tap)
			}
		}
		if len(s.Taps) > 0 && s.Span() >= min(s.K, serialWindow+1) {
			return s, nil
		}
	}
	return Scheme{}, fmt.Errorf("%d draws gave no usable taps: the source of randomness is stuck", maxDraws)
}

// RandomSchedule draws a key of the given number of steps. Each has base's G,
// random taps, and a K within a quarter of base's, so the ratio stays about the same.
func RandomSchedule(random io.Reader, base Scheme, steps int) (Key, error) {
	if err := base.Validate(); err != nil {
		return nil, err
	}
	if steps < 1 || steps > MaxSteps {
		return nil, fmt.Errorf("a schedule of %d steps is out of range: use 1 to %d", steps, MaxSteps)
	}
	lowest := max(base.K-base.K/4, 1-base.G, min(base.K, serialWindow+1))
	highest := min(base.K+base.K/4, MaxK)
	key := make(Key, steps)
	for i := range key {
		above, err := rand.Int(random, big.NewInt(int64(highest-lowest+1)))
		if err != nil {
			return nil, fmt.Errorf("cannot draw a schedule: %w", err)
		}
		if key[i], err = RandomTaps(random, Scheme{K: lowest + int(above.Int64()), G: base.G}); err != nil {
			return nil, err
		}
	}
	return key, nil
}
