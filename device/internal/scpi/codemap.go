package scpi

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"rbglab/device"
	"rbglab/device/internal/grid"
	"rbglab/internal/advice"
	"rbglab/internal/format/word"
)

// noCode marks a word that stands for no code.
const noCode = math.MinInt32

// codeMap turns the words of a block into the ADC's codes. Scopes spread their
// codes over 16 bits, by a shift, a calibrated gain or a calibration table that
// follows the vertical scale, so the step is measured and every word is held to it.
type codeMap struct {
	format   word.Format
	padded   bool
	uneven   bool
	quantize bool
	widest   int    // bits of the ADC
	noGrid   string // why words may lie on no grid in any mode

	bits   int         // of the codes, once known
	note   advice.Text // how they are obtained
	table  []int32     // the code of each word, by its low 16 bits
	counts levelCounts // the words that the table was made from, if they are uneven
}

func newCodeMap(d definition, config Config) *codeMap {
	format, _ := word.Parse(d.SampleFormat) // the family is valid
	return &codeMap{
		format:   format,
		padded:   format.Size == 2 && !d.Unpadded,
		uneven:   d.Uneven,
		quantize: config.Quantize,
		widest:   min(cmp.Or(config.ADCBits, d.ADCBits, 16), 8*format.Size),
		noGrid:   d.NoGrid,
	}
}

// toCodes converts words in place. If it had to measure the step anew, the
// codes do not continue those before.
func (m *codeMap) toCodes(words []int32) (refitted bool, err error) {
	refitted = m.table == nil || m.firstStray(words) >= 0
	if refitted {
		if err := m.fit(words); err != nil {
			m.table = nil
			return false, err
		}
	}
	for i, w := range words {
		words[i] = m.table[uint16(w)]
	}
	return refitted, nil
}

// firstStray returns the index of the first word that has no code, or -1.
func (m *codeMap) firstStray(words []int32) int {
	return slices.IndexFunc(words, func(w int32) bool { return m.table[uint16(w)] == noCode })
}

func (m *codeMap) fit(words []int32) error {
	if !m.padded {
		m.bits = m.widest
		m.tabulate(m.bits, func(w int32) (int32, bool) { return w, true })
		if i := m.firstStray(words); i >= 0 {
			return advice.Errorf("code %d does not fit %d bits", words[i], m.bits).
				Try("give the ADC's width with %v", advice.ADCBits)
		}
		return nil
	}

	counts := m.countUnclipped(words)
	bits := m.fitGrid(counts)
	m.note = advice.Textf("%d-bit codes recovered from 16-bit words", bits)
	if m.uneven && (bits == 0 || m.firstStray(words) >= 0) {
		bits = m.fitUneven(counts)
		m.note = advice.Textf("%d-bit codes recovered from the order of unevenly spaced 16-bit words; "+
			"the rarest, at the ends of the signal's range, may be miscounted", bits)
	}
	changed := bits != 0 && m.bits != 0 && bits != m.bits
	switch {
	case bits != 0 && !changed && m.firstStray(words) < 0:
		m.bits = bits
		return nil
	case m.quantize:
		m.bits = cmp.Or(m.bits, m.widest)
		m.note = advice.Textf("not the ADC's own codes: 16-bit words cut to %d bits", m.bits)
		m.tabulate(m.bits, func(w int32) (int32, bool) { return w >> (16 - m.bits), true })
		return nil
	case changed:
		return advice.Errorf("the codes changed from %d to %d bits", m.bits, bits).
			Try("set the scope back, or start afresh")
	}
	return m.refusal()
}

func (m *codeMap) refusal() error {
	problem := advice.Errorf("the samples lie on no grid of %d-bit codes, so they are averaged, filtered or interpolated",
		m.widest)
	if m.noGrid != "" {
		problem = advice.Errorf("the samples lie on no grid of %d-bit codes (%s)", m.widest, m.noGrid)
	}
	return problem.Try("set the scope to plain sampling, or accept them, cut to %d bits, with %v",
		cmp.Or(m.bits, m.widest), advice.Quantize)
}

// countUnclipped leaves out the ends of the words' range, as which a clipped sample is sent, on the grid or not.
func (m *codeMap) countUnclipped(words []int32) levelCounts {
	counts := levelCounts{}
	for _, w := range words {
		counts[w]++
	}
	bottom, top := m.rangeOf(16)
	delete(counts, bottom)
	delete(counts, top)
	return counts
}

// fitGrid tabulates the even grid that words lie on. It returns the width of
// its codes, or 0 if there is none that the ADC could have made.
func (m *codeMap) fitGrid(counts levelCounts) int {
	var levels []float64
	for _, w := range slices.Sorted(maps.Keys(counts)) {
		levels = append(levels, float64(w))
	}
	g, exact, ok := grid.Padding(levels)
	if !ok {
		// A quiet signal has too few levels to show a step, but can still fit the nominal one.
		g = grid.Grid{Step: math.Ldexp(1, 16-cmp.Or(m.bits, m.widest))}
		exact = true
	}
	bits := m.widthOf(g.Step)
	if bits == 0 {
		return 0
	}
	// The code at or above the middle of the words' range is the ADC's middle
	// one. Where the step is not whole, rounding moves levels either way.
	middle := (m.middleOf(16) - g.Origin) / g.Step
	if !exact {
		middle = math.Round(middle)
	}
	shift := int32(m.middleOf(bits) - math.Ceil(middle))
	if len(levels) > 0 {
		first, _ := g.Code(levels[0])
		last, _ := g.Code(levels[len(levels)-1])
		shift = m.fitShift(bits, shift, first, last)
	}
	m.tabulatePadded(bits, func(w int32) (int32, bool) {
		code, on := g.Code(float64(w))
		return code + shift, on && (!exact || float64(w) == g.Origin+float64(code)*g.Step)
	})
	return bits
}

// fitUneven is fitGrid for words that only keep the codes' order. It adds to
// the words that it knows, unless the scope has changed to another table.
func (m *codeMap) fitUneven(counts levelCounts) int {
	all := maps.Clone(counts)
	known := 0
	for w, count := range m.counts {
		if counts[w] > 0 {
			known++
		}
		all[w] += count
	}
	if 2*known < len(counts) {
		all = counts
	}
	n, ok := all.number()
	if !ok {
		return 0
	}
	bits := m.widthOf(n.step)
	if bits == 0 {
		return 0
	}
	m.counts = all
	shift := int32(m.middleOf(bits) + math.Round((float64(n.commonest)-m.middleOf(16))/n.step))
	shift = m.fitShift(bits, shift, n.first, n.last)
	m.tabulatePadded(bits, func(w int32) (int32, bool) {
		code, ok := n.codes[w]
		return code + shift, ok
	})
	return bits
}

// widthOf returns the bits of codes that are a step apart, or 0 if the ADC cannot have made them.
func (m *codeMap) widthOf(step float64) int {
	bits := math.Round(16 - math.Log2(step))
	if bits < 1 || bits > float64(m.widest) {
		return 0
	}
	return int(bits)
}

// fitShift changes a shift by as little as brings the codes from first to last into the ADC's range.
func (m *codeMap) fitShift(bits int, shift, first, last int32) int32 {
	lowest, highest := m.rangeOf(bits)
	return min(max(shift, lowest-first), highest-last)
}

func (m *codeMap) rangeOf(bits int) (lowest, highest int32) {
	return device.Info{ADCBits: bits, Signed: m.format.Signed}.Range()
}

func (m *codeMap) middleOf(bits int) float64 {
	lowest, highest := m.rangeOf(bits)
	return float64(lowest+highest+1) / 2
}

// tabulatePadded is tabulate with clipped words as the ends of the ADC's range.
func (m *codeMap) tabulatePadded(bits int, convert func(word int32) (code int32, ok bool)) {
	m.tabulate(bits, convert)
	bottom, top := m.rangeOf(16)
	m.table[uint16(bottom)], m.table[uint16(top)] = m.rangeOf(bits)
}

func (m *codeMap) tabulate(bits int, convert func(word int32) (code int32, ok bool)) {
	m.table = slices.Repeat([]int32{noCode}, 1<<16)
	lowest, highest := m.rangeOf(bits)
	for w, top := m.rangeOf(8 * m.format.Size); w <= top; w++ {
		if code, ok := convert(w); ok && code >= lowest && code <= highest {
			m.table[uint16(w)] = code
		}
	}
}
