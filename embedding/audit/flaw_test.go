package audit

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"rbglab/internal/base/bitpack"
)

func TestFlawsAreNotRules(t *testing.T) {
	markov, stuck, dropout := coin(0.4, blockBytes), clean(1), clean(1)
	for i := 1; i < blockBits; i++ {
		if bitpack.Bit(markov, i-1) == 1 {
			bitpack.Flip(markov, i)
		}
	}
	for i := 0; i < blockBits; i += 5 {
		stuck[i/8] |= 0x80 >> (i % 8)
	}
	clear(dropout[:20_000])
	lastBit := make([]byte, blockBytes)
	lastBit[blockBytes-1] = 1
	for want, packed := range map[string][]byte{
		"constant input in blocks 1,2": slices.Concat(make([]byte, blockBytes),
			bytes.Repeat([]byte{0xff}, blockBytes)),
		"periodic input (period 2 bits) in block 1":             bytes.Repeat([]byte{0xaa}, blockBytes),
		"periodic input (period 80056 bits) in block 1":         bytes.Repeat(clean(1)[:10_007], 13)[:blockBytes],
		"periodic input (period 1000000 bits) in block 2":       bytes.Repeat(clean(1), 2),
		"constant stretch in block 1":                           dropout,
		"correlated bits (55.0% at lag 1, period 5) in block 1": embedded(clean(1), scheme(2, 3), coin(0.45, blockBytes)),
		"constant stretch in block 1 ":                          lastBit,
		"biased bits (60.1%) in blocks 1,2":                     coin(0.4, 2*blockBytes),
		"biased bits (100.0%, period 5) in block 1":             stuck,
		"correlated bits (60.1% at lag 1) in block 1":           markov,
	} {
		r := audit(packed, Options{MaxPeriod: 64})
		if len(r.Rules) > 0 || len(r.Degenerate) != 1 || r.Degenerate[0].String() != strings.TrimSpace(want) {
			t.Errorf("got %v and %v, want %s", r.Rules, r.Degenerate, want)
		}
	}
}

func TestRuleOnABiasedCarrier(t *testing.T) {
	r := audit(embedded(coin(0.45, blockBytes), scheme(59, 5, 1, 24), nil), Options{})
	if len(r.Rules) != 1 || r.Rules[0].Flags != "-k 59 -g 5 --taps 1,24" || len(r.Degenerate) != 1 {
		t.Errorf("got %v and %v", r.Rules, r.Degenerate)
	}
}

func TestCorrelationDoesNotHideALaterRule(t *testing.T) {
	packed := embedded(clean(3), scheme(2, 3), coin(0.45, blockBytes))
	embedded(packed[2*blockBytes:], scheme(56, 5), nil)
	r := audit(packed, Options{MaxPeriod: 64})
	if len(r.Rules) != 1 || r.Rules[0].Flags != "-k 56 -g 5" ||
		!slices.Equal(r.Rules[0].Blocks, []int{3}) || len(r.Degenerate) != 1 {
		t.Errorf("got %v and %v", r.Rules, r.Degenerate)
	}
}
