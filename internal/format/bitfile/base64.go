package bitfile

import (
	"errors"

	"rbglab/internal/format/sniff"
)

const notBase64 = 0xff

// sextets has the values of both alphabets of RFC 4648.
var sextets = func() (sextets [256]byte) {
	for c := range sextets {
		sextets[c] = notBase64
	}
	for v, c := range "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/" {
		sextets[c] = byte(v)
	}
	sextets['-'], sextets['_'] = 62, 63
	return sextets
}()

// base64 is the syntax of base64, in which any line may end with padding.
type base64 struct {
	bits uint64
	held uint // how many of them are short of a byte
	// whole says that groups come in quartets, so that a shorter one must be padded or the last.
	whole, short bool
}

func newBase64(groups [][]byte) *base64 {
	return &base64{whole: sniff.Share(groups, func(g []byte) bool { return len(g)%4 == 0 }) > 0.5}
}

func (b *base64) scan(text []byte, final bool, out *sink) (int, error) {
	for at, c := range text {
		switch v := sextets[c]; {
		case v != notBase64 && b.short:
			return at, errors.New("the base64 before it has lost characters, or is other text: correct or remove that")
		case v != notBase64:
			b.bits = b.bits<<6 | uint64(v)
			b.held += 6
			if b.held >= 8 {
				b.held -= 8
				out.put(b.bits>>b.held&0xff, 8)
			}
		case c == '=':
			if err := b.end(); err != nil {
				return at, err
			}
		case !isSeparator(c):
			return at, nil
		default:
			b.short = b.whole && b.held != 0
		}
	}
	if !final {
		return len(text), nil
	}
	return len(text), b.end()
}

// end drops the bits that only fill the last character.
func (b *base64) end() error {
	held := b.held
	b.held = 0
	b.short = false
	if held == 6 {
		return errors.New("the base64 has lost a character: save it again")
	}
	return nil
}
