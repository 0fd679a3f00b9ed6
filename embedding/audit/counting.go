package audit

import (
	"cmp"
	"math/bits"
	"slices"
)

// minScore is a χ² of 8 degrees of freedom that chance reaches once in 10^11.
const minScore = 68

// countingSearch proposes the rules of the families that are most biased, the best first.
// Each of the eight bits of a message byte may have a bias of its own. It reads
// at most maxBytes of the message.
func (s *scratch) countingSearch(b *block, period, maxBytes int, families []family) []pattern {
	families = slices.DeleteFunc(families, func(f family) bool { return f.size < 1 })
	width := 0
	for _, f := range families {
		width = max(width, f.width())
	}
	bytes := foldOf(0, b.n, 8*period, 7*period+width).head(maxBytes)
	if bytes.rows < 8 {
		return nil
	}
	plain := b.bits.columns(bytes, &s.columns)
	if len(plain)%2 == 1 {
		plain = append(plain, resize(&s.zeros, len(plain[0]))) // score takes them in pairs
	}
	prefix := s.prefixColumns(plain)

	// Keep the best rule for each last column: no two steps of a key share one.
	type scored struct {
		score  float32
		family family
		i      int
	}
	var best []scored
	for _, f := range families {
		source := plain
		if f.run {
			source = prefix
		}
		for i, score := range s.score(f, source, period, bytes.rows, b.floor) {
			if score < minScore {
				continue
			}
			if best == nil {
				best = make([]scored, period)
			}
			last := slices.Max(f.columns(i))
			if f.run {
				last--
			}
			if score > best[last%period].score {
				best[last%period] = scored{score, f, i}
			}
		}
	}
	slices.SortStableFunc(best, func(x, y scored) int { return cmp.Compare(y.score, x.score) })
	var found []pattern
	for _, rule := range best {
		if rule.score > 0 {
			found = append(found, rule.family.pattern(period, rule.i))
		}
	}
	return found
}

// prefixColumns returns planes whose column c is the XOR of the columns before c.
func (s *scratch) prefixColumns(plain planes) planes {
	prefix, width := make(planes, len(plain)), len(plain[0])
	words := resize(&s.prefixes, len(plain)*width)
	for t, plane := range plain {
		out := words[t*width:][:len(plane)]
		var sum uint64
		for c, word := range plane {
			out[c] = sum
			sum ^= word
		}
		prefix[t] = out
	}
	return prefix
}

// score returns each rule's χ² over the eight bits of a byte, beyond a bias of floor.
func (s *scratch) score(f family, source planes, period, rows int, floor float64) []float32 {
	scores, ones := resize(&s.scores, f.size), resize(&s.ones, f.size)
	clear(scores)
	allowed, scale := int32(floor*float64(rows)), 1/float32(rows)
	for bit := range 8 {
		clear(ones)
		for t := 0; t < len(source); t += 2 {
			p, q := source[t][bit*period:], source[t+1][bit*period:]
			left := f.sliding[0]
			if len(f.sliding) == 2 {
				countBetween(ones, p[left:], p[f.sliding[1]:], q[left:], q[f.sliding[1]:])
			} else {
				countAgainst(ones, p[left:], q[left:], f.fixedSum(p), f.fixedSum(q))
			}
		}
		for i, n := range ones {
			deviation := 2*n - int32(rows)
			excess := float32(max(max(deviation, -deviation)-allowed, 0))
			scores[i] += excess * excess * scale
		}
	}
	return scores
}

func (f family) fixedSum(plane []uint64) (sum uint64) {
	for _, c := range f.fixed {
		sum ^= plane[c]
	}
	return sum
}

// The two inner loops take two planes at a time, and are kept out of line, where
// their values stay in registers.

//go:noinline
func countAgainst(ones []int32, p, q []uint64, fixedP, fixedQ uint64) {
	p, q = p[:len(ones)], q[:len(ones)]
	for i := range ones {
		ones[i] += int32(bits.OnesCount64(p[i]^fixedP) + bits.OnesCount64(q[i]^fixedQ))
	}
}

//go:noinline
func countBetween(ones []int32, p, p2, q, q2 []uint64) {
	p, p2, q, q2 = p[:len(ones)], p2[:len(ones)], q[:len(ones)], q2[:len(ones)]
	for i := range ones {
		ones[i] += int32(bits.OnesCount64(p[i]^p2[i]) + bits.OnesCount64(q[i]^q2[i]))
	}
}
