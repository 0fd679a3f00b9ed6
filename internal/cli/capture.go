package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"rbglab/internal/base/outfile"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab/acquire"
)

func captureCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "capture SOURCE -o FILE",
		Short: "Record raw ADC codes, for replay or for NumPy",
		Long: `Record raw ADC codes with their rate, width and record boundaries. The file is a
source for any command, and numpy.load opens it. What arrived is kept even if the
command is killed. Without a limit, a live source gives ` + textio.Count(acquire.DefaultCaptureSamples, "sample") + `.

` + sourceHelp,
		Example: `  rbglab capture sim --records 3 -o laser.npy
  rbglab capture /dev/ttyACM0 --profile arduino --duration 10m -o night.npy`,
		Args: arguments(0, 1),
	})
	var limits acquire.Limits
	path := c.outputFlag("write the capture to `FILE`")
	c.from(1)(&limits.Records, "records", 0,
		"stop after this many records; a stream is one record until it loses samples")
	c.from(1)(&limits.Samples, "samples", 0, "stop after this many samples")
	c.Flags().DurationVar(&limits.Duration, "duration", 0, "stop after this `TIME`, such as 90s or 10m")
	c.sourceFlags()
	return c.run(func(args []string) error {
		switch {
		case isStdout(*path) || outfile.IsStream(*path):
			return errors.New("a capture updates its header as it grows, so it cannot go to a pipe or a device: " +
				"give -o a file")
		case limits.Duration < 0:
			return errors.New("--duration is negative: give a time such as 90s")
		}
		source, err := c.namedSource(args)
		if err != nil {
			return err
		}
		out, err := c.createBinary(*path, outfile.Options{Recording: true})
		if err != nil {
			return err
		}
		done, err := acquire.Capture(c.ctx, source, limits, out.file, &c.meter)
		if err == nil {
			err = out.commit()
		}
		if done.Samples == 0 {
			return err
		}
		text := fmt.Sprintf("%s in %s to %s", textio.Count(done.Samples, "sample"),
			textio.Count(done.Records, "record"), out.name)
		return c.finishRecording(done.Origin, text, done, err)
	})
}
