// Package embedding hides bits in a random sequence as Sardi et al. describe
// (EPL 127, 60003, 2019), and reads them back.
//
// A block is cut into segments of K bits with gaps of G bits between them. Bit K
// of each segment becomes the XOR of some earlier bits, its taps, and of one
// message bit. Blocks and messages are packed most significant bit first.
//
// This alone keeps no secret: package audit recovers the key from one block.
// Package sealed encrypts the message first.
package embedding

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"rbglab/internal/advice"
)

// SettingError is a problem that another setting would mend. Its Setting is
// named as in a profile: "k", "g", "taps" or "block_bits".
type SettingError = advice.Error

// errorIn returns an error of a setting that its text calls by the paper's name, as K or G.
func errorIn(setting advice.Setting, format string, args ...any) *SettingError {
	err := advice.Errorf(format, args...)
	err.Setting = setting
	return err
}

// Limits of a key.
const (
	MinK     = 2
	MaxK     = 4096
	MaxG     = 1 << 20
	MaxSteps = 256 // schemes in a schedule
)

// Scheme is the rule for one segment.
type Scheme struct {
	// K is the length of the segment. Its last bit is the one that changes.
	K int `json:"k" toml:"k"`
	// G is the gap before the next segment, or the overlap with it if negative.
	G int `json:"g" toml:"g"`
	// Taps are positions from 1 to K−1. None means all of them: the paper's scheme 1.
	Taps []int `json:"taps,omitempty" toml:"taps,omitempty"`
}

// Taps returns the taps of the paper's scheme 2 (Eq. 2): m, and m+q for each q.
func Taps(m int, q ...int) []int {
	taps := []int{m}
	for _, distance := range q {
		taps = append(taps, m+distance)
	}
	return taps
}

// Validate says what is wrong with the scheme, if anything.
func (s Scheme) Validate() error {
	switch {
	case s.K < MinK || s.K > MaxK:
		return errorIn("k", "segment length K=%d is out of range", s.K).Try("use %d to %d", MinK, MaxK)
	case s.G > MaxG:
		return errorIn("g", "gap G=%d is too long", s.G).Try("use %d or less", MaxG)
	case s.G < 1-s.K:
		return errorIn("g", "gap G=%d leaves K+G below 1, so segments would not advance", s.G).
			Try("with K=%d use G=%d or more", s.K, 1-s.K)
	}
	const useTaps = "use taps (m and each m+q) from 1 to %d"
	seen := make([]bool, s.K)
	for _, tap := range s.Taps {
		switch {
		case s.K == 13 && slices.Equal(s.Taps, Taps(1, 2, 6, 9, 12)):
			return errorIn("taps", "tap 13 (m+12) is bit K itself").
				Try("for the last column of the paper's Fig. A3 use taps 1,2,6,9,12")
		case tap == s.K:
			return errorIn("taps", "tap %d is bit K itself", tap).Try(useTaps, s.K-1)
		case tap < 1 || tap > s.K:
			return errorIn("taps", "tap %d is outside the segment", tap).Try(useTaps, s.K-1)
		case seen[tap]:
			return errorIn("taps", "tap %d is given twice and would cancel itself", tap).Try("give it once")
		}
		seen[tap] = true
	}
	return nil
}

// String gives "K=55 G=5" or "K=59 G=5 taps 1,24".
func (s Scheme) String() string {
	text := fmt.Sprintf("K=%d G=%d", s.K, s.G)
	if len(s.Taps) == 0 {
		return text
	}
	taps := make([]string, len(s.Taps))
	for i, tap := range s.Taps {
		taps[i] = strconv.Itoa(tap)
	}
	return text + " taps " + strings.Join(taps, ",")
}

// Positions returns the taps in ascending order and then K: the bits of a
// segment whose XOR is its message bit. The scheme must be valid.
func (s Scheme) Positions() []int {
	positions := slices.Sorted(slices.Values(s.Taps))
	if len(positions) == 0 {
		for tap := 1; tap < s.K; tap++ {
			positions = append(positions, tap)
		}
	}
	return append(positions, s.K)
}

// Key is a schedule: schemes used in turn, starting again with each block.
// Most keys have one.
type Key []Scheme

// Validate says what is wrong with the key, if anything. Each segment must end
// after the one before it; otherwise it could overwrite a bit that the earlier
// one needs for decoding.
func (k Key) Validate() error {
	switch {
	case len(k) == 0:
		return errors.New("the key has no scheme: give at least K and G")
	case len(k) == 1:
		return k[0].Validate()
	case len(k) > MaxSteps:
		return fmt.Errorf("a schedule of %d steps is too long: use %d or fewer", len(k), MaxSteps)
	}
	for i, s := range k {
		if err := s.Validate(); err != nil {
			return advice.Wrapf("step %d of the schedule: %v", i+1, err)
		}
	}
	for i, s := range k {
		if next := (i + 1) % len(k); s.G+k[next].K < 1 {
			return fmt.Errorf("step %d of the schedule would write inside step %d and could spoil its message bit: "+
				"give step %d G=%d or more",
				next+1, i+1, i+1, 1-k[next].K)
		}
	}
	return nil
}

// String lists the schemes, separated by semicolons.
func (k Key) String() string {
	steps := make([]string, len(k))
	for i, s := range k {
		steps[i] = s.String()
	}
	return strings.Join(steps, "; ")
}

// Period is the number of bits after which the schedule repeats: the sum of K+G.
func (k Key) Period() int {
	period := 0
	for _, s := range k {
		period += s.K + s.G
	}
	return period
}

// Ratio is the number of embedded bits for each bit of the sequence.
func (k Key) Ratio() float64 {
	if k.Period() < 1 {
		return 0
	}
	return float64(len(k)) / float64(k.Period())
}

// KeySpaceBits is the exponent of Eq. 4, K−1, summed over the schedule. It
// counts choices of taps and is no measure of secrecy.
func (k Key) KeySpaceBits() int {
	bits := 0
	for _, s := range k {
		bits += s.K - 1
	}
	return bits
}
