// Package extractor turns ADC codes into bits, by keeping the low bits of a
// discrete derivative, and judges the signal that the codes came from.
//
// [Extractor] makes the bits. The rest works on a window of recent records:
// [Analyze] measures one setting, [Flatness] maps all of them, [Recommend]
// picks one, and [Diagnose] looks for faults of the source and the digitizer.
// Below it, package sp80090b assesses the entropy of the codes, and package
// dynamics measures their spectrum and how predictable they are.
package extractor

// tileSamples is how many samples go through all stages together, few enough
// to stay in the first-level cache.
const tileSamples = 2048

// Extractor turns a stream of codes into packed bits, most significant first.
// The bits do not depend on how a record is cut into calls.
type Extractor struct {
	settings Settings
	recent   []int32 // the record's last codes, at most Order of them
	values   [MaxOrder + tileSamples]int32
	packer   packer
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
		dst = append(dst, e.packer.pack(differentiate(values, order), uint(e.settings.LSBs))...)
		codes = codes[n:]
	}
	return dst
}
