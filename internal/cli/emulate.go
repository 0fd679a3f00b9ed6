package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"rbglab/device/emulator"
)

func emulateCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "emulate",
		Short: "Serve the simulated laser as a scope or a stream, with faults on request",
		Long: `Serve the simulated laser as a scope or a plain stream until interrupted. The
address to give as SOURCE is printed first.`,
		Example: `  rbglab emulate --as rigol --listen 127.0.0.1:5555
  rbglab emulate --as stream --fault clipping,dropped-link`,
		Args: arguments(0, 0),
	})
	var config emulator.Config
	var seed int
	f := c.Flags()
	f.StringVar(&config.Kind, "as", "rigol", "the `KIND` of instrument: "+strings.Join(emulator.Kinds(), ", "))
	c.choices("as", emulator.Kinds()...)
	f.StringVar(&config.Listen, "listen", "pty", "`WHERE` to serve: pty, or a loopback host:port")
	f.StringSliceVar(&config.Faults, "fault", nil, "a `LIST` of: "+strings.Join(emulator.Faults(), ", "))
	c.choices("fault", emulator.Faults()...)
	f.StringVar(&config.SampleFormat, "sample-format", "", "the `FORMAT` of a stream: "+strings.Join(sampleFormats, ", "))
	c.choices("sample-format", sampleFormats...)
	c.from(1)(&config.Points, "points", 0, "samples in a record (default 1000000)")
	c.from(0)(&seed, "seed", 0, "the laser's seed")
	return c.run(func([]string) error {
		config.Seed = uint64(seed)
		server, err := emulator.Start(config)
		if err != nil {
			return err
		}
		defer server.Close()
		if err := c.print(server.Address(), map[string]any{"address": server.Address(), "arguments": server.Args(), "simulated": true}); err != nil {
			return err
		}
		c.status.say("serving a SIMULATED " + config.Kind + " until Ctrl-C; try: rbglab " + strings.Join(server.Args(), " "))
		<-c.ctx.Done()
		return c.ctx.Err()
	})
}
