package lab

import (
	"fmt"
	"os"

	"rbglab/internal/advice"
	"rbglab/internal/disk"
)

// DiskUse is the room that a saved run still needs, in bytes.
type DiskUse struct {
	Needed int64 // 0 if that depends on how long a file or a pipe turns out to be
	Free   int64 // 0 if the system does not tell
	AtMost bool  // the source may end sooner
}

// reportBytes is ample for the reports, the manifest and the capture's headroom.
const reportBytes = 4 << 20

// checkDisk sets Disk, and refuses a run that is sure not to fit.
func (r *SavedRun) checkDisk() error {
	free, err := disk.Free(r.Dir)
	r.Disk = DiskUse{Needed: r.bytesNeeded(), Free: free, AtMost: r.manifest.Instrument.Finite}
	if err != nil || r.Disk.AtMost || r.Disk.Needed <= free {
		return nil
	}
	return advice.Errorf("the run needs %s in %s, and only %s are free", Size(r.Disk.Needed), r.Dir, Size(free)).
		Try("free some space, or start a run on another disk or with fewer %v", advice.Blocks)
}

// bytesNeeded takes records of unknown length to be so long that the samples lost to the derivative hardly count.
func (r *SavedRun) bytesNeeded() int64 {
	info := r.manifest.Instrument.Info
	if r.Profile.Blocks == 0 {
		return 0
	}
	var needed int64
	settings := ExtractionFor(info, r.Profile.Extractor)
	bits := int64(r.Profile.Blocks) * int64(r.Profile.Battery.BlockBits)
	samples := bits / int64(settings.LSBs)
	if points := int64(r.Profile.Source.Points); points > int64(settings.Order) {
		const indexBytes = 8
		records := samples / (points - int64(settings.Order))
		samples += records * int64(settings.Order)
		needed += records * indexBytes
	}
	needed += samples*int64((info.ADCBits+7)/8) + bits/8
	if len(r.Profile.Key) > 0 {
		needed += bits / 8
	}
	for _, name := range []string{CaptureFile, OriginalFile, EmbeddedFile} {
		if written, err := os.Stat(r.path(name)); err == nil {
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
