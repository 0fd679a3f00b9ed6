package sp80022

// blockFrequency compares the numbers of ones and zeros within sub-blocks of
// m bits (section 2.2).
func blockFrequency(params Params) method {
	n, m := params.BlockBits, params.BlockFrequency
	return method{minBits: max(100, m), start: stateless(func(s *sequence, p []float64) {
		squares, before := 0, 0
		for end := m; end <= n; end += m {
			ones := s.OnesBefore(end)
			excess := 2*(ones-before) - m
			squares += excess * excess
			before = ones
		}
		p[0] = chiSquareTail(float64(squares)/float64(m), n/m)
	})}
}
