package lab

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/internal/base/textio"
	"rbglab/profiles"
)

// A run goes on only with the settings and the instrument that it began with.

// CheckSettings returns an error unless p has the run's settings. The address
// and the patience with the link may differ, since they change no sample.
func (r *SavedRun) CheckSettings(p profiles.Profile) error {
	saved, given := settingLines(r.Profile), settingLines(p)
	for _, line := range given {
		if !slices.Contains(saved, line) {
			return fmt.Errorf("the run in %s was not begun with %s: go on without that, or start a new run", r.Dir,
				line)
		}
	}
	for _, line := range saved {
		if !slices.Contains(given, line) {
			return fmt.Errorf("the run in %s was begun with %s: keep to that, or start a new run", r.Dir, line)
		}
	}
	return nil
}

// settingLines returns the settings that decide a run's results, as "[table] key = value".
func settingLines(p profiles.Profile) []string {
	p.Description = ""
	p.Tour = false
	p.NoKey = false
	p.SweepK = nil
	p.Source.Address = ""
	p.Source.Timeout = 0
	p.Source.GiveUp = 0
	var text strings.Builder
	_ = p.Encode(&text) // plain data
	var lines []string
	table := ""
	steps := 0
	for line := range strings.SplitSeq(text.String(), "\n") {
		switch {
		case strings.HasPrefix(line, "[["):
			steps++
			table = fmt.Sprintf("%s step %d", line, steps)
		case strings.HasPrefix(line, "["):
			table = line
		case table != "" && line != "" && line != "none = false":
			lines = append(lines, table+" "+textio.Printable(line))
		}
	}
	return lines
}

// checkProfileFile refuses a profile that was edited, since it would no longer repeat the run.
func (r *SavedRun) checkProfileFile() error {
	path := r.path(ProfileFile)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil // it is written again
	}
	p, err := profiles.Load(path)
	if err == nil {
		err = r.CheckSettings(p)
	}
	if err != nil {
		return fmt.Errorf("%s has been changed: %w", path, err)
	}
	return nil
}

// instrument is what tells one source from another.
type instrument struct {
	device.Info
	Address string `json:"address"`
	USB     string `json:"usb,omitempty"` // vendor, product and serial number, if it has one
}

func instrumentOf(feed Feed) *instrument {
	i := &instrument{Info: feed.Info(), Address: feed.config.Address}
	source := Source{Config: feed.config}
	if source.IsSimulator() || !connect.IsLive(i.Address) {
		return i
	}
	node, _ := filepath.EvalSymlinks(i.Address)
	ports, _ := connect.Ports() // without a list, the address has to do
	for _, port := range ports {
		if port.Serial != "" && (strings.EqualFold(port.Address, i.Address) || port.Address == node) {
			i.USB = port.VendorID + ":" + port.ProductID + " " + port.Serial
		}
	}
	return i
}

// hasSerialNumber reports whether the instrument can be known at another address.
// The identity of a scope has four fields, of which the third is one (IEEE 488.2, 10.14).
func (i instrument) hasSerialNumber() bool { return i.USB != "" || strings.Count(i.Identity, ",") >= 3 }

func (i instrument) describe() string {
	codes := fmt.Sprintf("%d-bit codes", i.ADCBits)
	switch {
	case i.FinishedBits:
		codes = "finished bits"
	case i.Signed:
		codes = "signed " + codes
	}
	if i.Simulated {
		codes = "simulated " + codes
	}
	return strings.TrimSpace(i.Identity+" "+i.USB) + " with " + codes
}

// checkSame says how another instrument differs.
func (i instrument) checkSame(other instrument, repeatable bool) error {
	const remedy = "or start a new run"
	switch {
	case i.describe() != other.describe():
		return fmt.Errorf("the run was begun on %q, and this is %q: connect the first again, %s",
			i.describe(), other.describe(), remedy)
	case math.Abs(i.SampleRate-other.SampleRate) > 1e-6*i.SampleRate:
		return fmt.Errorf("the run was begun at %g samples a second, and the rate is now %g: set it back, %s",
			i.SampleRate, other.SampleRate, remedy)
	case i.Address != other.Address && !repeatable && !i.hasSerialNumber():
		return fmt.Errorf("nothing shows that %s is the instrument that was at %s: connect it there again, %s",
			other.Address, i.Address, remedy)
	}
	return nil
}

// skipKept reads a file or the simulator up to the end of what was kept, which
// it must give again, and returns the rest of the chunk that it stopped in.
func skipKept(ctx context.Context, source, kept device.Source, meter *Meter) ([]int32, error) {
	var rest []int32
	for done := 0; ; meter.reach(done) {
		want, err := kept.Read(ctx)
		if err != nil {
			return rest, ignoreEOF(err)
		}
		done += len(want.Codes)
		for len(want.Codes) > 0 {
			if len(rest) == 0 {
				chunk, err := source.Read(ctx)
				if errors.Is(err, io.EOF) {
					return nil, otherSamplesError(source)
				}
				if err != nil {
					return nil, err
				}
				rest = chunk.Codes
			}
			n := min(len(rest), len(want.Codes))
			if !slices.Equal(rest[:n], want.Codes[:n]) {
				return nil, otherSamplesError(source)
			}
			rest = rest[n:]
			want.Codes = want.Codes[n:]
		}
	}
}

func otherSamplesError(source device.Source) error {
	return fmt.Errorf("%s does not give the samples that the run began with: put the first back, or start a new run",
		source.Info().Name)
}
