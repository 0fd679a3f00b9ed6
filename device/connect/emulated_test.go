package connect_test

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"rbglab/device/connect"
	"rbglab/device/emulator"
	"rbglab/internal/base/testbits"
)

func TestScopeCodesComeOutAsTheyWentIn(t *testing.T) {
	t.Parallel()
	for kind, model := range map[string]string{"rigol": "DS1054Z", "tektronix": "DPO4104"} {
		eachLink(t, kind, func(t *testing.T, listen string) {
			server := emulate(t, emulator.Config{Kind: kind, Listen: listen})
			source := open(t, connect.Config{Address: server.Address()}, connect.Options{})
			info := source.Info()
			if info.Name != model || !info.Simulated || info.ADCBits != 8 || info.SampleRate != 1e10 || info.Finite {
				t.Errorf("info is %+v", info)
			}
			sameRecords(t, mustRead(t, source, 3*points), laserRecords()[:3])
			status := source.Status()
			if status.Faults != 0 || !strings.HasSuffix(status.LastExchange, "? -> block of 4000 bytes") {
				t.Errorf("status is %+v", status)
			}
		})
	}
}

func TestSlowEmulatorEqualsSimulatorOverSeveralPages(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	const length = 1_000_000
	want := mustRead(t, open(t, connect.Config{Seed: new(uint64(seed))}, connect.Options{}), length)
	server := emulate(t, emulator.Config{Listen: "127.0.0.1:0", Points: length})
	sameRecords(t, mustRead(t, open(t, connect.Config{Address: server.Address()}, connect.Options{}), length), want)
}

func TestPointsSetsTheDepth(t *testing.T) {
	t.Parallel()
	server := emulate(t, emulator.Config{Listen: "127.0.0.1:0"})
	source := open(t, connect.Config{Address: server.Address(), Points: 3000}, connect.Options{})
	sameRecords(t, mustRead(t, source, 6000), [][]int32{laserRecords()[0][:3000], laserRecords()[1][:3000]})
	source.Close()

	source = open(t, connect.Config{Address: server.Address(), Points: 50_000}, connect.Options{})
	if notes := source.Info().Notes; len(notes) != 1 || !strings.Contains(notes[0], "3000 points, not the 50000") {
		t.Errorf("notes are %q", notes)
	}
}

func streamConfig(server *emulator.Server, format string) connect.Config {
	return connect.Config{Address: server.Address(), Driver: "stream", SampleFormat: format, ADCBits: 8, Simulated: true}
}

func TestStreamCodesComeOutAsTheyWentIn(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"u8", "i8", "u16le", "i16le", "u16be", "i16be", "text"} {
		eachLink(t, format, func(t *testing.T, listen string) {
			server := emulate(t, emulator.Config{Kind: "stream", Listen: listen, SampleFormat: format})
			source := open(t, streamConfig(server, format), connect.Options{})
			want := slices.Concat(laserRecords()[:3]...)
			if info := source.Info(); info.Signed != (format[0] == 'i') || !info.Simulated {
				t.Errorf("info is %+v", info)
			} else if info.Signed {
				for i := range want {
					want[i] -= 128
				}
			}
			sameRecords(t, mustRead(t, source, len(want)), [][]int32{want})
		})
	}
}

// A lost byte shows only in a timeout, and so is left to the tests on the fake clock.
func TestScopeFaultsAreNamedAndSurvived(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"rigol", "tektronix"} {
		for fault, name := range map[string]string{
			"dropped-link": "link dropped", "garbage": "garbage", "stale-record": "repeated record",
		} {
			eachLink(t, kind+"/"+fault, func(t *testing.T, listen string) {
				server := emulate(t, emulator.Config{Kind: kind, Listen: listen, Faults: []string{fault}})
				c := connect.Config{Address: server.Address()}
				var trace bytes.Buffer
				source := open(t, c, connect.Options{Trace: &trace})
				all := laserRecords()
				want, wantStatus := [][]int32{all[0], all[2], all[3]}, connect.Status{Faults: 1, Reconnects: 1}
				if fault == "stale-record" {
					want, wantStatus = all[:3], connect.Status{Faults: 1, Repeated: 1}
				}
				sameRecords(t, mustRead(t, source, 3*points), want)

				status := source.Status()
				wantError(t, errors.New(status.LastFault), name)
				if !strings.Contains(trace.String(), "! "+status.LastFault) || strings.Contains(trace.String(), "\x1b") {
					t.Errorf("the trace is %q", &trace)
				}
				status.LastFault = ""
				status.LastError = nil
				status.LastExchange = ""
				if status != wantStatus {
					t.Errorf("status is %+v, want %+v", status, wantStatus)
				}
			})
		}
	}
}

// TestStreamFaultsEndTheRecord checks that each record is an unbroken piece of the laser's output.
func TestStreamFaultsEndTheRecord(t *testing.T) {
	t.Parallel()
	for _, test := range []struct {
		fault, format, name string
		bits                int
	}{
		{"dropped-link", "u8", "link dropped", 8}, {"dropped-link", "i16be", "link dropped", 8},
		{"dropped-link", "text", "link dropped", 8},
		{"garbage", "text", "garbage", 8}, {"garbage", "u16le", "garbage", 8},
		{"byte-slip", "u16le", "byte slip", 8}, {"byte-slip", "u16be", "byte slip", 0},
	} {
		eachLink(t, test.fault+"/"+test.format, func(t *testing.T, listen string) {
			server := emulate(t, emulator.Config{
				Kind: "stream", Listen: listen, SampleFormat: test.format, Faults: []string{test.fault},
			})
			c := streamConfig(server, test.format)
			c.ADCBits = test.bits
			source := open(t, c, connect.Options{})
			records := mustRead(t, source, 3*points)
			all := pack(slices.Concat(laserRecords()...), "u8", 1)
			for i, record := range records {
				for j := range record {
					if source.Info().Signed {
						record[j] += 128
					}
				}
				codes := pack(record, "u8", 1)
				at := bytes.Index(all, codes)
				if at < 0 || slices.Max(record) > 255 {
					t.Fatalf("record %d is not a piece of what was sent", i)
				}
				all = all[at+len(codes):]
			}
			status := source.Status()
			wantError(t, errors.New(status.LastFault), test.name)
			if len(records) != 2 || status.Faults != 1 || (status.Slips == 1) != (test.fault == "byte-slip") {
				t.Errorf("%d records, with the status %+v", len(records), status)
			}
		})
	}
}

func TestThrottledLinkLosesNothing(t *testing.T) {
	t.Parallel()
	eachLink(t, "rigol", func(t *testing.T, listen string) {
		server := emulate(t, emulator.Config{Listen: listen, Faults: []string{"slow-link"}})
		source := open(t, connect.Config{Address: server.Address()}, connect.Options{})
		sameRecords(t, mustRead(t, source, 2*points), laserRecords()[:2])
	})
}

// cancelAt cancels a context soon after the trace shows a text for the nth time, and at the latest at the next.
type cancelAt struct {
	text   string
	n      int
	cancel context.CancelFunc
}

func (c *cancelAt) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte(c.text)) {
		c.n--
		if c.n == 0 {
			time.AfterFunc(20*time.Millisecond, c.cancel) // mostly in the middle of the reply
		}
		if c.n < 0 {
			c.cancel()
		}
	}
	return len(line), nil
}

func TestReadingGoesOnAfterACancelledRead(t *testing.T) {
	t.Parallel()
	eachLink(t, "rigol", func(t *testing.T, listen string) {
		server := emulate(t, emulator.Config{Listen: listen, Faults: []string{"slow-link"}})
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		options := connect.Options{Trace: &cancelAt{"> :WAV:DATA?", 2, cancel}}
		source := open(t, connect.Config{Address: server.Address()}, options)
		var err error
		for err == nil {
			_, err = source.Read(ctx)
		}
		if !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		got := mustRead(t, source, points)
		isGot := func(record []int32) bool { return slices.Equal(record, got[0]) }
		if len(got) != 1 || !slices.ContainsFunc(laserRecords()[1:], isGot) {
			t.Error("what came next is no whole record")
		}
		if status := source.Status(); status.Faults != 0 {
			t.Errorf("status is %+v", status)
		}
	})
}

func TestPersistOutlastsGiveUp(t *testing.T) {
	t.Parallel()
	server := emulate(t, emulator.Config{Listen: pty(t)})
	source := open(t, connect.Config{Address: server.Address(), GiveUp: time.Millisecond}, connect.Options{Persist: true})
	mustRead(t, source, points)
	server.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		for !strings.Contains(source.Status().LastFault, "; then") && source.Info().Simulated && ctx.Err() == nil {
			time.Sleep(time.Millisecond)
		}
		cancel()
	}()
	if _, err := source.Read(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("Read ended with %v", err)
	}
	wantError(t, source.Status().LastError, "link dropped", "no such port")
}

func TestWrongSettingsFailAtOnce(t *testing.T) {
	t.Parallel()
	for name, test := range map[string]struct {
		served emulator.Config
		config connect.Config
		parts  []string
	}{
		"channel off": {
			emulator.Config{}, connect.Config{Channel: 3},
			[]string{"channel 3 is off", "--channel"},
		},
		"other vendor": {
			emulator.Config{}, connect.Config{Driver: "siglent"},
			[]string{"no siglent family fits", "DS1054Z"},
		},
		"stream as scope": {
			emulator.Config{Kind: "stream", Faults: []string{"slow-link"}}, connect.Config{},
			[]string{"--driver stream"},
		},
		"text as bytes": {
			emulator.Config{Kind: "stream", SampleFormat: "text"}, connect.Config{SampleFormat: "u8"},
			[]string{"--sample-format text"},
		},
		"words as bytes": {
			emulator.Config{Kind: "stream", SampleFormat: "u16le"}, connect.Config{Driver: "stream"},
			[]string{"16-bit words"},
		},
		"bytes as text": {
			emulator.Config{Kind: "stream"}, connect.Config{SampleFormat: "text"},
			[]string{"--sample-format"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test.served.Listen = "127.0.0.1:0"
			test.config.Address = emulate(t, test.served).Address()
			test.config.Timeout = patience
			refused(t, test.config, append(test.parts, test.config.Address)...)
		})
	}
}
