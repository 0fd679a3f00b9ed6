package connect_test

import (
	"context"
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/device/emulator"
	"rbglab/device/laser"
	"rbglab/internal/advice"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "12") // those with the emulator mostly wait
	connect.UseNetwork(dial)
	goleak.VerifyTestMain(m)
}

const (
	seed   = 7
	points = 4000
	// patience is for tests that must not time out, however busy the machine.
	patience = time.Minute
)

// laserRecords are the first records that an emulator of this seed and length serves.
var laserRecords = sync.OnceValue(func() [][]int32 {
	records, _ := readRecords(laser.New(laser.Config{Seed: seed, RecordSamples: points}), 8*points)
	return records
})

// readRecords reads the given number of codes.
func readRecords(source device.Source, total int) (records [][]int32, err error) {
	for total > 0 {
		chunk, err := source.Read(context.Background())
		if err != nil {
			return records, err
		}
		if chunk.First {
			records = append(records, nil)
		}
		codes := chunk.Codes[:min(total, len(chunk.Codes))]
		records[len(records)-1] = append(records[len(records)-1], codes...)
		total -= len(codes)
	}
	return records, nil
}

func mustRead(t *testing.T, source device.Source, total int) [][]int32 {
	t.Helper()
	records, err := readRecords(source, total)
	if err != nil {
		t.Fatal(err)
	}
	return records
}

func sameRecords(t *testing.T, got, want [][]int32) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d records, want %d", len(got), len(want))
	}
	for i := range want {
		if !slices.Equal(got[i], want[i]) {
			t.Fatalf("record %d has %d codes from %v, want %d from %v",
				i, len(got[i]), got[i][:min(8, len(got[i]))], len(want[i]), want[i][:min(8, len(want[i]))])
		}
	}
}

func open(t *testing.T, c connect.Config, o connect.Options) *connect.Source {
	t.Helper()
	if c.Timeout == 0 {
		c.Timeout = patience
	}
	source, err := connect.Open(t.Context(), c, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { source.Close() })
	return source
}

// flags words advice as a command would.
var flags = advice.Vocabulary{
	Setting: flagFor,
	Choice:  func(c advice.Choice) string { return fmt.Sprint(flagFor(c.Setting), " ", c.Value) },
	Action:  func(a advice.Action) string { return string(a) },
}

func flagFor(s advice.Setting) string { return "--" + strings.ReplaceAll(string(s), "_", "-") }

// wantError checks for one printable line that has all the parts, as it is or worded with flags.
func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error, want one with %q", parts)
	}
	if strings.ContainsFunc(err.Error(), func(r rune) bool { return r < ' ' }) {
		t.Errorf("control code in %q", err)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) && !strings.Contains(flags.Explain(err), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

func refused(t *testing.T, c connect.Config, parts ...string) {
	t.Helper()
	source, err := connect.Open(t.Context(), c, connect.Options{})
	if err == nil {
		source.Close()
	}
	wantError(t, err, parts...)
}

func pty(t *testing.T) string {
	if runtime.GOOS == "windows" {
		t.Skip("no ptys")
	}
	return "pty"
}

// eachLink runs a test over a pty and over TCP.
func eachLink(t *testing.T, name string, test func(t *testing.T, listen string)) {
	t.Run(name+"/pty", func(t *testing.T) { t.Parallel(); test(t, pty(t)) })
	t.Run(name+"/tcp", func(t *testing.T) { t.Parallel(); test(t, "127.0.0.1:0") })
}

func emulate(t *testing.T, c emulator.Config) *emulator.Server {
	t.Helper()
	c.Seed = seed
	if c.Points == 0 {
		c.Points = points
	}
	server, err := emulator.Start(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := server.Close(); err != nil {
			t.Error(err)
		}
	})
	return server
}

// dribble writes data in pieces: tiny ones near its ends, where the headers
// and terminators are, and with pauses so that they arrive apart.
func dribble(w io.Writer, random *rand.Rand, data []byte) {
	for sent := 0; sent < len(data); {
		n := 1 + random.IntN(5)
		if sent > 32 && len(data)-sent > 16 {
			n = 1 + random.IntN(len(data)-sent-8)
		}
		n = min(n, len(data)-sent)
		if _, err := w.Write(data[sent : sent+n]); err != nil {
			return
		}
		sent += n
		time.Sleep(50 * time.Microsecond)
	}
}

// noise returns the codes of a signal that uses most of an ADC's range, but not its ends.
func noise(label uint64, n, bits int, signed bool) []int32 {
	random := rand.New(rand.NewPCG(label, 1))
	lowest, highest := device.Info{ADCBits: bits, Signed: signed}.Range()
	middle, swing := float64(lowest+highest)/2, float64(highest-lowest)*0.4
	codes := make([]int32, n)
	for i := range codes {
		codes[i] = int32(math.Round(middle + swing*max(-1, min(1, random.NormFloat64()/4))))
	}
	return codes
}

// pack encodes each code times step in a format such as i16le.
func pack(codes []int32, format string, step float64) []byte {
	var data []byte
	for _, code := range codes {
		switch w := int(math.Round(float64(code) * step)); format[1:] {
		case "8":
			data = append(data, byte(w))
		case "16le":
			data = append(data, byte(w), byte(w>>8))
		default:
			data = append(data, byte(w>>8), byte(w))
		}
	}
	return data
}
