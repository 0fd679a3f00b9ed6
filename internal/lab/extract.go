package lab

import (
	"context"
	"errors"
	"io"
	"math"

	"rbglab/extractor"
	"rbglab/internal/base/bitpack"
)

// Extraction is the account of Extract.
type Extraction struct {
	Origin Origin `json:"source"`
	Bits   int64  `json:"bits"`
}

// Extract writes the packed bits of a source as they come, so that after an
// error w has all that arrived. A file without a number of blocks is read to its end.
func Extract(
	ctx context.Context, source Source, settings extractor.Settings, extent Extent, w io.Writer, meter *Meter,
) (Extraction, error) {
	in, err := openExtracted(ctx, source, settings)
	if err != nil {
		return Extraction{}, err
	}
	defer in.Close()
	s := NewSequence(in, extent)
	meter.begin("extracting", s.extent.Blocks)
	wanted := int64(s.extent.Blocks) * int64(extent.BlockBits)
	out := bitpack.NewWriter(w)
	var bits int64
	for err == nil && (wanted == 0 || bits < wanted) {
		if _, err = in.extract(ctx, math.MaxInt); err != nil {
			break
		}
		n := int64(in.available())
		if wanted > 0 {
			n = min(n, wanted-bits)
		}
		if err = out.WriteBits(in.pending, int(n)); err != nil {
			break
		}
		in.pending = in.pending[:0]
		bits += n
		meter.reach(int(bits / int64(extent.BlockBits)))
	}
	switch {
	case errors.Is(err, io.EOF) && (bits == 0 || extent.Exactly):
		err = s.checkLength(bits)
	case ignoreEOF(err) == nil:
		err = out.Flush()
	}
	return Extraction{Origin: in.Origin(), Bits: bits}, err
}
