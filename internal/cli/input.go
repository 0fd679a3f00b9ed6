package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"rbglab/device/connect"
	"rbglab/embedding/sealed"
	"rbglab/extractor"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/outfile"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/report"
)

// inputPaths returns every file that the command reads.
func (c *command) inputPaths() []string {
	named := []string{c.profile.Source.Address, c.profile.Extractor.MatrixFile, c.profileName, c.keyPath, c.messagePath}
	return slices.Concat(c.Flags().Args(), named, c.runFiles)
}

// isMissing reports whether name is meant as a file, and there is none.
func isMissing(name string) bool {
	_, err := os.Stat(name)
	return errors.Is(err, os.ErrNotExist) && connect.KindOf(name) == connect.File
}

// source returns the source that args name, or else the profile's.
func (c *command) source(args []string) (acquire.Source, error) {
	config := c.profile.Source
	if len(args) > 0 {
		config.Address = args[0]
	} else if config.Address == "" && config.Driver != "" {
		return acquire.Source{}, fmt.Errorf(
			"the driver %s needs a port or an address: name one; `rbglab ports` lists them", config.Driver)
	}
	if err := c.openTrace(); err != nil {
		return acquire.Source{}, err
	}
	source := acquire.Source{Config: config, Options: connect.Options{Stdin: c.stdin, Trace: c.trace, Warner: &c.status}}
	source.Hashed = c.profile.Extractor.Method == extractor.Toeplitz
	source.Opened = func(feed acquire.Feed) {
		info := feed.Info()
		for _, note := range report.Flags.Lines(info.Notes, info.Advice) {
			c.status.say("note: " + note)
		}
		switch feed.Kind {
		case connect.Simulator:
			c.ignores("the simulator", []string{"channel"}, codeFlags, linkFlags)
		case connect.Instrument:
			c.ignores("a device", simulatorFlags)
		default:
			c.ignores("a file", simulatorFlags, recordFlags, linkFlags)
		}
		if _, areBits := feed.Source.(*acquire.Symbols); !areBits {
			c.ignores("a source of samples", bitFileFlags)
		} else if info.FinishedBits {
			c.ignores("a file of bits", []string{"sample-format", "channels", "record-length", "adc-bits", "quantize"})
		}
		if info.FinishedBits {
			c.ignores("finished bits", extractionFlags)
		}
		c.warnOfUnusedFlags()
		c.status.watch(feed.Status)
	}
	source.Planned = c.warnOfPlan
	return source, nil
}

// samples opens a source of samples as a sequence of extracted bits.
func (c *command) samples(args []string) (*lab.Sequence, error) {
	source, err := c.source(args)
	if err != nil {
		return nil, err
	}
	return c.sequence(acquire.OpenSource(c.ctx, source, c.profile.Extractor))
}

// bits opens a file of bits or, for a command with the flags for one, a live source.
func (c *command) bits(name string) (*lab.Sequence, error) {
	if !connect.IsLive(name) {
		if c.given("channel") { // a profile's is that of its instrument
			c.bitOptions.Channel = c.profile.Source.Channel
		}
		in, err := acquire.OpenBits(c.ctx, name, c.stdin, c.bitOptions)
		if err == nil {
			c.ignores("a file of bits: `rbglab extract` reads samples",
				extractionFlags, codeFlags, simulatorFlags, recordFlags, linkFlags, []string{"simulated"})
		}
		return c.sequence(in, err)
	}
	if c.Flags().Lookup("driver") == nil {
		return nil, fmt.Errorf("%s is a source of samples, not a file of bits: "+
			"use `rbglab run %[1]s`, or `rbglab extract %[1]s -o FILE`", name)
	}
	return c.samples([]string{name})
}

// spooled is bits for a command that reads them more than once.
func (c *command) spooled(name string) (*lab.Sequence, error) {
	s, err := c.bits(name)
	if err != nil {
		return nil, err
	}
	return s, s.Spool()
}

func (c *command) sequence(in acquire.Input, err error) (*lab.Sequence, error) {
	if err != nil {
		return nil, err
	}
	s := lab.NewSequence(in, c.extent())
	c.onExit(func() { _ = s.Close() })
	return s, nil
}

// openMessage returns the --message file and its size, or sealed.Unknown.
func (c *command) openMessage() (io.Reader, int64, error) {
	if c.messagePath == "-" {
		if slices.Contains(c.Flags().Args(), "-") {
			return nil, 0, errors.New("standard input cannot hold both the bits and the message: put one in a file")
		}
		return interrupt.Reader(c.ctx, c.stdin), sealed.Unknown, nil
	}
	f, err := interrupt.Call(c.ctx, func() (*os.File, error) { return os.Open(c.messagePath) })
	if err != nil {
		return nil, 0, fmt.Errorf("cannot read the message %s: %w: --message takes the name of a file",
			c.messagePath, outfile.Cause(err))
	}
	c.onExit(func() { _ = f.Close() })
	switch info, err := f.Stat(); {
	case err == nil && info.IsDir():
		return nil, 0, fmt.Errorf("the message %s is a folder: name a file", c.messagePath)
	case err == nil && info.Mode().IsRegular():
		return f, info.Size(), nil
	}
	return interrupt.Reader(c.ctx, f), sealed.Unknown, nil
}

func (c *command) readMessage() ([]byte, error) {
	r, size, err := c.openMessage()
	if err != nil {
		return nil, err
	}
	message := []byte{}
	if size <= lab.MaxHeldMessage {
		message, err = io.ReadAll(io.LimitReader(r, lab.MaxHeldMessage+1))
	}
	if max(size, int64(len(message))) > lab.MaxHeldMessage {
		return nil, lab.ErrLongMessage
	}
	return message, err
}

// ignores warns of those flags that were given, and have no effect on this kind of input.
func (c *command) ignores(kind string, flags ...[]string) {
	for _, flag := range slices.Concat(flags...) {
		if c.given(flag) && !slices.Contains(c.ignored, flag) {
			c.ignored = append(c.ignored, flag)
			c.status.warn(fmt.Sprintf("--%s has no effect on %s", flag, kind))
		}
	}
}

// namedSource is source for a command that would never mean the simulator unless told.
func (c *command) namedSource(args []string) (acquire.Source, error) {
	if len(args) == 0 && c.profileName == "" {
		return acquire.Source{}, arguments(1, 1)(c.Command, args)
	}
	return c.source(args)
}
