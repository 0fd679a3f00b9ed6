package cli

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"rbglab/internal/base/outfile"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/report"
	"rbglab/profiles"
)

var batteryOnlyFlags = []string{
	"report", "pvalues", "sts-report", "strict", "fail-on", "standard-only",
	"tests", "corrected", "block-frequency",
	"non-overlapping-template", "overlapping-template", "approximate-entropy", "serial", "linear-complexity",
}

func hideCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "hide BITS --key FILE --message FILE -o BITS",
		Short: "Encrypt a message and embed it",
		Long: `Encrypt a message with XChaCha20-Poly1305 and embed it, one frame to a block.
Never publish a carrier, or use it twice: whoever can compare sees the changes.
For that reason sim conceals nothing: its seed can be searched for. Blocks that
hold an earlier message of the same key are passed over.

` + liveHelp,
		Example: `  rbglab hide bits.bin --key lab.key --message note.txt -o stream.bin
  rbglab hide sim --blocks 100 --key lab.key --message note.txt --certify -o live.bin`,
		Args: arguments(1, 1),
	})
	path := c.outputFlag("write the bits to `FILE`")
	c.keyFileFlag()
	c.Flags().StringVar(&c.messagePath, "message", "", "the `FILE` to hide; - is standard input")
	var start int
	c.from(1)(&start, "start", 1, "the first block that may carry a frame")
	certify := c.Flags().Bool("certify", false,
		"test the output, and move frames on to later blocks where it would not pass")
	c.batteryFlags()
	verdict := c.verdictFlags()
	c.carrierFlags()
	return c.run(func(args []string) (err error) {
		if err := c.checkSecret(); err != nil {
			return err
		}
		if c.messagePath == "" {
			return errors.New("no message is given: add --message FILE")
		}
		if start > profiles.MaxBlocks {
			return fmt.Errorf("--start %d is out of range: use 1 to %d", start, profiles.MaxBlocks)
		}
		for _, flag := range batteryOnlyFlags {
			if c.given(flag) && !*certify {
				return fmt.Errorf("--%s needs the battery: add --certify", flag)
			}
		}
		if !*certify {
			c.ignores("a message that is not certified", []string{"plot", "plots"})
		}
		options := lab.HideOptions{Key: c.keyFile.Key, Secret: c.keyFile.Secret, Start: start}
		if options.Message, options.Size, err = c.openMessage(); err != nil {
			return err
		}
		out, err := c.createBinary(*path, outfile.Options{})
		if err != nil {
			return err
		}
		if *certify {
			return c.hideCertified(args[0], options, verdict, out)
		}
		return c.hide(args[0], options, out)
	})
}

func (c *command) hide(carrier string, options lab.HideOptions, out output) error {
	sequence, err := c.bits(carrier)
	if err != nil {
		return err
	}
	c.warnOfCarrier(sequence.Origin())
	var done lab.HideResult
	err = out.fill(func(w io.Writer) (err error) {
		done, err = lab.Hide(c.ctx, sequence, options, w, &c.meter)
		return err
	})
	if err != nil {
		return err
	}
	text := fmt.Sprintf("%s\nHid %s of up to %s in %s, written to %s.%s",
		report.Source(sequence.Origin()), textio.Count(done.Frames, "frame"), textio.Count(done.FrameBytes, "byte"),
		textio.Count(done.Blocks, "block"), out.name, leftover(done.Leftover))
	if done.Occupied > 0 {
		text += fmt.Sprintf(" Passed over %s of earlier messages.", textio.Count(done.Occupied, "block"))
	}
	return c.print(text, sourced{sequence.Origin()}, done)
}

func (c *command) hideCertified(carrier string, options lab.HideOptions, verdict *verdictFlags, out output) error {
	plan, err := verdict.plan(c, lab.Payload{})
	if err != nil {
		return err
	}
	sequence, err := c.spooled(carrier)
	if err != nil {
		return err
	}
	c.warnOfCarrier(sequence.Origin())
	trial, frames, err := lab.HideCertified(c.ctx, sequence, options, plan, &c.meter)
	if trial == nil {
		return err
	}
	return c.finishCertified(verdict, trial, out, err, frames)
}

func (c *command) warnOfCarrier(origin acquire.Origin) {
	if origin.IsSimulated() {
		c.status.warn(report.SimulatedCarrierWarning)
	}
}
