package lab

import (
	"math/rand/v2"
	"slices"

	"rbglab/embedding"
	"rbglab/internal/base/bitpack"
)

// shownSegments is enough to fill a large window.
const shownSegments = 256

// Segment is one segment of a stream after embedding, for a diagram like the paper's Fig. 2.
type Segment struct {
	embedding.Scheme
	Bits    string // its K bits as 0 and 1
	Gap     string // the bits up to the next segment, as far as there are any
	Changed bool   // bit K differs from the original
	Message byte   // what it decodes to
}

// Illustrate embeds in some bits and returns their first segments; none if the bits are too few.
func Illustrate(key embedding.Key, randomMessage bool, bits []byte) []Segment {
	codec, err := embedding.NewCodec(key, 8*len(bits))
	if err != nil {
		return nil
	}
	message := make([]byte, bitpack.Bytes(codec.Capacity()))
	if randomMessage {
		_, _ = rand.NewChaCha8([32]byte{}).Read(message) // the same each time, so that the diagram holds still
	}
	embedded := slices.Clone(bits)
	codec.Embed(embedded, message, codec.Capacity())
	return segmentsOf(codec, bits, embedded)
}

func segmentsOf(codec *embedding.Codec, original, embedded []byte) []Segment {
	digits := func(from, n int) string {
		text := make([]byte, max(min(n, codec.BlockBits()-from, embedding.MaxK), 0))
		for i := range text {
			text[i] = '0' + bitpack.Bit(embedded, from+i)
		}
		return string(text)
	}
	message := make([]byte, bitpack.Bytes(codec.Capacity()))
	codec.Decode(embedded, message)
	var segments []Segment
	for start, scheme := range codec.Segments() {
		last := start + scheme.K - 1
		segments = append(segments, Segment{
			Scheme: scheme, Bits: digits(start, scheme.K), Gap: digits(last+1, scheme.G),
			Changed: bitpack.Bit(original, last) != bitpack.Bit(embedded, last),
			Message: bitpack.Bit(message, len(segments)),
		})
		if len(segments) == shownSegments {
			break
		}
	}
	return segments
}
