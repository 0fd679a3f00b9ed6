// Package extractor turns ADC codes into bits, by a discrete derivative, a delayed
// XOR or a Toeplitz hash, and judges the signal that the codes came from.
//
// [Extractor] makes the bits. The rest works on a window of recent records:
// [Analyze] measures one setting, [Flatness] maps all of them, [Recommend]
// picks one, and [Diagnose] looks for faults of the source and the digitizer.
// Below it, package sp80090b assesses the entropy of the codes, package dynamics
// measures their spectrum and how predictable they are, and package guard keeps
// the codes of a failing source from being hashed.
package extractor

import "rbglab/internal/advice"

// tileSamples is how many samples go through all stages together, few enough
// to stay in the first-level cache.
const tileSamples = 2048

// Extractor turns a stream of codes into packed bits, most significant first.
// The bits do not depend on how a record is cut into calls.
type Extractor struct {
	method method
	packer packer
}

// method is the state of one [Method] within a record.
type method interface {
	restart()
	// appendTile makes bits of at most tileSamples codes, and appends to dst the bytes that out gives for them.
	appendTile(dst []byte, codes []int32, out *packer) []byte
}

// New is [NewFor] an ADC whose codes count from 0. For a derivative it makes no difference whether they do.
func New(s Settings, adcBits int) (*Extractor, error) { return NewFor(s, ADC{Bits: adcBits}) }

// NewFor returns an extractor at the start of a record. Signed codes get half
// the range added, so that a signal gives the same bits however it is written.
func NewFor(s Settings, adc ADC) (*Extractor, error) {
	if err := s.Validate(adc.Bits); err != nil {
		return nil, err
	}
	s = s.InForce()
	switch s.Method {
	case XOR:
		return &Extractor{method: newDelayedXOR(s, adc)}, nil
	case Toeplitz:
		if s.HashIn == 0 || s.HashOut == 0 || s.Matrix == "" {
			return nil, advice.Errorf("hashing needs %v, %v and %v", advice.HashIn, advice.HashOut, advice.Matrix)
		}
		kinds := multipliers()
		return &Extractor{method: newHasher(s, adc, kinds[len(kinds)-1])}, nil
	}
	return &Extractor{method: &differencer{order: s.Order, lsbs: uint(s.LSBs)}}, nil
}

// Restart begins a new record: nothing reaches back to earlier codes, and those
// that did not fill an input of the hash are dropped. Bits that do not yet fill a byte are kept.
func (e *Extractor) Restart() { e.method.restart() }

// Append extracts the next codes of the record and appends the whole bytes to
// dst. Up to seven bits wait for the next call.
func (e *Extractor) Append(dst []byte, codes []int32) []byte {
	for len(codes) > 0 {
		n := min(len(codes), tileSamples)
		dst = e.method.appendTile(dst, codes[:n], &e.packer)
		codes = codes[n:]
	}
	return dst
}
