package sealed

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"rbglab/embedding"
	"rbglab/internal/base/bitpack"
)

// Sender cuts one message into frames and seals them into blocks. It is not
// safe for concurrent use.
type Sender struct {
	envelope envelope
	message  *bufio.Reader
	random   io.Reader
	frame    Frame
	data     []byte // the current frame's, padded with zeros
	loaded   bool
	err      error // a failed read has lost bytes, so it ends the message
}

// NewSender prepares to send all that message holds, which may be nothing.
// Nonces come from random. Outside tests it must be crypto/rand.Reader: a nonce
// used twice under one secret gives away both messages.
func NewSender(codec *embedding.Codec, secret Secret, message, random io.Reader) (*Sender, error) {
	envelope, err := newEnvelope(codec, secret)
	if err != nil {
		return nil, err
	}
	s := &Sender{
		envelope: envelope,
		message:  bufio.NewReader(message),
		random:   random,
		frame:    Frame{format: format, Index: -1},
		data:     make([]byte, Payload(codec)),
	}
	if _, err := io.ReadFull(random, s.frame.Message[:]); err != nil {
		return nil, fmt.Errorf("cannot draw a message ID: %w", err)
	}
	return s, nil
}

// Next loads the next frame. It returns false when the message is all sent.
func (s *Sender) Next() (bool, error) {
	s.loaded = false
	if s.err == nil && !s.frame.Last {
		s.err = s.load()
		s.loaded = s.err == nil
	}
	return s.loaded, s.err
}

func (s *Sender) load() error {
	if s.frame.Index == maxIndex {
		return fmt.Errorf("the message needs more than %d frames: split it", maxIndex+1)
	}
	bits, err := bitpack.NewReader(s.message).ReadBits(s.data, 8*len(s.data))
	if err == nil {
		_, err = s.message.Peek(1)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("cannot read the message: %w", err)
	}
	s.frame.Index++
	s.frame.Last = err != nil
	s.frame.length = bits / 8
	clear(s.data[s.frame.length:])
	return nil
}

// Seal embeds the current frame in block. Each call draws a fresh nonce, so it
// may be repeated on another block when the first is discarded.
func (s *Sender) Seal(block []byte) error {
	if !s.loaded {
		return errors.New("no frame to seal: call Next first")
	}
	e := s.envelope
	for _, part := range [][]byte{e.nonce(), e.spare()} {
		if _, err := io.ReadFull(s.random, part); err != nil {
			return fmt.Errorf("cannot draw a nonce: %w", err)
		}
	}
	e.bits[len(e.bits)-1] &= 0xff << (-e.codec.Capacity() & 7)
	e.aead.Seal(e.header()[:0], e.nonce(), s.frame.header(), []byte(headerLabel))
	e.aead.Seal(e.body()[:0], e.bodyNonce(), s.data, e.spare())
	e.codec.Embed(block, e.bits, e.codec.Capacity())
	return nil
}
