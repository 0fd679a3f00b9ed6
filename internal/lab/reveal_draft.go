package lab

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
	"io"
	"math"
	"os"

	"rbglab/embedding/sealed"
	"rbglab/internal/base/disk"
)

// messageDraft holds a message while its frames come in. It is encrypted under a
// key that lives only in memory, so no plaintext reaches the temporary folder.
// Each byte is written once, so no key stream is used twice.
type messageDraft struct {
	file   *os.File
	cipher cipher.Block
}

func newMessageDraft() (*messageDraft, error) {
	key := make([]byte, 32)
	_, _ = rand.Read(key) // cannot fail
	block, err := aes.NewCipher(key)
	if err != nil {
		return nil, err
	}
	file, err := disk.Scratch()
	if err != nil {
		return nil, err
	}
	return &messageDraft{file, block}, nil
}

func (d *messageDraft) keyStreamAt(offset int64) cipher.Stream {
	var counter, passed [aes.BlockSize]byte
	binary.BigEndian.PutUint64(counter[8:], uint64(offset/aes.BlockSize))
	stream := cipher.NewCTR(d.cipher, counter[:])
	stream.XORKeyStream(passed[:], passed[:offset%aes.BlockSize])
	return stream
}

func (d *messageDraft) WriteAt(plain []byte, offset int64) (int, error) {
	encrypted := make([]byte, len(plain))
	d.keyStreamAt(offset).XORKeyStream(encrypted, plain)
	n, err := d.file.WriteAt(encrypted, offset)
	return n, disk.TempError(err)
}

// fillGaps puts zeros in place of the missing bytes, as far as their number is known.
func (d *messageDraft) fillGaps(gaps []sealed.Gap) error {
	zeros := make([]byte, 1<<16)
	for _, gap := range gaps {
		for at := gap.Offset; at < gap.End; at += int64(len(zeros)) {
			if _, err := d.WriteAt(zeros[:min(gap.End-at, int64(len(zeros)))], at); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *messageDraft) content() io.Reader {
	return cipher.StreamReader{S: d.keyStreamAt(0), R: io.NewSectionReader(d.file, 0, math.MaxInt64)}
}

func (d *messageDraft) remove() { _ = d.file.Close() }
