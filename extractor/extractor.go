// Package extractor turns ADC codes into bits, by keeping the low bits of a
// discrete derivative, and judges the signal that the codes came from.
//
// [Extractor] makes the bits. The rest works on a window of recent records:
// [Analyze] measures one setting, [Flatness] maps all of them, [Recommend]
// picks one, and [Diagnose] looks for faults of the source and the digitizer.
package extractor

import "encoding/binary"

// tileSamples is how many samples go through all stages together, few enough
// to stay in the first-level cache.
const tileSamples = 2048

// Extractor turns a stream of codes into packed bits, most significant first.
// The bits do not depend on how a record is cut into calls.
type Extractor struct {
	settings Settings

	recent []int32 // the record's last codes, at most Order of them

	pending     uint64 // its low pendingBits bits do not yet fill a byte
	pendingBits uint

	values [MaxOrder + tileSamples]int32
	packed [tileSamples*maxValueBits/8 + 8]byte // the 8 spare bytes let pack store whole words
}

// New returns an extractor at the start of a record.
func New(s Settings, adcBits int) (*Extractor, error) {
	if err := s.Validate(adcBits); err != nil {
		return nil, err
	}
	return &Extractor{settings: s, recent: make([]int32, 0, s.Order)}, nil
}

// Restart begins a new record: no derivative reaches back to earlier codes.
// Bits that do not yet fill a byte are kept.
func (e *Extractor) Restart() { e.recent = e.recent[:0] }

// Append extracts the next codes of the record and appends the whole bytes to
// dst. Up to seven bits wait for the next call.
func (e *Extractor) Append(dst []byte, codes []int32) []byte {
	order := e.settings.Order
	for len(codes) > 0 {
		n := min(len(codes), tileSamples)
		values := append(append(e.values[:0], e.recent...), codes[:n]...)
		e.recent = append(e.recent[:0], values[max(0, len(values)-order):]...)
		dst = append(dst, e.pack(differentiate(values, order))...)
		codes = codes[n:]
	}
	return dst
}

// pack returns the whole bytes made of the pending bits and the values' LSBs.
func (e *Extractor) pack(values []int32) []byte {
	lsbs := uint(e.settings.LSBs) & 63 // masked shift counts compile to bare shifts
	mask := uint64(1)<<lsbs - 1
	word, held, size := e.pending, e.pendingBits, uint(0)
	put := func(bits uint64, n uint) {
		word = word<<(n&63) | bits
		held += n
		binary.BigEndian.PutUint64(e.packed[size:], word<<(-held&63))
		size += held / 8
		held %= 8
	}
	if 4*lsbs+7 <= 64 {
		for ; len(values) >= 4; values = values[4:] {
			bits := uint64(values[0])&mask<<lsbs | uint64(values[1])&mask
			bits = bits<<lsbs | uint64(values[2])&mask
			put(bits<<lsbs|uint64(values[3])&mask, 4*lsbs)
		}
	}
	for _, v := range values {
		put(uint64(v)&mask, lsbs)
	}
	e.pending, e.pendingBits = word, held
	return e.packed[:size]
}
