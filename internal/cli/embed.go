package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"rbglab/embedding"
	"rbglab/internal/base/outfile"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/report"
)

func embedCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "embed BITS KEY -o BITS",
		Short: "Set the last bit of each segment to a parity, as in the paper",
		Long: `Set bit K of each segment to the XOR of its taps (Eqs. 1 and 2) and, given a
message, of one bit of that (Eq. 3). This keeps no secret: see audit, and hide.

` + keyHelp,
		Example: `  rbglab embed bits.bin -k 55 -o marked.bin
  rbglab embed bits.bin -k 59 -m 1 -q 23 --message note.txt -o carrier.bin`,
		Args: arguments(1, 1),
	})
	c.messageFlags()
	return c.transfers("write the embedded bits to `FILE`", lab.Embed, "Embedded %s in %s, written to %s.")
}

func decodeCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "decode BITS KEY -o FILE",
		Short: "Read the raw message bits of every segment",
		Long: `Read the raw message bits of every segment. A raw message does not carry its
length, so it is the start of the output, and random bits follow it.

` + keyHelp,
		Example: `  rbglab decode carrier.bin -k 59 --taps 1,24 --skip 3,17 -o message.bin`,
		Args:    arguments(1, 1),
	})
	return c.transfers("write the message bits to `FILE`", lab.Decode, "Decoded %s from %s, written to %s.")
}

type transfer func(context.Context, *lab.Sequence, lab.Payload, io.Writer, *progress.Meter) (lab.Transfer, error)

// transfers completes embed or decode, which differ only in the direction.
func (c *command) transfers(outputUsage string, work transfer, sentence string) *cobra.Command {
	path := c.outputFlag(outputUsage)
	c.keyFlags()
	skip := c.Flags().String("skip", "", "the `LIST` of blocks, from 1, that carry nothing, such as 3,17")
	c.blockFlags()
	c.bitsFlags()
	return c.run(func(args []string) error {
		payload, err := c.payload(*skip)
		if err != nil {
			return err
		}
		out, err := c.createBinary(*path, outfile.Options{})
		if err != nil {
			return err
		}
		sequence, err := c.bits(args[0])
		if err != nil {
			return err
		}
		var done lab.Transfer
		err = out.fill(func(w io.Writer) (err error) {
			done, err = work(c.ctx, sequence, payload, w, &c.meter)
			return err
		})
		if err != nil {
			return err
		}
		key := payload.Key
		text := fmt.Sprintf("%s\n%s: %s of the bits, %d in a block; key space 2^%d\n", report.Source(sequence.Origin()),
			report.DescribeKey(key), report.Percent(key.Ratio()), done.Capacity, key.KeySpaceBits())
		text += fmt.Sprintf(sentence, textio.Count(done.Segments, "bit"), textio.Count(done.Blocks, "block"), out.name)
		text += leftover(done.Leftover)
		return c.print(text, sourced{sequence.Origin()}, describeKey(key), done)
	})
}

func leftover(rest lab.Leftover) string {
	switch {
	case rest.LeftoverBits == 0:
		return ""
	case rest.Copied:
		return fmt.Sprintf(" Copied unchanged: the last %s of the input.", textio.Count(rest.LeftoverBits, "bit"))
	}
	return fmt.Sprintf(" Left out: the last %s of the input.", textio.Count(rest.LeftoverBits, "bit"))
}

// sourced names the input in a command's JSON.
type sourced struct {
	Source acquire.Origin `json:"source"`
}

// keyDescription is a key in a command's JSON.
type keyDescription struct {
	Key          embedding.Key `json:"key"`
	Ratio        float64       `json:"ratio"`
	KeySpaceBits int           `json:"key_space_bits"`
}

func describeKey(key embedding.Key) keyDescription {
	return keyDescription{key, key.Ratio(), key.KeySpaceBits()}
}
