package laser

// splitMix is the SplitMix64 generator of Steele, Lea and Flood. It gives a
// record its starting point and detector noise. Its state fits a register, so
// it costs a fraction of math/rand's PCG.
type splitMix uint64

const splitMixStep = 0x9e37_79b9_7f4a_7c15

// recordRandom returns a generator that is unrelated to those of nearby seeds and numbers.
func recordRandom(seed, number uint64) splitMix {
	return splitMix(scramble(scramble(seed) + number*splitMixStep))
}

func (s *splitMix) next() uint64 {
	*s += splitMixStep
	return scramble(uint64(*s))
}

func scramble(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58_476d_1ce4_e5b9
	z = (z ^ z>>27) * 0x94d0_49bb_1331_11eb
	return z ^ z>>31
}
