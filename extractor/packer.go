package extractor

import "encoding/binary"

// joinMultiple divides the number of values that join takes.
const joinMultiple = 16

// packer strings the low bits of a tile of values together, highest first.
type packer struct {
	pending     uint64 // its low pendingBits bits do not yet fill a byte
	pendingBits uint

	size  uint
	bytes [tileSamples*maxValueBits/8 + 8]byte // the 8 spare ones let store write whole words
}

// pack returns the whole bytes made of the pending bits and the low width bits
// of each value. It overwrites the values.
func (p *packer) pack(values []int32, width uint) []byte {
	p.size = 0
	p.add(values, width)
	return p.bytes[:p.size]
}

// appendWords appends to dst the whole bytes made of the pending bits and the first n bits of the words.
func (p *packer) appendWords(dst []byte, words []uint64, n int) []byte {
	held, total := p.pendingBits, int(p.pendingBits)+n
	end := len(dst) + total/8
	last := p.pending
	for _, word := range words {
		dst = binary.BigEndian.AppendUint64(dst, last<<(64-held)|word>>held)
		last = word
	}
	dst = append(dst, byte(last<<(8-held)))
	p.pendingBits = uint(total % 8)
	p.pending = uint64(dst[end] >> (8 - p.pendingBits))
	return dst[:end]
}

// partialByte returns the pending bits at the top of a byte.
func (p *packer) partialByte() byte { return byte(p.pending << (8 - p.pendingBits)) }

// add first joins narrow values, which vectors do quickly, into fewer wide ones.
func (p *packer) add(values []int32, width uint) {
	if n := len(values) - len(values)%joinMultiple; n > 0 && 2*width <= maxValueBits {
		p.add(join(values[:n], width), 2*width)
		values = values[n:]
	}
	p.store(values, width)
}

func (p *packer) store(values []int32, width uint) {
	mask := uint64(1)<<width - 1
	word, held, size := p.pending, p.pendingBits, p.size
	put := func(bits uint64, n uint) { // a masked shift count compiles to a bare shift
		word = word<<(n&63) | bits
		held += n
		binary.BigEndian.PutUint64(p.bytes[size:], word<<(-held&63))
		size += held / 8
		held %= 8
	}
	if 2*width+7 <= 64 {
		for ; len(values) >= 2; values = values[2:] {
			put(uint64(values[0])&mask<<(width&63)|uint64(values[1])&mask, 2*width)
		}
	}
	for _, v := range values {
		put(uint64(v)&mask, width)
	}
	p.pending, p.pendingBits, p.size = word, held, size
}

// joinPlain replaces each pair of values by one whose low 2·width bits are the
// low width bits of the first and then of the second.
func joinPlain(values []int32, width uint) []int32 {
	mask := int32(1)<<width - 1
	joined := values[:len(values)/2]
	for i := range joined {
		joined[i] = values[2*i]<<(width&31) | values[2*i+1]&mask
	}
	return joined
}
