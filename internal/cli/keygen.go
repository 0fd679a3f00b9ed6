package cli

import (
	"crypto/rand"
	"errors"
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
	"rbglab/internal/base/outfile"
	"rbglab/internal/base/textio"
	"rbglab/internal/report"
	"rbglab/profiles"
)

func keygenCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "keygen KEY -o FILE",
		Short: "Make a key file for hide and reveal",
		Long: `Make a key file, readable by you alone: a scheme and a fresh 256-bit secret. The
secrecy comes from the secret, not from the choice of scheme.

` + keyHelp,
		Example: `  rbglab keygen -k 55 -o lab.key
  rbglab keygen -k 60 --schedule 4 -o varying.key`,
		Args: arguments(0, 0),
	})
	path := c.outputFlag("write the key to `FILE`")
	c.keyFlags()
	randomTaps := c.Flags().Bool("random-taps", false, "draw the taps at random")
	var steps int
	c.from(1)(&steps, "schedule", 0, "draw a schedule of this many schemes, with random taps and K near the one given")
	return c.run(func([]string) error {
		key, err := drawKey(c.profile.Key, *randomTaps, steps)
		if err != nil {
			return err
		}
		secret, err := sealed.NewSecret(rand.Reader)
		if err != nil {
			return err
		}
		out, err := c.create("-o", *path, outfile.Options{Private: true})
		if err != nil {
			return err
		}
		if err := out.fill(profiles.KeyFile{Key: key, Secret: &secret}.Encode); err != nil {
			return err
		}
		c.warnOfKey(key)
		file := c.stdoutFile()
		if isStdout(*path) && file != nil && file.Mode().Perm()&0o044 != 0 && runtime.GOOS != "windows" {
			c.status.warn("other users can read the file that the key went to: chmod 600 it, or name it with -o")
		}
		text := fmt.Sprintf("Wrote a key to %s, embedding %s of the bits. %s",
			out.name, report.Percent(key.Ratio()), report.DescribeKey(key))
		return c.print(text, describeKey(key))
	})
}

func (c *command) warnOfKey(key embedding.Key) {
	if weakness := key.Weakness(); weakness != "" {
		c.status.warn("the default battery is known to fail this scheme without a message: " + weakness)
	}
	blockBits := c.profile.Battery.BlockBits
	codec, err := embedding.NewCodec(key, blockBits)
	if err != nil || sealed.Payload(codec) == 0 {
		c.status.warn(fmt.Sprintf("this key is too long for a block of %s, which then has no room for a frame: "+
			"use a smaller K+G, or give hide and reveal a larger --block-bits", textio.Count(blockBits, "bit")))
	}
}

func drawKey(given embedding.Key, randomTaps bool, steps int) (embedding.Key, error) {
	switch {
	case len(given) == 0:
		return nil, errNoKey
	case !randomTaps && steps == 0:
		return given, nil
	case len(given) > 1 || len(given[0].Taps) > 0:
		return nil, errors.New("--random-taps and --schedule draw their own taps: give only -k and -g")
	case steps > 0:
		return embedding.RandomSchedule(rand.Reader, given[0], steps)
	}
	scheme, err := embedding.RandomTaps(rand.Reader, given[0])
	return embedding.Key{scheme}, err
}
