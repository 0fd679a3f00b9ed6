// Package bitpack handles bits packed into bytes, most significant bit first.
// Bits are numbered from 0, and the unused bits of a last byte are zero.
package bitpack

import "encoding/binary"

// Bytes is the number of bytes that hold n bits.
func Bytes(n int) int { return (n + 7) / 8 }

// Bit returns bit i of b.
func Bit(b []byte, i int) byte { return b[i>>3] >> (7 - i&7) & 1 }

// Flip inverts bit i of b.
func Flip(b []byte, i int) { b[i>>3] ^= 0x80 >> (i & 7) }

// Word returns the 64 bits from bit i on, bit i highest. Bits past the end of b are zero.
func Word(b []byte, i int) uint64 {
	at, shift := i>>3, uint(i&7)
	if at+9 > len(b) {
		var tail [9]byte
		copy(tail[:], b[min(at, len(b)):])
		b, at = tail[:], 0
	}
	return binary.BigEndian.Uint64(b[at:])<<shift | uint64(b[at+8])>>(8-shift)
}

// Copy fills the first Bytes(n) bytes of dst with the n bits of src that start at bit from.
func Copy(dst, src []byte, from, n int) {
	dst = dst[:Bytes(n)]
	if from&7 == 0 {
		copy(dst, src[from>>3:])
	} else {
		i := 0
		for ; i+8 <= len(dst); i += 8 {
			binary.BigEndian.PutUint64(dst[i:], Word(src, from+8*i))
		}
		for ; i < len(dst); i++ {
			dst[i] = byte(Word(src, from+8*i) >> 56)
		}
	}
	if spare := -n & 7; spare > 0 {
		dst[len(dst)-1] &= 0xff << spare
	}
}
