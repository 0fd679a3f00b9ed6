// Package replay finds codes that came before, as from a buffer that is sent twice.
package replay

import "fmt"

// Samples is the length of the runs that are compared.
// So many codes do not agree by chance, even at a third of a bit each.
const Samples = 256

const (
	anchorBits = 10 // about one sample in 2^anchorBits ends a run that is remembered
	slotBits   = 16

	mixer = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
)

// Finder remembers some runs. The codes themselves decide which, so it picks the same ones from a copy.
type Finder struct {
	seen [1 << slotBits]struct {
		fingerprint uint64
		start       int64
	}
}

// Find describes the first run that lies within codes and has come before, or returns "". It must be given each run
// once, so the codes of two calls overlap by Samples−1. number gives the sample's number for an index of codes.
func (f *Finder) Find(codes []int32, number func(index int) int64) string {
	var recent uint64 // a hash of the last 64 codes
	for i, code := range codes {
		recent = recent<<1 + uint64(code+1)*mixer
		from := i + 1 - Samples
		if recent>>(64-anchorBits) != 0 || from < 0 {
			continue
		}
		fingerprint := fingerprintOf(codes[from : i+1])
		slot := &f.seen[fingerprint>>(64-slotBits)]
		if slot.fingerprint == fingerprint && fingerprint != 0 {
			return fmt.Sprintf("the %d codes from sample %d on repeat those from sample %d: "+
				"check for a buffer that is sent twice, or a test pattern", Samples, number(from), slot.start)
		}
		slot.fingerprint, slot.start = fingerprint, number(from)
	}
	return ""
}

func fingerprintOf(codes []int32) (hash uint64) {
	for _, code := range codes {
		hash = (hash ^ hash>>32 + uint64(code)) * mixer
	}
	return hash
}
