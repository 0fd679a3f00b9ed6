package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"rbglab/device/connect"
	"rbglab/internal/base/outfile"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/report"
)

func extractCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "extract SOURCE -o BITS",
		Short: "Turn samples into packed bits",
		Long: `Turn samples into packed bits: the low bits of a derivative, highest first, or what
--method chooses. A file is read to its end, less a last partial byte. From a live
source, what arrived is kept even if the command is stopped.

The matrix of a hash is written to BITS.matrix. If the source fails a check while it
is hashed, only the bits from before are kept, and the status is 2.

` + sourceHelp,
		Example: `  rbglab extract sim --seed 1 --blocks 10 -o laser.bin
  rbglab extract scope.csv --order 4 --lsbs 3 -o scope.bin
  rbglab extract sim --method toeplitz --blocks 10 -o hashed.bin`,
		Args: arguments(0, 1),
	})
	path := c.outputFlag("write the bits to `FILE`; - is standard output")
	c.extractorFlags()
	c.blockFlags()
	c.sourceFlags()
	return c.run(func(args []string) error {
		source, err := c.namedSource(args)
		if err != nil {
			return err
		}
		live := connect.IsLive(source.Config.Address)
		out, err := c.createBinary(*path, outfile.Options{Recording: live})
		if err != nil {
			return err
		}
		matrix, err := c.keepMatrix(&source, *path, live)
		if err != nil {
			return err
		}
		done, err := lab.Extract(c.ctx, source, c.profile.Extractor, c.extent(), out, &c.meter)
		fault := done.Origin.HashFault()
		if err != nil && (!live && fault == nil || done.Bits == 0) {
			return err
		}
		if done.Doubted > 0 && out.file != nil {
			done.Bits -= done.Doubted
			if err := out.file.Truncate(done.Bits / 8); err != nil {
				return err
			}
			c.status.say("note: the " + textio.Count(done.Doubted, "bit") + " in doubt are not kept")
			done.Doubted = 0
		}
		if done.Doubted > 0 {
			c.status.warn(fmt.Sprintf("%s in doubt have gone out already: keep only the first %s",
				textio.Count(done.Doubted, "bit"), textio.Count((done.Bits-done.Doubted)/8, "byte")))
		}
		if err == nil || fault != nil {
			if err := matrix.commitWith(out); err != nil {
				return err
			}
		}
		blockBits := int64(c.profile.Battery.BlockBits)
		text := fmt.Sprintf("%s (%s) to %s", textio.Count(done.Bits, "bit"),
			textio.Count(done.Bits/blockBits, "whole block"), out.name)
		text += matrix.describe()
		if done.Bits < blockBits && err == nil {
			c.status.warn(fmt.Sprintf("that is too few for one block of %s: record more, or test it with --block-bits %d",
				textio.Count(blockBits, "bit"), done.Bits))
		}
		return c.finishRecording(done.Origin, text, done, err)
	})
}

// finishRecording reports what was kept of a source, which is partial after workErr.
func (c *command) finishRecording(origin acquire.Origin, written string, account any, workErr error) error {
	text := report.Source(origin) + "\nWrote " + written + "."
	if workErr != nil {
		text += " PARTIAL: stopped early."
	}
	if faults := report.Faults(origin); faults != "" {
		text += "\n" + faults
	}
	for _, line := range report.HashNotes(origin, report.Flags) {
		text += "\n" + line
	}
	return conclude(workErr, c.print(text, account, partial{workErr != nil}), false)
}

// partial marks the JSON of work that was stopped.
type partial struct {
	Partial bool `json:"partial"`
}
