//go:build linux

package tui

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"golang.org/x/term"

	"rbglab/device/emulator"
	"rbglab/internal/base/testbits"
)

// quick keeps the simulator's records and the blocks short.
var quick = []string{"--seed", "1", "--points", "16384", "--block-bits", "100000"}

func expect(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("no %q in:\n%s", pattern, text)
		}
	}
}

// digitizer streams noise with codes from 64 to 191 into a pty, until it is unplugged.
func digitizer(t *testing.T) (port string, unplug func()) {
	master, slave := openPty(t)
	testbits.Must(term.MakeRaw(int(slave.Fd())))
	fd, pulled, gone := int(master.Fd()), make(chan struct{}), make(chan struct{})
	if err := syscall.SetNonblock(fd, true); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(gone)
		defer master.Close()
		noise, codes := rand.NewChaCha8([32]byte{1}), make([]byte, 2048)
		for {
			select {
			case <-pulled:
				return
			case <-time.After(4 * time.Millisecond):
			}
			testbits.Must(noise.Read(codes))
			for i := range codes {
				codes[i] = 64 + codes[i]/2
			}
			_, _ = syscall.Write(fd, codes) // like a real one, it drops what is not read
		}
	}()
	unplug = sync.OnceFunc(func() {
		close(pulled)
		<-gone
	})
	t.Cleanup(unplug)
	return slave.Name(), unplug
}

func TestSerialDigitizer(t *testing.T) {
	t.Parallel()
	port, unplug := digitizer(t)
	c := start(t, port, "--driver", "stream", "--timeout", "2m", "--block-bits", "100000")
	screen := c.shows(filepath.Base(port), "64..191", "link connected", "1000 blocks in")
	if strings.Contains(screen, "SIMULATED") {
		t.Errorf("a port is called simulated:\n%s", screen)
	}
	c.send(keyRight, keyUp)
	c.shows("Derivative of order 4", "6 LSBs")
	c.send("2", keyDown, keyEnter, "10", keyEnter)
	c.shows("6.67 % of the bits", "expect a fail")
	c.send("3b5", keyEnter, "s")
	c.shows(" 5 blocks", "s start", "Audit hidden rule: K=10 G=5")
	c.send(strings.Repeat(keyDown, 10), keyEnter)
	c.shows("Approximate Entropy, row 1 of 1", "0.0000 0.856508 FAIL", "embedded fails in 5 blocks: 1 2 3 4 5")
	c.send("qw", "run.json", keyEnter)
	c.shows("Saved run.json")
	expect(t, string(testbits.Must(os.ReadFile(filepath.Join(c.cmd.Dir, "run.json")))), `"verdict": "fail"`, `"order": 4`,
		`"lsbs": 6`)

	unplug()
	c.send("1")
	c.shows("! reconnecting")
	c.send("2q")
	c.shows("Not saved: ", "Lose them and quit?")
	c.send("y")
	expect(t, c.exits(0), "5 blocks of 100,000 bits", "K=10 G=5", `Approximate Entropy .*FAIL`)
}

func TestEmulatedScope(t *testing.T) {
	t.Parallel()
	server := testbits.Must(emulator.Start(emulator.Config{Seed: 1, Points: 12000, Faults: []string{"clipping"}}))
	defer server.Close()
	c := start(t, append(server.Args(), "--timeout", "2m")...)
	c.shows("DS1054Z SIMULATED", "health FAILED", "! clipping", "SCPI :")
	c.send("q")
	c.exits(0)
}

func TestRecordedLaserIsTooShort(t *testing.T) {
	t.Parallel()
	c := start(t, testbits.Must(filepath.Abs(testbits.Sample(t, "santafe_laser.u8"))))
	c.shows("santafe_laser.u8", "ADC codes", "10,093 samples", "50,448 bits, too few for one block",
		"record 200,003 samples", "Block length 50448 (key l)")
	c.send("3s")
	c.shows("[3 Battery]", "too few for one block")
	c.send("l50448", keyEnter, "s")
	c.shows(" 1 block", "Audit hidden rule")
}

func TestSlowTour(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	t.Parallel()
	c := start(t, "--profile", "demo", "--blocks", "10", "--seed", "1", "--points", "65536")
	c.shows("1/15", "A simulated laser")
	for _, want := range [][]string{
		{"2/15", "order ◂ 0 ▸", "is not flat"},
		{"3/15", "order ◂ 3 ▸", "equally likely"},
		{"4/15", "Feedback ◂ 30 ▸", "Flat is not the same as unpredictable", "with 4."},
		{"5/15", "Feedback ◂ 0 ▸", "is not chaotic"},
		{"6/15", "segments of K = 13"},
		{"7/15", "At K = 13 the battery notices: Serial fails", "Frequency", "Linear Complexity", "0.980561", "Audit"},
		{"8/15", "At K = 55 every test passes"},
		{"9/15", "nothing needs repair"},
		{"10/15", "rule every 60 bits", "hidden rule: K=55 G=5"},
		{"11/15", "identical to what was sent", "recovers a key and reads with it"},
		{"12/15", "identical to what was sent", "finds nothing", "Encrypted first"},
		{"13/15", "10 % too wide", "is still flat"},
		{"14/15", "NIST's tests find no fault. But over the whole run, bits 5 apart agree too often"},
		{"15/15", "Hashing the same codes mends it"},
		{"The tour is over"},
	} {
		c.send(" ")
		c.shows(want...)
	}
}

func TestLeavingDuringARun(t *testing.T) {
	t.Parallel()
	signal := func(s os.Signal) func(*terminal) { return func(c *terminal) { _ = c.cmd.Process.Signal(s) } }
	for name, way := range map[string]struct {
		leave  func(*terminal)
		status int
	}{
		"SIGTERM": {signal(syscall.SIGTERM), 130},
		"SIGHUP":  {signal(syscall.SIGHUP), 130},
		"Ctrl-C":  {func(c *terminal) { c.send(keyCtrlC) }, 130},
		"q": {func(c *terminal) {
			c.send("q")
			c.shows("The battery is still running")
			c.send("n2")
			c.shows("[2 Embed]")
			c.send("qy")
		}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			c := start(t, append([]string{"--blocks", "1000000", "--tests", "frequency", "--workers", "1"}, quick...)...)
			c.send("3s")
			c.shows("so far")
			way.leave(c)
			expect(t, c.exits(way.status), "PARTIAL", "Frequency")
			if left := testbits.Must(os.ReadDir(c.cmd.Dir)); len(left) > 0 {
				t.Errorf("left behind: %v", left)
			}
		})
	}
}

func TestPanicRestoresTheTerminal(t *testing.T) {
	t.Parallel()
	c := startWith(t, exec.Command(testbits.Must(os.Executable())), panicVariable+"=1")
	c.send("3s")
	c.shows("Audit hidden rule", "s start")
	c.send("w", keyEnter)
	expect(t, c.exits(2), "out of ink", "internal error")
}

// A terminal that never answers must cost neither time nor the keys typed ahead.
func TestSilentTerminalIsAskedNothing(t *testing.T) {
	t.Parallel()
	const colourQuery, cursorQuery, someColour = "\x1b]11;?", "\x1b[6n", "38;5;"
	c := start(t, quick...)
	c.send("4")
	c.shows("[4 Sweep]")
	if output := c.output(); strings.Contains(output, colourQuery) || strings.Contains(output, cursorQuery) ||
		!strings.Contains(output, someColour) {
		t.Errorf("want colours and no query, got %q", output)
	}
}

func TestPlainConsole(t *testing.T) {
	t.Parallel()
	c := startWith(t, exec.Command(binary(), quick...), "TERM=linux", "NO_COLOR=1")
	c.shows("[1 Signal]", "order < 3 >", "[#]")
	c.resize(30, 8)
	c.shows("The window is 30x8")
	c.resize(50, 12)
	c.shows("ADC codes", "SIMULATED")
	c.resize(160, 50)
	screen := c.shows("serial r", "Trace", "23 24 |")
	const leftClick = "\x1b[<0;%d;1M"
	c.send(fmt.Sprintf(leftClick, strings.Index(screen, "Message")+1))
	c.shows("[5 Message]")
	if found := regexp.MustCompile(`[^\x00-\x7f]|\x1b\[[0-9;]*3[0-8][0-9;]*m`).FindString(c.output()); found != "" {
		t.Errorf("a plain console got %q", found)
	}
}
