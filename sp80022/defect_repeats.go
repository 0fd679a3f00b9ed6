package sp80022

import (
	"bytes"
	"crypto/sha256"
	"maps"
	"math/bits"

	"rbglab/internal/base/bitpack"
)

// Repeats are found by robust winnowing (Schleimer, Wilkerson and Aiken, 2003).
// Every start of a run of zeros is an anchor, ranked by the bits that follow it
// and by nothing else. The best anchor of every window gets a fingerprint. Two
// copies of a stretch have windows in common, and so a fingerprint, whatever
// their content, their offsets and their distance.
const (
	// Two windows fit in a million bits: one to hold the anchor, and one that
	// must have arrived before it is chosen. There are two anchors to a window.
	anchorWindow = 490_000

	// fingerprintBits follow an anchor, and must all match. Their digest has 128
	// bits, so a full table has a match by chance in one run in 2⁸⁵.
	fingerprintBits = 256

	// topZeros is the run of zeros that ranks highest. It always holds a whole
	// zero byte, which is quick to find, and nearly every good window has one.
	topZeros = 15

	maxFingerprints = 1 << 22 // enough for 10¹² bits
)

// An anchor is a bit, counted over all blocks, with its rank.
type anchor struct {
	at    int64
	zeros int // at most topZeros; 0 if the window had no anchor
	hash  uint64
}

func (a anchor) outranks(b anchor) bool {
	return a.zeros > b.zeros || a.zeros == b.zeros && a.hash < b.hash
}

// A repeat is an anchor whose fingerprint came some bits before.
type repeat struct{ at, distance int64 }

type fingerprint [16]byte

// A repeatFinder keeps one window of bits, and the fingerprints of all before it.
type repeatFinder struct {
	joiner *bitpack.Writer // of blocks, into recent
	found  func(repeat)

	recent []byte
	start  int64 // the bit at which recent begins
	last   anchor

	seen     map[fingerprint]int64
	halvings int // of a table that was full: fingerprints need this many leading zeros
}

func (f *repeatFinder) add(block []byte, n int, found func(repeat)) {
	if f.joiner == nil {
		f.joiner = bitpack.NewWriter(f)
		f.found = found
		f.seen = map[fingerprint]int64{}
	}
	const piece = 1 << 20 // bits at a time, so that a long block is never copied whole
	for at := 0; at < n; at += piece {
		_ = f.joiner.WriteBits(block[at/8:], min(piece, n-at)) // Write cannot fail
	}
}

// Write takes more bits, and chooses every anchor that they settle.
func (f *repeatFinder) Write(packed []byte) (int, error) {
	f.recent = append(f.recent, packed...)
	for f.last.at+anchorWindow+fingerprintBits <= f.start+8*int64(len(f.recent)) {
		f.last = f.nextAnchor()
		if f.last.zeros > 0 {
			f.remember(f.last.at)
		}
	}
	if spent := (f.last.at - f.start) / 8; spent > 0 {
		f.recent = append(f.recent[:0], f.recent[spent:]...)
		f.start += 8 * spent
	}
	return len(packed), nil
}

// nextAnchor looks at the window after the last anchor. It returns the first
// that outranks that one or else the best, and of equals the latest.
func (f *repeatFinder) nextAnchor() anchor {
	after := int(f.last.at - f.start)
	best := anchor{at: f.last.at + anchorWindow}
	settles := func(at int) bool {
		if at <= after || at > after+anchorWindow {
			return false
		}
		if a := f.anchorAt(at); a.zeros > 0 && !best.outranks(a) {
			best = a
		}
		return best.outranks(f.last)
	}
	if f.last.zeros == topZeros {
		f.offerTopAnchors(after, settles)
	}
	if best.zeros == 0 {
		f.offerAllAnchors(after, &best, settles)
	}
	return best
}

// offerTopAnchors offers the starts of runs of topZeros in a window, until one settles the choice.
func (f *repeatFinder) offerTopAnchors(after int, settles func(at int) bool) {
	window := f.recent[:(after+anchorWindow)/8+2]
	for i := after/8 + 1; ; i++ {
		skipped := bytes.IndexByte(window[i:], 0)
		if skipped < 0 {
			return
		}
		i += skipped
		before := bits.TrailingZeros8(window[i-1])
		if before < 8 && before+8+bits.LeadingZeros8(f.recent[i+1]) >= topZeros && settles(8*i-before) {
			return
		}
	}
}

// offerAllAnchors does so for every run of zeros that is no shorter than the best one's.
func (f *repeatFinder) offerAllAnchors(after int, best *anchor, settles func(at int) bool) {
	const step = 64 - topZeros
	for at := after; at < after+anchorWindow; at += step {
		word := bitpack.Word(f.recent, at)
		onesBeforeRuns := word >> topZeros << topZeros
		for zeros := range max(best.zeros, 1) {
			onesBeforeRuns &= ^word << (zeros + 1)
		}
		for onesBeforeRuns != 0 {
			one := bits.LeadingZeros64(onesBeforeRuns)
			if settles(at + one + 1) {
				return
			}
			onesBeforeRuns &^= 1 << (63 - one)
		}
	}
}

// anchorAt ranks a bit of recent. A long run is no anchor, or all dropouts would be repeats of each other.
func (f *repeatFinder) anchorAt(at int) anchor {
	const multiplier = 0x9e3779b97f4a7c15 // 2⁶⁴ over the golden ratio
	var hash, ones uint64
	for i := 0; i < fingerprintBits; i += 64 {
		word := bitpack.Word(f.recent, at+i)
		ones |= word
		high, low := bits.Mul64(hash^word, multiplier)
		hash = high ^ low
	}
	if ones == 0 {
		return anchor{}
	}
	return anchor{f.start + int64(at), min(bits.LeadingZeros64(bitpack.Word(f.recent, at)), topZeros), hash}
}

// remember stores the fingerprint of an anchor, and reports it if it was there already.
func (f *repeatFinder) remember(at int64) {
	var following [fingerprintBits / 8]byte
	bitpack.Copy(following[:], f.recent, int(at-f.start), fingerprintBits)
	digest := sha256.Sum256(following[:])
	key := fingerprint(digest[:len(fingerprint{})])
	if earlier, known := f.seen[key]; known {
		f.found(repeat{at, at - earlier})
	}
	if f.keeps(key) {
		f.seen[key] = at
	}
	if len(f.seen) >= maxFingerprints {
		f.halve()
	}
}

func (f *repeatFinder) keeps(key fingerprint) bool {
	return bits.LeadingZeros64(bitpack.Word(key[:], 0)) >= f.halvings
}

// halve forgets fingerprints by their value and not their age, so long repeats are still found at any distance.
func (f *repeatFinder) halve() {
	f.halvings++
	maps.DeleteFunc(f.seen, func(key fingerprint, _ int64) bool { return !f.keeps(key) })
}
