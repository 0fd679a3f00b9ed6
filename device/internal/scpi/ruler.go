package scpi

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rbglab/device"
	"rbglab/device/internal/grid"
	"rbglab/device/internal/word"
)

// offGrid marks a word that stands for no code.
const offGrid = math.MinInt32

// ruler turns the words of a block into the ADC's codes. Scopes spread their
// codes over 16 bits, by a shift or by a calibrated gain that follows the
// vertical scale, so the step is measured and every word is held to it.
type ruler struct {
	format   word.Format
	padded   bool
	quantize bool
	widest   int // bits of the ADC

	bits  int     // of the codes, once known
	note  string  // how they are obtained
	table []int32 // the code of each word, by its low 16 bits
}

func newRuler(f Family, config Config) *ruler {
	format, _ := word.Parse(f.SampleFormat) // the family is valid
	return &ruler{
		format: format, padded: format.Size == 2 && !f.Unpadded, quantize: config.Quantize,
		widest: min(cmp.Or(config.ADCBits, f.ADCBits, 16), 8*format.Size),
	}
}

// toCodes converts words in place. If it had to measure the step anew, the
// codes do not continue those before.
func (r *ruler) toCodes(words []int32) (refitted bool, err error) {
	if refitted = r.table == nil || r.stray(words) >= 0; refitted {
		if err := r.fit(words); err != nil {
			return false, err
		}
	}
	for i, w := range words {
		words[i] = r.table[uint16(w)]
	}
	return refitted, nil
}

// stray returns the index of the first word that has no code, or -1.
func (r *ruler) stray(words []int32) int {
	return slices.IndexFunc(words, func(w int32) bool { return r.table[uint16(w)] == offGrid })
}

func (r *ruler) fit(words []int32) error {
	if !r.padded {
		r.bits = r.widest
		r.tabulate(r.bits, func(w int32) (int32, bool) { return w, true })
		if i := r.stray(words); i >= 0 {
			return fmt.Errorf("code %d does not fit %d bits: give the ADC's width with --adc-bits", words[i], r.bits)
		}
		return nil
	}

	bits := r.fitGrid(words)
	switch {
	case bits != 0 && (r.bits == 0 || r.bits == bits) && r.stray(words) < 0:
		r.bits, r.note = bits, fmt.Sprintf("%d-bit codes recovered from 16-bit words", bits)
		return nil
	case r.quantize:
		r.bits = cmp.Or(r.bits, r.widest)
		r.note = fmt.Sprintf("not the ADC's own codes: 16-bit words cut to %d bits", r.bits)
		r.tabulate(r.bits, func(w int32) (int32, bool) { return w >> (16 - r.bits), true })
		return nil
	}
	r.table = nil
	if bits != 0 && r.bits != 0 && r.bits != bits {
		return fmt.Errorf("the codes changed from %d to %d bits: set the scope back, or start afresh", r.bits, bits)
	}
	return fmt.Errorf("the samples lie on no grid of %d-bit codes, so they are averaged, filtered or interpolated: "+
		"set the scope to plain sampling, or accept them with --quantize", r.widest)
}

// fitGrid tabulates the grid that the words lie on. It returns the width of
// its codes, or 0 if there is none that the ADC could have made.
func (r *ruler) fitGrid(words []int32) int {
	// A clipped sample is sent as the end of the range, on the grid or not.
	bottom, top := r.rangeOf(16)
	var levels []float64
	for _, w := range slices.Compact(slices.Sorted(slices.Values(words))) {
		if w != bottom && w != top {
			levels = append(levels, float64(w))
		}
	}
	g, exact, ok := grid.Padding(levels)
	if !ok {
		// A quiet signal has too few levels to show a step, but can still fit the nominal one.
		g, exact = grid.Grid{Step: math.Ldexp(1, 16-cmp.Or(r.bits, r.widest))}, true
	}
	bits := int(math.Round(16 - math.Log2(g.Step)))
	if bits < 1 || bits > r.widest {
		return 0
	}
	// The middle of the word's range is the middle of the ADC's.
	lowest, highest := r.rangeOf(bits)
	shift := (lowest+highest+1)/2 - int32(math.Ceil((float64(bottom+top+1)/2-g.Origin)/g.Step))
	r.tabulate(bits, func(w int32) (int32, bool) {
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

func (r *ruler) rangeOf(bits int) (lowest, highest int32) {
	return device.Info{ADCBits: bits, Signed: r.format.Signed}.Range()
}

func (r *ruler) tabulate(bits int, convert func(word int32) (code int32, ok bool)) {
	r.table = slices.Repeat([]int32{offGrid}, 1<<16)
	lowest, highest := r.rangeOf(bits)
	for w, top := r.rangeOf(8 * r.format.Size); w <= top; w++ {
		if code, ok := convert(w); ok && code >= lowest && code <= highest {
			r.table[uint16(w)] = code
		}
	}
}
