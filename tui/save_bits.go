package tui

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"rbglab/internal/base/outfile"
	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
)

// saver writes the kept bits, and records samples.
type saver struct{ *panel }

// saveBits asks which of the kept bits to write.
func (s saver) saveBits() {
	kept := s.state.Kept
	table := s.state.Battery
	if kept.Blocks == 0 {
		s.notify(warn, "no bits are kept yet: s on the Battery screen takes some")
		return
	}
	var answers []binding
	offer := func(key, name, file string, save bitSaver) {
		answers = append(answers, onKey(key, name, "", func() {
			s.confirmStop("save", func() { s.askForBitsFile(file, save) })
		}))
	}
	ofTable := func(which lab.Bits) bitSaver {
		return func(out *outfile.File) func() (int, error) { return s.bench.SaveBits(which, out) }
	}
	tested := 0
	text := "No table is of these bits."
	if kept.OfTable && table.Original.Blocks > 0 {
		tested = table.Original.Blocks
		text = "The table has " + textio.Count(tested, "block") + "."
		offer("o", "original", "original.bin", ofTable(lab.OriginalBits))
		if table.Embedded != nil {
			offer("e", "embedded", "embedded.bin", ofTable(lab.EmbeddedBits))
		}
		if table.Repair != nil && len(table.Repair.AllBlocks()) > 0 {
			text += " Embedded bits are as they were before the repair."
			offer("r", "repaired", "repaired.bin", ofTable(lab.RepairedBits))
		}
	}
	if kept.Blocks > tested {
		offer("a", "all "+textio.Count(kept.Blocks, "original block")+" read", "original.bin", s.bench.SaveKept)
	}
	if s.running(bench.BatteryJob) && s.state.Folder == nil {
		text += " To save a run and let it go on, press n and then d."
	}
	s.open(&question{s.shell, "Save which bits? " + text, answers})
}

// A bitSaver starts the job that writes bits, and returns what waits for their number of blocks.
type bitSaver func(*outfile.File) (wait func() (int, error))

func (s saver) askForBitsFile(suggestion string, save bitSaver) {
	const hint = "The bits are packed, eight to a byte, as `rbglab test` reads them."
	s.askForFile("Save the bits to", hint, suggestion, func(path string, o outfile.Options) (func(), error) {
		out, err := outfile.Create(path, o)
		describe := func(blocks int) string { return fmt.Sprintf("Saved %s to %s.", textio.Count(blocks, "block"), path) }
		return func() { awaitFile(s.panel, path, save(out), describe) }, err
	})
}

// awaitFile says how a job that writes a whole file has ended.
func awaitFile[R any](p *panel, path string, wait func() (R, error), describe func(R) string) {
	p.inBackground(func() func() {
		result, err := wait()
		return func() {
			switch {
			case errors.Is(err, context.Canceled):
				p.notify(warn, "Stopped: "+path+" was not written.")
			case err != nil:
				p.showError(err)
			default:
				p.notify(good, describe(result))
			}
		}
	})
}

var errNoSamples = errors.New("a file of bits has no samples: o opens another source")

// recordSamples asks how much to record, and where.
func (s saver) recordSamples() {
	if s.state.Signal.BitFile != nil {
		s.showError(errNoSamples)
		return
	}
	const hint = "A number of samples, or a time such as 90s or 8h. x stops a recording and keeps it."
	s.confirmStop("record", func() {
		s.ask("Record how much", hint, newField(fmt.Sprint(acquire.DefaultCaptureSamples)), func(text string) error {
			limits, err := parseLimits(text)
			if err == nil {
				s.askForCapture(limits)
			}
			return err
		})
	})
}

func parseLimits(text string) (acquire.Limits, error) {
	if samples, err := parseNumber(text); err == nil && samples > 0 {
		return acquire.Limits{Samples: samples}, nil
	}
	if duration, err := parseTime(strings.ReplaceAll(text, " ", "")); err == nil && duration > 0 {
		return acquire.Limits{Duration: duration}, nil
	}
	return acquire.Limits{}, fmt.Errorf(
		"%q is neither a number of samples nor a time: type one such as 1000000 or 10m", text)
}

func (s saver) askForCapture(limits acquire.Limits) {
	const hint = "The raw codes, with their rate and record boundaries. rbglab and numpy.load open the file."
	s.askForFile("Record to", hint, "capture.npy", func(path string, o outfile.Options) (func(), error) {
		o.Recording = true
		out, err := outfile.Create(path, o)
		return func() { s.awaitRecording(path, s.bench.Record(limits, out)) }, err
	})
}

func (s saver) awaitRecording(path string, wait func() (acquire.Recording, error)) {
	s.inBackground(func() func() {
		done, err := wait()
		text := "Nothing was recorded."
		if done.Samples > 0 {
			text = fmt.Sprintf("Recorded %s in %s to %s.", textio.Count(done.Samples, "sample"),
				textio.Count(done.Records, "record"), path)
		}
		return func() {
			if err != nil && !errors.Is(err, context.Canceled) {
				s.notify(bad, text+" It ended early: "+screenWords.Explain(err))
				return
			}
			s.notify(good, text)
		}
	})
}
