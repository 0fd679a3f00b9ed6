package scpi

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rbglab/device"
	"rbglab/device/internal/grid"
	"rbglab/device/internal/word"
	"rbglab/internal/advice"
)

// offGrid marks a word that stands for no code.
const offGrid = math.MinInt32

// codeMap turns the words of a block into the ADC's codes. Scopes spread their
// codes over 16 bits, by a shift or by a calibrated gain that follows the
// vertical scale, so the step is measured and every word is held to it.
type codeMap struct {
	format   word.Format
	padded   bool
	quantize bool
	widest   int // bits of the ADC

	bits  int     // of the codes, once known
	note  string  // how they are obtained
	table []int32 // the code of each word, by its low 16 bits
}

func newCodeMap(f Family, config Config) *codeMap {
	format, _ := word.Parse(f.SampleFormat) // the family is valid
	return &codeMap{
		format: format, padded: format.Size == 2 && !f.Unpadded, quantize: config.Quantize,
		widest: min(cmp.Or(config.ADCBits, f.ADCBits, 16), 8*format.Size),
	}
}

// toCodes converts words in place. If it had to measure the step anew, the
// codes do not continue those before.
func (m *codeMap) toCodes(words []int32) (refitted bool, err error) {
	refitted = m.table == nil || m.firstStray(words) >= 0
	if refitted {
		if err := m.fit(words); err != nil {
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
	return slices.IndexFunc(words, func(w int32) bool { return m.table[uint16(w)] == offGrid })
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

	bits := m.fitGrid(words)
	switch {
	case bits != 0 && (m.bits == 0 || m.bits == bits) && m.firstStray(words) < 0:
		m.bits, m.note = bits, fmt.Sprintf("%d-bit codes recovered from 16-bit words", bits)
		return nil
	case m.quantize:
		m.bits = cmp.Or(m.bits, m.widest)
		m.note = fmt.Sprintf("not the ADC's own codes: 16-bit words cut to %d bits", m.bits)
		m.tabulate(m.bits, func(w int32) (int32, bool) { return w >> (16 - m.bits), true })
		return nil
	}
	m.table = nil
	if bits != 0 && m.bits != 0 && m.bits != bits {
		return fmt.Errorf("the codes changed from %d to %d bits: set the scope back, or start afresh", m.bits, bits)
	}
	return advice.Errorf("the samples lie on no grid of %d-bit codes, so they are averaged, filtered or interpolated",
		m.widest).Try("set the scope to plain sampling, or accept them with %v", advice.Quantize)
}

// fitGrid tabulates the grid that the words lie on. It returns the width of
// its codes, or 0 if there is none that the ADC could have made.
func (m *codeMap) fitGrid(words []int32) int {
	// A clipped sample is sent as the end of the range, on the grid or not.
	bottom, top := m.rangeOf(16)
	var levels []float64
	for _, w := range slices.Compact(slices.Sorted(slices.Values(words))) {
		if w != bottom && w != top {
			levels = append(levels, float64(w))
		}
	}
	g, exact, ok := grid.Padding(levels)
	if !ok {
		// A quiet signal has too few levels to show a step, but can still fit the nominal one.
		g, exact = grid.Grid{Step: math.Ldexp(1, 16-cmp.Or(m.bits, m.widest))}, true
	}
	bits := int(math.Round(16 - math.Log2(g.Step)))
	if bits < 1 || bits > m.widest {
		return 0
	}
	// The middle of the word's range is the middle of the ADC's.
	lowest, highest := m.rangeOf(bits)
	shift := (lowest+highest+1)/2 - int32(math.Ceil((float64(bottom+top+1)/2-g.Origin)/g.Step))
	m.tabulate(bits, func(w int32) (int32, bool) {
		switch w {
		case bottom:
			return lowest, true
		case top:
			return highest, true
		}
		code, on := g.Code(float64(w))
		return code + shift, on && (!exact || float64(w) == g.Origin+float64(code)*g.Step)
	})
	return bits
}

func (m *codeMap) rangeOf(bits int) (lowest, highest int32) {
	return device.Info{ADCBits: bits, Signed: m.format.Signed}.Range()
}

func (m *codeMap) tabulate(bits int, convert func(word int32) (code int32, ok bool)) {
	m.table = slices.Repeat([]int32{offGrid}, 1<<16)
	lowest, highest := m.rangeOf(bits)
	for w, top := m.rangeOf(8 * m.format.Size); w <= top; w++ {
		if code, ok := convert(w); ok && code >= lowest && code <= highest {
			m.table[uint16(w)] = code
		}
	}
}
