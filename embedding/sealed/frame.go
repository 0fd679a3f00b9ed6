// Package sealed sends encrypted, authenticated messages inside random blocks.
//
// Each block carries one frame, and every embedded bit of it is a random nonce
// or XChaCha20-Poly1305 output, so without the secret it looks like the block's
// own bits. A Sender cuts a message into frames, a Receiver finds them among
// other blocks, and an Assembler puts them back in order. docs/messages.md
// gives the format and its limits.
package sealed

import (
	"crypto/cipher"
	"encoding/binary"
	"fmt"
	"math"

	"golang.org/x/crypto/chacha20poly1305"

	"rbglab/embedding"
	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
)

// A frame is a nonce, a sealed header and a sealed body. The header has a tag
// of its own so that a frame with a damaged body can still be named.
const (
	format      = 1
	nonceBytes  = chacha20poly1305.NonceSizeX
	tagBytes    = chacha20poly1305.Overhead
	headerBytes = 26
	bodyStart   = nonceBytes + headerBytes + tagBytes
	overhead    = bodyStart + tagBytes
	maxIndex    = math.MaxUint32
	headerLabel = "rbglab sealed header"
)

// ID tells messages apart. The sender draws it at random.
type ID [16]byte

// Frame is the part of a message that one block carries. Only [Receiver.Open]
// makes one that an [Assembler] takes.
type Frame struct {
	Message ID
	Index   int    // its place in the message, from 0
	Last    bool   // it ends the message
	Offset  int64  // of its first byte in the message
	Data    []byte // authenticated; valid until the Receiver's next Open
	// Damaged means that the fields above are authentic but the data is lost: Data is nil.
	Damaged bool

	format  byte
	length  int // of the data as sent
	payload int // the length of a full frame's data
}

// Payload is the number of message bytes in a frame, or 0 if a block has too
// few segments for one.
func Payload(codec *embedding.Codec) int { return max(codec.Capacity()/8-overhead, 0) }

// Frames is the number of blocks that a message needs, or 0 if Payload is 0.
// An empty message needs one.
func Frames(codec *embedding.Codec, messageBytes int64) int {
	payload := int64(Payload(codec))
	if payload == 0 {
		return 0
	}
	return int(max(messageBytes-1, 0)/payload + 1)
}

func (f Frame) header() []byte {
	h := append(make([]byte, 0, headerBytes), f.format, 0)
	if f.Last {
		h[1] = 1
	}
	h = append(h, f.Message[:]...)
	h = binary.BigEndian.AppendUint32(h, uint32(f.Index))
	return binary.BigEndian.AppendUint32(h, uint32(f.length))
}

// parseHeader refuses what no sender writes. Of another format it reads only the number.
func parseHeader(h []byte, payload int) (Frame, bool) {
	if h[0] != format {
		return Frame{format: h[0], payload: payload, Damaged: true}, true
	}
	f := Frame{
		format:  h[0],
		Last:    h[1] == 1,
		Message: ID(h[2:18]),
		Index:   int(binary.BigEndian.Uint32(h[18:])),
		length:  int(binary.BigEndian.Uint32(h[22:])),
		payload: payload,
	}
	f.Offset = int64(f.Index) * int64(payload)
	if h[1] > 1 || f.length > payload || !f.Last && f.length < payload {
		return Frame{}, false
	}
	return f, true
}

// envelope is the cipher and the embedded bits of one block, as both ends see them.
type envelope struct {
	codec *embedding.Codec
	aead  cipher.AEAD
	bits  []byte
}

func newEnvelope(codec *embedding.Codec, secret Secret) (envelope, error) {
	if Payload(codec) == 0 {
		return envelope{}, fmt.Errorf("a block has %d segments and a sealed frame needs %d: "+
			"use a smaller K+G or longer blocks",
			codec.Capacity(), 8*(overhead+1))
	}
	if secret == (Secret{}) {
		return envelope{}, advice.Errorf("the key has no secret").Try("make one with %v", advice.MakeKey)
	}
	aead, err := chacha20poly1305.NewX(secret[:])
	return envelope{codec, aead, make([]byte, bitpack.Bytes(codec.Capacity()))}, err
}

func (e envelope) nonce() []byte  { return e.bits[:nonceBytes] }
func (e envelope) header() []byte { return e.bits[nonceBytes:bodyStart] }
func (e envelope) body() []byte   { return e.bits[bodyStart : e.codec.Capacity()/8] }

// spare is the last, partial byte, if there is one. It is the body's associated data.
func (e envelope) spare() []byte { return e.bits[e.codec.Capacity()/8:] }

// bodyNonce differs from the header's in its last bit.
func (e envelope) bodyNonce() []byte {
	nonce := [nonceBytes]byte(e.nonce())
	nonce[nonceBytes-1] ^= 1
	return nonce[:]
}
