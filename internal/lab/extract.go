package lab

import (
	"cmp"
	"context"
	"errors"
	"io"

	"rbglab/extractor"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/acquire"
)

// Extraction is the account of Extract.
type Extraction struct {
	Origin acquire.Origin `json:"source"`
	Bits   int64          `json:"bits"`
	// Doubted is how many of the last of those the guard has put in doubt after they were written.
	Doubted int64 `json:"doubted_bits,omitempty"`
}

// Extract writes the packed bits of a source as they come, so that after an
// error w has all that arrived. A file without a number of blocks is read to its end.
func Extract(
	ctx context.Context, source acquire.Source, settings extractor.Settings, extent Extent, w io.Writer, meter *progress.Meter,
) (Extraction, error) {
	in, err := acquire.OpenSource(ctx, source, settings)
	if err != nil {
		return Extraction{}, err
	}
	defer in.Close()
	s := NewSequence(in, extent)
	meter.Begin("extracting", s.extent.Blocks)
	wanted := int64(s.extent.Blocks) * int64(extent.BlockBits)
	out := bitpack.NewWriter(w)
	var bits, vouched int64
	copyBits := func(ctx context.Context) (readErr, writeErr error) {
		for wanted == 0 || bits < wanted {
			packed, err := in.ReadChunk(ctx)
			if err != nil {
				return err, nil
			}
			n := 8 * int64(len(packed))
			if wanted > 0 {
				n = min(n, wanted-bits)
			}
			if err := out.WriteBits(packed, int(n)); err != nil {
				return nil, err
			}
			bits += n
			if in.Vouched() {
				vouched = bits - bits%8
			}
			meter.Reach(int(bits / int64(extent.BlockBits)))
		}
		return nil, nil
	}
	readErr, writeErr := copyBits(ctx)
	if textio.IgnoreEOF(readErr) != nil && !in.Kind.Repeats() && in.StopReading() {
		// From a slow source, the codes that wait to be hashed may have taken minutes.
		_, writeErr = copyBits(context.WithoutCancel(ctx))
	}
	err = cmp.Or(writeErr, in.Conclude(context.WithoutCancel(ctx)), readErr)
	switch {
	case errors.Is(err, io.EOF) && (bits == 0 || extent.Exactly):
		err = s.checkLength(bits)
	case textio.IgnoreEOF(err) == nil:
		err = out.Flush()
	}
	done := Extraction{Origin: in.Origin(), Bits: bits}
	if fault := done.Origin.HashFault(); fault != nil && fault.Doubted > 0 {
		done.Bits -= bits % 8 // a last partial byte was not written
		done.Doubted = done.Bits - vouched
	}
	return done, err
}
