package spectrum

// What follows is for lengths from 1024 on with no prime factor above 5.
//
// A periodogram is the power of every bin. It stays in the order in which the
// transform leaves it, so that summing many is cheap, and is sorted once.

func (p *Plan) smooth() *smooth[float32] { return p.fast.(*smooth[float32]) }

// NewPowers makes room for a periodogram.
func (p *Plan) NewPowers() []float32 {
	s := p.smooth()
	count := s.groups() * s.columns * lanes
	memory := newArena(size[float32](count))
	return take[float32](&memory, count)
}

// KeepPowers makes Below leave each block's periodogram in powers, or nowhere if that is nil.
func (c *Counter) KeepPowers(powers []float32) { c.fast.powers = powers }

// Powers writes the periodogram of a block of bits, exactly as Below does.
func (c *Counter) Powers(powers []float32, block []byte) {
	c.KeepPowers(powers)
	c.fast.reset(0, 0)
	c.plan.fast.run(block, c.memory, &c.fast)
}

// Accumulate adds a periodogram to a sum of them.
func (p *Plan) Accumulate(sums, powers []float32) { p.kernels.accumulate(sums, powers[:len(sums)]) }

// AddSorted adds a periodogram to bins, which go from 0 to n/2.
func (p *Plan) AddSorted(bins []float64, powers []float32) {
	s := p.smooth()
	for top := 0; top <= s.rows/2; top += lanes {
		group := powers[top*s.columns:]
		s.eachBin(top, func(at, lane, bin int) { bins[bin] += float64(group[at*lanes+lane]) })
	}
}

// Transform gives use each bin from 0 to n/2 of the DFT of a real sequence, in
// no order, or else its conjugate.
func (c *Counter) Transform(sequence []float32, use func(bin int, re, im float32)) {
	s := c.plan.smooth()
	down := func(strip []vector[float32], index int) {
		left := index * stripColumns
		for row := range s.rows {
			values := sequence[row*s.columns:][left:s.columns]
			strip[row] = vector[float32]{}
			copy(strip[row].im[:], values[copy(strip[row].re[:], values):])
		}
		s.down.transform(strip, strip)
	}
	s.each(down, c.memory, nil, func(values []vector[float32], top int) {
		s.eachBin(top, func(at, lane, bin int) { use(bin, values[at].re[lane], values[at].im[lane]) })
	})
}

// eachBin tells where, among the 16 rows from top on, each bin up to n/2 or its mirror image lies.
func (s *smooth[T]) eachBin(top int, use func(at, lane, bin int)) {
	n := s.rows * s.columns
	used := min(lanes, s.rows/2+1-top)
	for at, frequency := range s.across.frequency {
		for lane := range used {
			row := top + lane
			bin := row + s.rows*int(frequency)
			if bin <= n/2 {
				use(at, lane, bin)
			} else if row != 0 && 2*row != s.rows { // those two rows are their own mirror images
				use(at, lane, n-bin)
			}
		}
	}
}
