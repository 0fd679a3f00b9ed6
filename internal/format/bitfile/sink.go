package bitfile

import "encoding/binary"

// decoder adds some more bits to a sink, or says why there are no more.
type decoder func(*sink) error

// sink packs bits.
type sink struct {
	bytes []byte
	word  uint64 // its lowest bits are those that are not in bytes yet
	held  uint   // their number, under 32
}

// put appends the n bits of v, which has no others. n is at most 32.
func (s *sink) put(v uint64, n uint) {
	s.word = s.word<<(n&63) | v
	s.held += n
	if s.held >= 32 {
		s.held -= 32
		s.bytes = binary.BigEndian.AppendUint32(s.bytes, uint32(s.word>>(s.held&63)))
	}
}

// gather returns the lowest bits of eight bytes that have no others, the first byte's highest.
func gather(littleEndian uint64) uint64 { return littleEndian * 0x8040201008040201 >> 56 }

// eachByte times a byte repeats it eight times.
const eachByte = 0x0101010101010101

// stream is the packed output of a decoder, with zeros to fill the last byte.
type stream struct {
	decode decoder
	sink   sink
	unread []byte
	bits   int64 // decoded so far, without the filling
	err    error // what stopped the decoder
}

func (s *stream) Read(p []byte) (int, error) {
	for len(s.unread) == 0 {
		if s.err != nil {
			return 0, s.err
		}
		s.sink.bytes = s.sink.bytes[:0]
		s.err = s.decode(&s.sink)
		s.unread = s.sink.bytes
		s.bits += 8 * int64(len(s.unread))
		if s.err != nil {
			held := s.sink.held
			s.bits += int64(held)
			s.sink.put(0, 32-held)
			s.unread = s.sink.bytes[:len(s.unread)+int(held+7)/8]
		}
	}
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}
