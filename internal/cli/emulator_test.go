//go:build unix

package cli

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"rbglab/internal/base/testbits"
)

// emulate starts an emulator and returns it with the arguments that name it as a source.
func emulate(t *testing.T, arguments string) (*process, string) {
	t.Helper()
	p := prepare(t, t.TempDir(), "emulate --json --seed 7 --points 20000 "+arguments)
	p.Stdout = nil
	pipe, _ := p.StdoutPipe()
	p.start(t)
	var served struct{ Arguments []string }
	if err := json.NewDecoder(pipe).Decode(&served); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = p.Wait() })
	return p, strings.Join(served.Arguments, " ")
}

func TestTheCodesThatGoIntoTheEmulatorComeOut(t *testing.T) {
	t.Parallel()
	const codes = " --order 0 --lsbs 8 --blocks 1 -o -"
	want := run(t, t.TempDir(), "extract sim --seed 7 --points 20000"+codes).stdout.Bytes()
	for _, kind := range []string{"rigol", "tektronix"} {
		for _, link := range []string{"--listen pty", "--listen 127.0.0.1:0", "--protocol vxi11", "--protocol hislip"} {
			_, source := emulate(t, "--as "+kind+" "+link)
			p := run(t, t.TempDir(), "extract "+source+codes)
			if !bytes.Equal(p.stdout.Bytes(), want) || !strings.Contains(p.stderr.String(), "SIMULATED") {
				t.Errorf("%s %s: wrong codes, or not labelled: %s", kind, link, &p.stderr)
			}
		}
	}
	// A stream is joined wherever it has got to.
	long := run(t, t.TempDir(), "extract sim --seed 7 --points 20000 --order 0 --lsbs 8 --blocks 40 -o -").stdout.Bytes()
	for _, listen := range []string{"pty", "127.0.0.1:0"} {
		_, source := emulate(t, "--as stream --listen "+listen)
		if got := run(t, t.TempDir(), "extract "+source+codes).stdout.Bytes(); !bytes.Contains(long, got) {
			t.Errorf("stream on %s: wrong codes", listen)
		}
	}
}

func TestSlowEachFaultIsNamedAndSurvived(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	for fault, named := range map[string]string{
		"clipping": "clipping", "stuck-bit": "stuck bits", "no-chaos": "range",
		"dropped-link": "link faults", "garbage": "link faults", "stale-record": "repeated records",
	} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			_, source := emulate(t, "--listen 127.0.0.1:0 --fault "+fault)
			var got struct{ Records int }
			run(t, t.TempDir(), "capture "+source+" --records 5 -o out --json").decode(t, &got)
			if got.Records != 5 {
				t.Errorf("%d records came through", got.Records)
			}
			// A loaded machine may not reach the faulty record in a short look.
			eventually(t, named, func() bool {
				p := prepare(t, t.TempDir(), "check --duration 1s "+source)
				_ = p.Run()
				_, failed, _ := strings.Cut(p.stdout.String(), "FAILED: ")
				return p.ProcessState.ExitCode() == exitFinding && strings.Contains(failed, named)
			})
		})
	}
}

func TestACommandGivesUpOnADeadLink(t *testing.T) {
	t.Parallel()
	server, source := emulate(t, "--listen 127.0.0.1:0")
	dir := t.TempDir()
	p := prepare(t, dir, "extract "+source+" --give-up 2s -o kept").start(t)
	eventually(t, "bits", func() bool { return sizeOf(dir, "kept") > 0 })
	_ = server.Process.Kill()
	p.exits(t, exitError)
	if !strings.Contains(p.stderr.String(), "2s") || !strings.Contains(p.stdout.String(), "PARTIAL") {
		t.Errorf("got %s%s", &p.stdout, &p.stderr)
	}
}
