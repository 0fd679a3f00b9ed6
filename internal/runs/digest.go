package runs

import (
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"slices"

	"rbglab/device"
)

// digest hashes samples and the starts of their records, however they are cut into chunks.
type digest struct {
	samples       int64
	codes, starts hash.Hash
	wide          bool // a code takes two bytes, the low one first
	buffer        []byte
}

func newDigest(adcBits int) *digest {
	return &digest{codes: sha256.New(), starts: sha256.New(), wide: adcBits > 8}
}

func (d *digest) add(chunk device.Chunk) {
	if chunk.First && d.samples > 0 && len(chunk.Codes) > 0 {
		d.starts.Write(binary.LittleEndian.AppendUint64(d.buffer[:0], uint64(d.samples)))
	}
	buffer := slices.Grow(d.buffer[:0], 2*len(chunk.Codes))
	for _, code := range chunk.Codes {
		buffer = append(buffer, byte(code))
		if d.wide {
			buffer = append(buffer, byte(code>>8))
		}
	}
	d.codes.Write(buffer)
	d.buffer = buffer
	d.samples += int64(len(chunk.Codes))
}

// addUpTo adds as much of a chunk as brings the samples to that number, and returns the rest.
func (d *digest) addUpTo(samples int64, chunk device.Chunk) device.Chunk {
	n := min(samples-d.samples, int64(len(chunk.Codes)))
	if n <= 0 {
		return chunk
	}
	d.add(device.Chunk{Codes: chunk.Codes[:n], First: chunk.First})
	return device.Chunk{Codes: chunk.Codes[n:]}
}

// sum is the hash of the two hashes.
func (d *digest) sum() string { return hashOf(d.starts.Sum(d.codes.Sum(nil))) }
