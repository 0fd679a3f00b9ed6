//go:build unix

package cli

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCheckNamesTheStepThatFailed(t *testing.T) {
	t.Parallel()
	_, source := emulate(t, "--listen 127.0.0.1:0")
	p := prepare(t, t.TempDir(), "check --channel 3 "+source)
	_ = p.Run()
	for _, part := range []string{
		"setup: choosing", "DS1054Z", ":CHAN3:DISP? -> 0", `:SYST:ERR? -> 0,"No error"`, "another with --channel",
	} {
		if !strings.Contains(p.stdout.String(), part) {
			t.Errorf("the report lacks %q:\n%s", part, &p.stdout)
		}
	}
	if p.ProcessState.ExitCode() != exitError || !strings.Contains(p.stderr.String(), "channel 3 is off") {
		t.Errorf("status %d: %s", p.ProcessState.ExitCode(), &p.stderr)
	}

	p = prepare(t, t.TempDir(), "check --json --driver siglent "+source)
	_ = p.Run()
	var got struct {
		OK      *bool
		Contact struct{ Step, Nearest, Try, Profile string }
	}
	err := json.Unmarshal(p.stdout.Bytes(), &got)
	if err != nil || got.OK == nil || *got.OK || p.ProcessState.ExitCode() != exitError {
		t.Fatalf("status %d (%v): %s", p.ProcessState.ExitCode(), err, &p.stdout)
	}
	if c := got.Contact; c.Step != "identity" || c.Nearest != "rigol-ds1000z" ||
		!strings.Contains(c.Try, "--driver rigol-ds1000z") || !strings.Contains(c.Profile, "[source.family]") {
		t.Errorf("the contact is %+v", c)
	}
}

func TestPrintedProfileReadsTheScope(t *testing.T) {
	t.Parallel()
	const codes = " --order 0 --lsbs 8 --blocks 1 -o -"
	dir := t.TempDir()
	_, source := emulate(t, "--as tektronix --listen 127.0.0.1:0")
	profile := run(t, dir, "check --print-profile "+source).stdout.Bytes()
	if err := os.WriteFile(filepath.Join(dir, "mine.toml"), profile, 0o600); err != nil {
		t.Fatal(err)
	}
	want := run(t, dir, "extract sim --seed 7 --points 20000"+codes).stdout.String()
	if p := run(t, dir, "extract --profile mine.toml"+codes); p.stdout.String() != want {
		t.Errorf("other codes came (%s) with\n%s", &p.stderr, profile)
	}
}
