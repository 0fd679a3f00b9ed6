//go:build unix

package cli

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"rbglab/internal/base/testbits"
)

// process is the program at work in a folder of its own, which is also its home.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func prepare(t *testing.T, dir, arguments string) *process {
	p := &process{Cmd: testbits.Command(t, filepath.Join(binDir, "rbglab"), strings.Fields(arguments)...)}
	p.Dir, p.Env, p.Stdout, p.Stderr = dir, environment(dir), &p.stdout, &p.stderr
	return p
}

func (p *process) start(t *testing.T) *process {
	t.Helper()
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *process) exits(t *testing.T, status int) *process {
	t.Helper()
	_ = p.Wait()
	if got := p.ProcessState.ExitCode(); got != status {
		t.Fatalf("%v: status %d, want %d\n%s", p.Args[1:], got, status, &p.stderr)
	}
	return p
}

func run(t *testing.T, dir, arguments string) *process {
	t.Helper()
	return prepare(t, dir, arguments).start(t).exits(t, 0)
}

func (p *process) decode(t *testing.T, into any) {
	t.Helper()
	if err := json.Unmarshal(p.stdout.Bytes(), into); err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(testbits.WaitLimit); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never saw %s", what)
		}
	}
}

func filesIn(dir, pattern string) []string {
	found, _ := filepath.Glob(filepath.Join(dir, pattern))
	return found
}

func sizeOf(dir, name string) int64 {
	if info, err := os.Stat(filepath.Join(dir, name)); err == nil {
		return info.Size()
	}
	return 0
}

// Each command is stopped while it waits on a pipe that has gone silent.
func TestASignalLeavesNoHalfOutput(t *testing.T) {
	t.Parallel()
	signals := []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP}
	for i, c := range []struct {
		arguments string
		partial   bool // it has results to keep
	}{
		{"test - --json --pvalues kept.tsv", true},
		{"certify - -k 55 -o out --json", true},
		{"audit - --json --max-period 16", true},
		{"embed - -k 55 -o out", false},
		{"decode - -k 55 -o out", false},
		{"sweep - -k 55 --report out.html", false},
		{"extract - --sample-format u8 -o out", false},
		{"hide - --key key --message key -o out", false},
		{"reveal - --key key -o out", false},
	} {
		t.Run(c.arguments, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			run(t, dir, "keygen -k 55 -o key")
			p := prepare(t, dir, c.arguments)
			pipe, _ := p.StdinPipe()
			p.start(t)
			// Far more than the pipe and the battery's queue hold, so some blocks are done.
			if _, err := io.CopyN(pipe, testbits.Stream("carrier-1"), 5<<20); err != nil {
				t.Fatal(err)
			}
			_ = p.Process.Signal(signals[i%len(signals)])
			p.exits(t, exitInterrupted)
			if left := append(filesIn(dir, "out*"), filesIn(dir, "*rbglab-*")...); len(left) > 0 {
				t.Errorf("left behind: %v", left)
			}
			if c.partial {
				var result struct {
					Partial bool
					Blocks  int
				}
				p.decode(t, &result)
				if !result.Partial || result.Blocks == 0 {
					t.Errorf("got %+v, want some blocks marked partial", result)
				}
			}
			if strings.Contains(c.arguments, "kept.tsv") && sizeOf(dir, "kept.tsv") == 0 {
				t.Error("the p-values were not kept")
			}
		})
	}
}

func TestRecordingsKeepWhatArrived(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	const source = "sim --seed 5 --points 10000"
	extract := prepare(t, dir, "extract "+source+" --blocks 100000 -o stopped").start(t)
	eventually(t, "bits", func() bool { return sizeOf(dir, "stopped") > 20_000 })
	_ = extract.Process.Signal(syscall.SIGINT)
	extract.exits(t, exitInterrupted)
	if !strings.Contains(extract.stdout.String(), "PARTIAL") {
		t.Errorf("not marked partial: %s", &extract.stdout)
	}
	capture := prepare(t, dir, "capture "+source+" --records 1000000 -o killed").start(t)
	eventually(t, "samples", func() bool { return sizeOf(dir, "killed") > 3<<20 }) // the file grows ahead of them
	_ = capture.Process.Kill()
	_ = capture.Wait()
	run(t, dir, "extract killed -o replayed")

	stopped, _ := os.ReadFile(filepath.Join(dir, "stopped"))
	replayed, _ := os.ReadFile(filepath.Join(dir, "replayed"))
	if n := min(len(stopped), len(replayed)); n < 20_000 || !bytes.Equal(stopped[:n], replayed[:n]) {
		t.Errorf("the %d bytes kept and the %d replayed differ", len(stopped), len(replayed))
	}
}

func TestAClosedOrStalledPipeEndsTheCommand(t *testing.T) {
	t.Parallel()
	for _, status := range []int{exitError, exitInterrupted} {
		p := prepare(t, t.TempDir(), "extract sim --points 10000 -o -")
		p.Stdout = nil
		pipe, _ := p.StdoutPipe()
		p.start(t)
		if _, err := pipe.Read(make([]byte, 1)); err != nil {
			t.Fatal(err)
		}
		if status == exitError {
			_ = pipe.Close()
		} else {
			_ = p.Process.Signal(syscall.SIGTERM)
		}
		p.exits(t, status)
		if status == exitError && !strings.Contains(p.stderr.String(), "cannot write to standard output") {
			t.Errorf("got %s", &p.stderr)
		}
	}
}

func TestAFurtherSignalEndsAStalledReport(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := syscall.Mkfifo(filepath.Join(dir, "unread"), 0o666); err != nil {
		t.Fatal(err)
	}
	p := prepare(t, dir, "run sim --points 1000 --block-bits 1000 --blocks 1 --pvalues first --sts-report unread")
	p.start(t)
	eventually(t, "the first output", func() bool { return sizeOf(dir, "first") > 0 })
	go func() { _ = p.Wait() }()
	eventually(t, "the end", func() bool {
		time.Sleep(200 * time.Millisecond)
		return p.Process.Signal(syscall.SIGINT) != nil
	})
}

func TestACheckOfAnEndlessPipeEnds(t *testing.T) {
	t.Parallel()
	p := prepare(t, t.TempDir(), "check - --sample-format u8 --duration 10ms")
	p.Stdin = testbits.Stream("carrier-1")
	p.start(t).exits(t, 0)
}

func TestAppendingToTheInputIsRefused(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	bits, err := os.OpenFile(filepath.Join(dir, "bits"), os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o666)
	if err != nil {
		t.Fatal(err)
	}
	defer bits.Close()
	p := prepare(t, dir, "embed bits -k 55 -o -")
	p.Stdout = bits
	if !strings.Contains(p.start(t).exits(t, exitError).stderr.String(), "also an input") {
		t.Errorf("got %s", &p.stderr)
	}
}

func TestNoRawBitsToATerminal(t *testing.T) {
	t.Parallel()
	terminal, tty, err := pty.Open()
	if err != nil {
		t.Skip(err)
	}
	defer terminal.Close()
	defer tty.Close()
	p := prepare(t, t.TempDir(), "extract sim -o -")
	p.Stdout, p.Env = tty, append(p.Env, "TERM=dumb")
	p.start(t).exits(t, exitError)
	if !strings.Contains(p.stderr.String(), "garble the terminal") {
		t.Errorf("got %s", &p.stderr)
	}
}

func TestAKilledSweepResumes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "bits"), testbits.Bytes("carrier-1", 20*125_000), 0o666); err != nil {
		t.Fatal(err)
	}
	p := prepare(t, dir, "sweep bits -k 13,100..4000").start(t)
	var journals []string
	eventually(t, "a journal", func() bool {
		journals = append(filesIn(dir, "rbglab/sweep-*"), filesIn(dir, "Library/Caches/rbglab/sweep-*")...)
		return len(journals) > 0
	})
	_ = p.Process.Kill()
	_ = p.Wait()
	firstCause := func() string {
		var result struct{ Points []struct{ Cause string } }
		run(t, dir, "sweep bits -k 13,55 --resume --json").decode(t, &result)
		left, _ := os.ReadFile(journals[0]) // it may keep points of the killed sweep that this one did not ask for
		if bytes.Contains(left, []byte(`"k":13,`)) || len(result.Points) != 2 {
			t.Fatalf("%d points, and the journal keeps %s", len(result.Points), left)
		}
		return result.Points[0].Cause
	}
	// A marked cause shows that the point was taken over, from this journal and from the fixture.
	for _, path := range []string{journals[0], "testdata/sweep-journal-1.json"} {
		text, err := os.ReadFile(path)
		if err == nil {
			err = os.WriteFile(journals[0], bytes.Replace(text, []byte(`"cause":"`), []byte(`"cause":"kept `), 1),
				0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
		if cause := firstCause(); !strings.HasPrefix(cause, "kept ") {
			t.Errorf("K=13 of %s was run again", path)
		}
	}
}
