package runs

import (
	"bytes"
	"context"
	"io"
	"os"
	"slices"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/progress"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
)

// comparison counts how far a file agrees with the bits that are written to it.
type comparison struct {
	name   string
	file   *os.File // nil if it is missing
	bits   *bitpack.Writer
	buffer []byte
	open   bool // the run is unfinished, so zeros may pad the last byte where more bits are to come

	size, given, agreed int64 // bytes
}

// compareBits makes a run's bits again from its samples, and returns their number of blocks.
func (f *Folder) compareBits(
	ctx context.Context, feed acquire.Feed, meter *progress.Meter,
) (compared []*comparison, blocks int, err error) {
	sequence, err := f.sequenceOf(feed, false)
	if err != nil {
		return nil, 0, err
	}
	for _, name := range f.bitFiles() {
		c := &comparison{name: name, size: f.size(name), open: f.state == Unfinished}
		c.bits = bitpack.NewWriter(c)
		if c.size > 0 {
			if c.file, err = os.Open(f.path(name)); err != nil {
				return nil, 0, err
			}
			defer c.file.Close()
		}
		compared = append(compared, c)
	}
	// Whatever ends the bits here will end them in the trial too, which reports it.
	_ = lab.EachBlock(ctx, sequence, f.payload(), meter, func(columns [][]byte) {
		blocks++
		for i, c := range compared {
			_ = c.bits.WriteBits(columns[i], f.Profile.Battery.BlockBits) // a comparison cannot fail
		}
	})
	for _, c := range compared {
		_ = c.bits.Flush()
	}
	return compared, blocks, nil
}

func (c *comparison) Write(p []byte) (int, error) {
	if c.agreed == c.given && c.agreed < c.size {
		c.buffer = slices.Grow(c.buffer[:0], len(p))[:len(p)]
		n, _ := io.ReadFull(c.file, c.buffer)
		c.agreed += c.agreeing(c.buffer[:n], p[:n])
	}
	c.given += int64(len(p))
	return len(p), nil
}

func (c *comparison) agreeing(held, given []byte) int64 {
	if bytes.Equal(held, given) {
		return int64(len(held))
	}
	var i int64
	for held[i] == given[i] {
		i++
	}
	if c.open && c.agreed+i == c.size-1 && held[i]&^given[i] == 0 {
		i++
	}
	return i
}
