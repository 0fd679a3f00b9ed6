package guard

import "fmt"

const (
	replaySamples = 256 // so many codes do not agree by chance, even at a third of a bit each
	anchorBits    = 10  // about one sample in 2^anchorBits ends a run that is remembered
	slotBits      = 16

	mixer = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
)

// replayFinder looks for codes that came before, as from a buffer that is sent twice.
// The codes themselves decide which runs it remembers, so it picks the same ones from a copy.
type replayFinder struct {
	recent uint64 // a hash of the last 64 codes
	seen   [1 << slotBits]struct {
		fingerprint uint64
		end         int64
	}
}

// find must be given each sample once, in order.
func (r *replayFinder) find(t *tape, from, to int64) *Fault {
	recent := r.recent
	for i, code := range t.span(from, to) {
		recent = recent<<1 + uint64(code+1)*mixer
		end := from + int64(i) + 1
		if recent>>(64-anchorBits) != 0 || end < replaySamples {
			continue
		}
		fingerprint := fingerprintOf(t.span(end-replaySamples, end))
		slot := &r.seen[fingerprint>>(64-slotBits)]
		if slot.end > 0 && slot.fingerprint == fingerprint {
			return &Fault{Check: "replay", Detail: fmt.Sprintf(
				"the %d codes from sample %d on repeat those from sample %d: check for a buffer that is sent twice, "+
					"or a test pattern", replaySamples, end-replaySamples, slot.end-replaySamples)}
		}
		slot.fingerprint, slot.end = fingerprint, end
	}
	r.recent = recent
	return nil
}

func fingerprintOf(codes []int32) (hash uint64) {
	for _, code := range codes {
		hash = (hash ^ hash>>32 + uint64(code)) * mixer
	}
	return hash
}
