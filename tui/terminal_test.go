//go:build linux

package tui

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
	"golang.org/x/term"

	"rbglab/internal/base/testbits"
	"rbglab/internal/lab"
)

var binDir string

func binary() string { return filepath.Join(binDir, "rbglab") }

const panicVariable = "RBGLAB_TEST_PANIC"

func TestMain(m *testing.M) {
	if os.Getenv(panicVariable) != "" {
		runWithFaultyReport()
	}
	testbits.RunWithProgram(m, &binDir)
}

// runWithFaultyReport is a program whose report key panics.
func runWithFaultyReport() {
	faulty := func(string, bool, lab.Result) error { panic("out of ink") }
	err := Run(context.Background(), quickProfile(), Options{Workers: 1, SaveBattery: faulty})
	fmt.Println(err)
	os.Exit(2)
}

// A terminal runs a program in a pty and reads its screen. It answers no query.
type terminal struct {
	t              *testing.T
	cmd            *exec.Cmd
	keyboard, line *os.File
	modes          *term.State // before the program
	exited         chan struct{}

	mu       sync.Mutex
	emulator *vt.Emulator
	raw      bytes.Buffer
	shown    int // bytes of raw
}

// What a keyboard sends.
const (
	keyUp        = "\x1b[A"
	keyDown      = "\x1b[B"
	keyRight     = "\x1b[C"
	keyLeft      = "\x1b[D"
	keyEnter     = "\r"
	keyCtrlC     = "\x03"
	keyClearLine = "\x15"
)

func openPty(t *testing.T) (master, slave *os.File) {
	t.Helper()
	master, slave, err := pty.Open()
	if err != nil {
		t.Skipf("no pty: %v", err)
	}
	t.Cleanup(func() { _, _ = slave.Close(), master.Close() })
	return master, slave
}

func start(t *testing.T, args ...string) *terminal {
	t.Helper()
	return startWith(t, exec.Command(binary(), args...))
}

func startWith(t *testing.T, cmd *exec.Cmd, environment ...string) *terminal {
	t.Helper()
	c := &terminal{t: t, cmd: cmd, emulator: vt.NewEmulator(80, 24), exited: make(chan struct{})}
	c.keyboard, c.line = openPty(t)
	c.resize(80, 24)
	c.modes = testbits.Must(term.GetState(int(c.line.Fd())))
	cmd.Dir = t.TempDir()
	cmd.Env = append([]string{"TERM=xterm-256color", "HOME=" + cmd.Dir, "TMPDIR=" + cmd.Dir}, environment...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = c.line, c.line, c.line
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() { _, _ = io.Copy(io.Discard, c.emulator) }()
	go func() { _, _ = io.Copy(c, c.keyboard) }()
	go func() {
		_ = cmd.Wait()
		close(c.exited)
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		<-c.exited
		_ = c.emulator.InputPipe().(io.Closer).Close()
	})
	return c
}

const enterScreen, leaveScreen = "\x1b[?1049h", "\x1b[?1049l"

// wholeFrames matches up to the end of the last frame, where bubbletea parks the cursor.
var wholeFrames = regexp.MustCompile(`(?s)^.*\x1b\[\d+;H`)

// Write shows only whole frames. A pty cuts them anywhere, and a test
// that saw parts of two could take the screen for one that never was.
func (c *terminal) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.raw.Write(p)
	all := c.raw.Bytes()
	next := all[c.shown:]
	if bytes.Contains(all, []byte(enterScreen)) && !bytes.Contains(all, []byte(leaveScreen)) {
		next = wholeFrames.Find(next)
	}
	c.shown += len(next)
	_, err := c.emulator.Write(next)
	return len(p), err
}

func (c *terminal) resize(width, height int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.emulator.Resize(width, height)
	if err := pty.Setsize(c.keyboard, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)}); err != nil {
		c.t.Fatal(err)
	}
}

func (c *terminal) screen() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.emulator.String()
}

// output is every byte that the program has written.
func (c *terminal) output() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.raw.String()
}

func (c *terminal) send(keys ...string) {
	testbits.Must(c.keyboard.WriteString(strings.Join(keys, "")))
}

func (c *terminal) shows(texts ...string) string {
	c.t.Helper()
	return waitFor(c.t, c.screen, texts...)
}

func (c *terminal) matches(pattern string) {
	c.t.Helper()
	waitUntil(c.t, c.screen, pattern, regexp.MustCompile(pattern).MatchString)
}

// path is that of a file in the program's folder.
func (c *terminal) path(name string) string { return filepath.Join(c.cmd.Dir, name) }

// command runs the program again in that folder, without a terminal, and returns what it prints.
func (c *terminal) command(args ...string) string {
	c.t.Helper()
	cmd := testbits.Command(c.t, binary(), args...)
	cmd.Dir = c.cmd.Dir
	cmd.Env = c.cmd.Env
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	const statusOfAFail = 1
	if err != nil && cmd.ProcessState.ExitCode() != statusOfAFail {
		c.t.Fatalf("%v: %v\n%s", args, err, &stderr)
	}
	return string(out)
}

// exits checks the status and that the terminal is as it was, and returns what was printed after the screen.
func (c *terminal) exits(status int) string {
	c.t.Helper()
	select {
	case <-c.exited:
	case <-time.After(waitLimit):
		c.t.Fatalf("the program does not end:\n%s", c.screen())
	}
	const end = "(all output read)"
	testbits.Must(c.line.WriteString(end))
	c.shows(end)
	if got := c.cmd.ProcessState.ExitCode(); got != status {
		c.t.Errorf("exit status %d, want %d:\n%s", got, status, c.screen())
	}
	const mouseOn, mouseOff = "\x1b[?1002h", "\x1b[?1002l"
	output := c.output()
	restored := *testbits.Must(term.GetState(int(c.line.Fd()))) == *c.modes &&
		strings.LastIndex(output, mouseOff) >= strings.LastIndex(output, mouseOn)
	if !restored || c.emulator.IsAltScreen() || c.emulator.CursorHidden() {
		c.t.Error("the terminal was not restored")
	}
	_, after, _ := strings.Cut(output, leaveScreen)
	return after
}
