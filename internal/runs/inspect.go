package runs

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"rbglab/device"
	"rbglab/device/file"
	"rbglab/internal/advice"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/textio"
)

// contents is what a folder was found to hold.
type contents struct {
	samples int64
	digest  *digest   // of them all
	arrived time.Time // the last of them

	blocks   int      // that the samples give, up to the run's number
	foreign  []string // the files of an unfinished run with bits that the samples do not give
	warnings []string
}

// inspect reads the whole folder and names any damage. It changes nothing.
func (f *Folder) inspect(ctx context.Context, meter *progress.Meter, withBits bool) (contents, error) {
	m := f.manifest
	found := contents{arrived: m.Kept.Arrived}
	var err error
	found.samples, err = file.CaptureSamples(f.path(CaptureFile))
	switch promised := max(m.Kept.Samples, m.History.Sum().Samples); {
	case m.Instrument == nil && found.samples > 0:
		return contents{}, f.damagedManifest()
	case m.Instrument == nil:
		return contents{}, nil
	case err != nil:
		return contents{}, f.damagedCapture(err)
	case found.samples < promised:
		return contents{}, f.damagedCapture(fmt.Errorf("it has %s, and had %d",
			textio.Count(found.samples, "sample"), promised))
	}
	if info, err := os.Stat(f.path(CaptureFile)); err == nil && found.samples > m.Kept.Samples {
		found.arrived = info.ModTime()
	}
	found.digest = newDigest(m.Instrument.ADCBits)
	source, err := f.replay(found)
	if err != nil {
		return contents{}, err
	}
	defer source.Close()
	if source.kept != nil && !describeAlike(source.kept.Info(), m.Instrument.Info) {
		return contents{}, f.damagedCapture(errors.New("its description of the source has changed"))
	}
	hashing := &hashingSource{Source: source, digest: found.digest, want: m.Kept}
	var compared []*comparison
	if withBits {
		feed := f.feedOf(source)
		feed.Source = hashing
		if compared, found.blocks, err = f.compareBits(ctx, feed, meter); err != nil {
			return contents{}, err
		}
	}
	err = hashing.readToEnd(ctx)
	if ctx.Err() != nil {
		return contents{}, ctx.Err()
	}
	if err != nil {
		return contents{}, f.damagedCapture(err)
	}
	for _, c := range compared {
		if err := f.judge(c, &found); err != nil {
			return contents{}, err
		}
	}
	return found, nil
}

func describeAlike(a, b device.Info) bool {
	return a.ADCBits == b.ADCBits && a.Signed == b.Signed && a.SampleRate == b.SampleRate &&
		a.Simulated == b.Simulated && a.FinishedBits == b.FinishedBits
}

func (f *Folder) damagedCapture(cause error) error {
	return advice.Errorf("%s is damaged (%v)", f.path(CaptureFile), cause).
		Try("put back a copy of it; no file was changed, so %s can still go to %v", OriginalFile, advice.TestBits)
}

// judge says what a file of bits means for the run, once the capture has passed.
func (f *Folder) judge(c *comparison, found *contents) error {
	const remedy = "`rbglab extract` and `rbglab embed` make the bits again from " + CaptureFile
	path := f.path(c.name)
	block := int(8*c.agreed/int64(f.Profile.Battery.BlockBits)) + 1
	hashed := f.manifest.Kept.SHA256 != ""
	differs := c.agreed < c.size
	short := f.state == Finished && c.size < c.given
	switch {
	case !differs && !short:
	case !differs && (c.size == 0 || !hashed): // testing a run of format 1 again could leave it so
		found.warnings = append(found.warnings, fmt.Sprintf("%s is missing from block %d on: %s", path, block, remedy))
	case hashed && f.state == Finished:
		return fmt.Errorf("%s is damaged from block %d on: move it away; %s", path, block, remedy)
	case hashed || f.state == Unfinished && block > f.BlocksKept(): // as a power cut may leave it
		found.foreign = append(found.foreign, c.name)
	default:
		origin := CaptureFile
		if c.name == EmbeddedFile && f.Message != nil {
			origin = MessageFile
		}
		return fmt.Errorf("%s and %s disagree from block %d on, so one of them is damaged: put back a copy of it",
			f.path(origin), c.name, block)
	}
	return nil
}

// hashingSource fails once its samples turn out not to be those of a checkpoint.
type hashingSource struct {
	device.Source
	digest *digest
	want   checkpoint
	err    error
}

func (s *hashingSource) Read(ctx context.Context) (device.Chunk, error) {
	if s.err != nil {
		return device.Chunk{}, s.err
	}
	var chunk device.Chunk
	chunk, s.err = s.Source.Read(ctx)
	before := s.digest.samples
	rest := s.digest.addUpTo(s.want.Samples, chunk)
	if before < s.want.Samples && s.digest.samples == s.want.Samples && s.digest.sum() != s.want.SHA256 {
		s.err = errors.New("its samples are not those that were saved")
	}
	s.digest.add(rest)
	return chunk, s.err
}

func (s *hashingSource) readToEnd(ctx context.Context) error {
	for s.err == nil {
		_, _ = s.Read(ctx)
	}
	if errors.Is(s.err, errUnfinished) {
		return nil
	}
	return textio.IgnoreEOF(s.err)
}
