package lab

import (
	"bufio"
	"os"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/outfile"
)

// bitFile is a file of packed bits that grows block by block.
type bitFile struct {
	file   *os.File
	buffer *bufio.Writer
	bits   *bitpack.Writer
}

func createBitFile(path string) (*bitFile, error) {
	f, err := os.Create(path)
	if err != nil {
		return nil, outfile.WriteError(path, err)
	}
	buffer := bufio.NewWriter(f)
	return &bitFile{file: f, buffer: buffer, bits: bitpack.NewWriter(buffer)}, nil
}

func (f *bitFile) write(block []byte, n int) error {
	return outfile.WriteError(f.file.Name(), f.bits.WriteBits(block, n))
}

func (f *bitFile) finish() error {
	for _, step := range []func() error{f.bits.Flush, f.buffer.Flush, f.file.Sync} {
		if err := step(); err != nil {
			return outfile.WriteError(f.file.Name(), err)
		}
	}
	return nil
}
