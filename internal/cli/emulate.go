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
  rbglab emulate --as tektronix --protocol hislip
  rbglab emulate --as stream --fault clipping,dropped-link`,
		Args: arguments(0, 0),
	})
	var config emulator.Config
	var seed int
	f := c.Flags()
	f.StringVar(&config.Kind, "as", "rigol", "the `KIND` of instrument: "+strings.Join(emulator.Kinds(), ", "))
	c.choices("as", emulator.Kinds()...)
	f.StringVar(&config.Listen, "listen", "",
		"`WHERE` to serve: pty, or a loopback host:port (default pty where possible, else a free port)")
	f.StringVar(&config.Protocol, "protocol", "raw", "a scope's `PROTOCOL`: "+strings.Join(emulator.Protocols(), ", "))
	c.choices("protocol", emulator.Protocols()...)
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
		served := map[string]any{"address": server.Address(), "arguments": server.Args(), "simulated": true}
		if err := c.print(server.Address(), served); err != nil {
			return err
		}
		arguments := strings.Join(server.Args(), " ")
		c.status.say("serving a SIMULATED " + config.Kind + " until Ctrl-C; try: rbglab " + arguments)
		<-c.ctx.Done()
		return c.ctx.Err()
	})
}
