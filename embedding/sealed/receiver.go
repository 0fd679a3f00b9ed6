package sealed

import "rbglab/embedding"

// Receiver finds frames in blocks. It is not safe for concurrent use.
type Receiver struct{ envelope envelope }

// NewReceiver prepares to open the frames that were sealed with codec and secret.
func NewReceiver(codec *embedding.Codec, secret Secret) (*Receiver, error) {
	envelope, err := newEnvelope(codec, secret)
	if err != nil {
		return nil, err
	}
	return &Receiver{envelope}, nil
}

// Open returns the frame in block, which may be Damaged. It returns false alike
// for an untouched block, another key's frame, and a frame whose header is damaged.
func (r *Receiver) Open(block []byte) (Frame, bool) {
	e := r.envelope
	e.codec.Decode(block, e.bits)
	header, err := e.aead.Open(e.header()[:0], e.nonce(), e.header(), []byte(headerLabel))
	if err != nil {
		return Frame{}, false
	}
	f, ok := parseHeader(header, Payload(e.codec))
	if !ok || f.Damaged {
		return f, ok
	}
	data, err := e.aead.Open(e.body()[:0], e.bodyNonce(), e.body(), e.spare())
	f.Damaged = err != nil
	if !f.Damaged {
		f.Data = data[:f.length]
	}
	return f, true
}
