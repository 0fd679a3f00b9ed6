package runs

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/disk"
	"rbglab/internal/base/progress"
	"rbglab/internal/lab/acquire"
)

// DiskUse is the room that a saved run still needs, in bytes.
type DiskUse struct {
	Needed  int64 // 0 if that depends on how long a pipe turns out to be
	Free    int64 // 0 if the system does not tell
	AtMost  bool  // the source may end sooner
	AtLeast bool  // a hash may turn out to need more samples
	More    bool  // part of the run is on the disk already
}

// reportBytes is ample for the reports, the manifest and the capture's headroom.
const reportBytes = 4 << 20

// checkDisk sets Disk, and refuses a run that is sure not to fit. A temporary run draws a warning, since it can be moved.
func (f *Folder) checkDisk(ctx context.Context, feed acquire.Feed, job Job) error {
	info := f.manifest.Instrument.Info
	settings := acquire.ExtractionFor(info, f.extraction())
	unsized := acquire.BitsPerSample(settings, info.ADCBits) == 0
	if unsized { // until the samples are assessed, all that is sure is that a hash gives no more than it takes
		settings = extractor.Settings{LSBs: info.ADCBits}
	}
	wantedBits := int64(f.Profile.Blocks) * int64(f.Profile.Battery.BlockBits)
	size := plannedSize(wantedBits, settings, info.ADCBits, int64(f.Profile.Source.Points))
	var err error
	if feed.Kind == connect.File {
		if size, err = measureFile(ctx, acquire.Source{Config: feed.Config}, wantedBits, settings, job.Meter); err != nil {
			return err
		}
	}
	free, err := disk.Free(f.Dir)
	f.Disk = DiskUse{Needed: f.bytesNeeded(size), Free: free, AtMost: feed.Kind == connect.Pipe, More: f.BlocksKept() > 0}
	f.Disk.AtLeast = unsized && wantedBits > 0 && !f.Disk.AtMost
	if err != nil || f.Disk.AtMost || f.Disk.Needed <= free {
		return nil
	}
	if f.temporary {
		job.warn(fmt.Sprintf("the run needs %s in %s, and only %s are free: save it on another disk",
			Size(f.Disk.Needed), filepath.Dir(f.Dir), Size(free)))
		return nil
	}
	return advice.Errorf("the run needs %s in %s, and only %s are free", Size(f.Disk.Needed), f.Dir, Size(free)).
		Try("free some space, or start a run on another disk or with fewer %v", advice.Blocks)
}

// runSize is how much a whole run takes from its source, and makes of it.
type runSize struct{ samples, records, bits int64 }

// plannedSize takes records of unknown length to be so long that the samples lost at their ends hardly count.
func plannedSize(bits int64, settings extractor.Settings, adcBits int, points int64) runSize {
	size := runSize{bits: bits}
	if ofRecord := acquire.BitsOf(settings, adcBits, points, 1); ofRecord > 0 {
		size.records = bits / ofRecord
		bits %= ofRecord
	}
	size.samples = size.records*points + int64(float64(bits)/acquire.BitsPerSample(settings, adcBits))
	return size
}

// measureFile reads a file until it has given the bits wanted, or to its end if that is 0.
// Its length in bytes would say little: a sample may be a line of text, or be compressed.
func measureFile(
	ctx context.Context, source acquire.Source, wantedBits int64, settings extractor.Settings, meter *progress.Meter,
) (runSize, error) {
	meter.Begin("measuring the file", 0)
	in, err := source.Open(ctx)
	if err != nil {
		return runSize{}, err
	}
	defer in.Close()
	var size runSize
	for wantedBits == 0 || size.bits < wantedBits {
		chunk, err := in.Read(ctx)
		if err != nil {
			return size, ctx.Err() // the run itself reports a fault in the file, and keeps what came before it
		}
		if chunk.First {
			size.records++
		}
		size.samples += int64(len(chunk.Codes))
		size.bits = acquire.BitsOf(settings, in.Info().ADCBits, size.samples, size.records)
	}
	size.bits = wantedBits
	return size, nil
}

// bytesNeeded leaves out what the folder holds already.
func (f *Folder) bytesNeeded(size runSize) int64 {
	if size.samples == 0 {
		return 0
	}
	const indexBytes = 8
	sampleBytes := int64(f.manifest.Instrument.ADCBits+7) / 8
	needed := size.samples*sampleBytes + size.records*indexBytes + size.bits/8
	if len(f.Profile.Key) > 0 {
		needed += size.bits / 8
	}
	for _, name := range []string{CaptureFile, OriginalFile, EmbeddedFile} {
		if written, err := os.Stat(f.path(name)); err == nil {
			needed -= written.Size()
		}
	}
	return max(needed, 0) + reportBytes
}

// Size writes a number of bytes with its decimal prefix: "454 MB".
func Size(bytes int64) string {
	size := float64(bytes)
	units := []string{"bytes", "kB", "MB", "GB", "TB"}
	for size >= 999.5 && len(units) > 1 {
		size /= 1000
		units = units[1:]
	}
	return fmt.Sprintf("%.3g %s", size, units[0])
}
