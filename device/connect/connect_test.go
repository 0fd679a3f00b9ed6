package connect_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/BurntSushi/toml"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/device/internal/scpi"
)

func TestDrawnSeedRepeatsTheRun(t *testing.T) {
	t.Parallel()
	drawn := open(t, connect.Config{Points: 100}, connect.Options{})
	var again uint64
	_, number, _ := strings.Cut(drawn.Info().Identity, "seed ")
	if _, err := fmt.Sscan(number, &again); err != nil {
		t.Fatal(drawn.Info().Identity, err)
	}
	repeated := open(t, connect.Config{Address: "sim", Points: 100, Seed: &again}, connect.Options{})
	sameRecords(t, mustRead(t, repeated, 200), mustRead(t, drawn, 200))
}

func TestFilesAndStandardInput(t *testing.T) {
	t.Parallel()
	codes := noise(1, 5000, 10, false)
	data, path := pack(codes, "u16le", 1), filepath.Join(t.TempDir(), "samples.dat")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, address := range []string{path, "-"} {
		c := connect.Config{Address: address, Driver: "stream", SampleFormat: "u16le", ADCBits: 10, SampleRate: 1e6}
		source := open(t, c, connect.Options{Stdin: bytes.NewReader(data)})
		records, err := readRecords(source, 6000)
		sameRecords(t, records, [][]int32{codes})
		if info := source.Info(); !errors.Is(err, io.EOF) || !info.Finite || info.SampleRate != 1e6 || info.Simulated {
			t.Errorf("ended with %v, as %+v", err, info)
		}
	}
	info := open(t, connect.Config{Address: path, FinishedBits: true}, connect.Options{}).Info()
	if !info.FinishedBits || info.ADCBits != 8 {
		t.Errorf("info is %+v", info)
	}
	refused(t, connect.Config{Address: path + "x"}, "samples.datx")
	refused(t, connect.Config{FinishedBits: true}, "finished bits")
}

func TestDeviceNodeReadsAsRawBytes(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("no /dev")
	}
	source := open(t, connect.Config{Address: "/dev/urandom"}, connect.Options{})
	records := mustRead(t, source, 100_000)
	if info := source.Info(); len(records) != 1 || info.Finite || info.ADCBits != 8 {
		t.Errorf("%d records, as %+v", len(records), info)
	}
}

func TestOpeningASilentPipeCanBeCancelled(t *testing.T) {
	t.Parallel()
	silent, writer := io.Pipe()
	defer writer.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	_, err := connect.Open(ctx, connect.Config{Address: "-"}, connect.Options{Stdin: silent})
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
}

func TestStreamIsStartedAndStopped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data, heard := pack(noise(1, 5000, 8, false), "u8", 1), make(chan string, 1)
		address := serve(t, func(conn net.Conn) {
			_, _ = io.WriteString(conn, "booting\r\n")
			start := make([]byte, len("cmd0\ncmdO\n"))
			_, _ = io.ReadFull(conn, start)
			_, _ = conn.Write(data)
			stop, _ := io.ReadAll(conn)
			heard <- string(start) + string(stop)
		})
		ctx, cancel := context.WithCancel(t.Context())
		source, err := connect.Open(ctx, connect.Config{
			Address: address, Start: "cmd0\ncmdO\n", Stop: "cmdo\n", Settle: time.Second,
			FinishedBits: true, Timeout: patience,
		}, connect.Options{})
		cancel()
		if err != nil {
			t.Fatal(err)
		}
		records, err := readRecords(source, len(data))
		if err != nil || !bytes.Equal(pack(records[0], "u8", 1), data) || !source.Info().FinishedBits {
			t.Errorf("other bytes came (%v), as %+v", err, source.Info())
		}
		if err := source.Close(); err != nil {
			t.Error(err)
		}
		if got := <-heard; got != "cmd0\ncmdO\ncmdo\n" {
			t.Errorf("the device heard %q", got)
		}
	})
}

// TestSparseStreamDeliversEachSample sends a sample only once the one before has been read.
func TestSparseStreamDeliversEachSample(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		codes := noise(1, 45, 10, false)
		for format, encode := range map[string]func(int32) string{
			"":      func(code int32) string { return fmt.Sprintf("A0:%d\r\n", code) },
			"u16le": func(code int32) string { return string(pack([]int32{code}, "u16le", 1)) },
		} {
			samples := make(chan string, 1)
			address := serve(t, func(conn net.Conn) {
				for sample := range samples {
					_, _ = io.WriteString(conn, sample)
				}
			})
			opening := map[string]string{"": "23\r\n"}[format]
			for _, code := range codes[:40] {
				opening += encode(code)
			}
			samples <- opening
			c := connect.Config{Address: address, Driver: "stream", SampleFormat: format, ADCBits: 10}
			source := open(t, c, connect.Options{})
			sameRecords(t, mustRead(t, source, 40), [][]int32{codes[:40]})
			for _, code := range codes[40:] {
				samples <- encode(code)
				chunk, err := source.Read(t.Context())
				if err != nil || chunk.First || len(chunk.Codes) != 1 || chunk.Codes[0] != code {
					t.Errorf("%q: got %+v and %v, want %d", format, chunk, err, code)
				}
			}
			close(samples)
		}
	})
}

func TestAnotherStreamIsNotMixedIn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := pack(noise(1, 5000, 8, false), "u8", 1)
		address := serve(t, func(conn net.Conn) {
			_, _ = conn.Write(data)
			data = bytes.Repeat([]byte("512\r\n"), 1000)
		})
		source := open(t, connect.Config{Address: address, Driver: "stream", GiveUp: time.Second}, connect.Options{})
		records, err := readRecords(source, 6000)
		sameRecords(t, records, [][]int32{noise(1, 5000, 8, false)})
		wantError(t, err, "another device answers")
	})
}

func TestValidateNamesTheKey(t *testing.T) {
	t.Parallel()
	for want, c := range map[string]connect.Config{
		`driver "owon" is unknown: use one of auto, stream, keysight`: {Driver: "owon"},
		`sample_format "f32" is unknown: use u8`:                      {SampleFormat: "f32"},
		"adc_bits 17 is out of range: use 1 to 16":                    {ADCBits: 17},
		"adc_bits 10 does not fit sample_format u8":                   {ADCBits: 10, SampleFormat: "u8"},
		"channel -1":                  {Channel: -1},
		"gpib 31":                     {GPIB: 31},
		"gpib is for scopes":          {GPIB: 3, Driver: "stream"},
		"sample_rate -1":              {SampleRate: -1},
		"timeout 5ns":                 {Timeout: 5},
		"give_up -1s":                 {GiveUp: -time.Second},
		"finished_bits are whole":     {FinishedBits: true, SampleFormat: "text"},
		"finished bits come from":     {FinishedBits: true, Driver: "rigol", Address: "COM3"},
		"address tcp://scope:99999: ": {Address: "tcp://scope:99999"},
		"give --channel 2 for that":   {Channels: 2, Address: "COM3"},
		"channels is for streams":     {Channels: 2, Address: "COM3", Driver: "rigol"},
		"family.sample_format":        {Family: &scpi.Family{}},
		"leave one out":               {Family: &scpi.Family{Base: "lecroy"}, Driver: "rigol"},
	} {
		err := c.Validate()
		wantError(t, err, want)
		if wrong, ok := errors.AsType[*device.SettingError](err); !ok || wrong.Setting == "" {
			t.Errorf("%q names no setting", err)
		}
	}
}

func TestConfigAndStatusSurviveEncoding(t *testing.T) {
	t.Parallel()
	if text, err := toml.Marshal(connect.Config{}); err != nil || len(text) != 0 {
		t.Errorf("the zero value encodes as %q (%v)", text, err)
	}
	var c, again connect.Config
	if _, err := toml.Decode("seed = 0\ndtr = false\nstart = \"go\\n\"\n"+acmeProfile, &c); err != nil {
		t.Fatal(err)
	}
	text, _ := toml.Marshal(c)
	if err := toml.Unmarshal(text, &again); err != nil || !reflect.DeepEqual(c, again) {
		t.Errorf("%v in\n%s", err, text)
	}

	status, decoded := connect.Status{State: connect.Reconnecting, Faults: 1}, connect.Status{}
	text, _ = json.Marshal(status)
	err := json.Unmarshal(text, &decoded)
	if err != nil || decoded != status || !bytes.Contains(text, []byte(`"state":"reconnecting"`)) {
		t.Errorf("%v in %s", err, text)
	}
}

func TestIsLive(t *testing.T) {
	t.Parallel()
	for address, want := range map[string]bool{
		"": true, "sim": true, "/dev/ttyACM9": true, "COM3": true, "/dev/usbtmc0": true,
		"tcp://scope:5555": true, "GPIB0::7::INSTR": true,
		"-": false, "trace.csv": false, "./sim": false, `C:\data\x.bin`: false, "/dev/urandom": false, "/dev/stdin": false,
	} {
		if connect.IsLive(address) != want {
			t.Errorf("IsLive(%q) is %v", address, !want)
		}
	}
}
