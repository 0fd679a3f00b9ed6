package emulator

import (
	"bytes"
	"context"
	"math"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"rbglab/internal/base/testbits"
)

// runClient returns the output of a program that somebody else wrote.
func runClient(t *testing.T, program string, args ...string) []byte {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var stderr bytes.Buffer
	client := exec.CommandContext(ctx, program, args...)
	client.Stderr = &stderr
	output, err := client.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	return output
}

func port(s *Server) string { return s.Address()[strings.LastIndex(s.Address(), ":")+1:] }

func TestSlowPyVISAReadsTheLaser(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	python := ""
	for _, candidate := range []string{"/usr/bin/python3", "python3"} {
		if python == "" && exec.Command(candidate, "-c", "import pyvisa_py").Run() == nil {
			python = candidate
		}
	}
	if python == "" && os.Getenv("RBGLAB_REQUIRE_PYVISA") == "1" {
		t.Fatal("RBGLAB_REQUIRE_PYVISA is set, but no Python has pyvisa-py")
	} else if python == "" {
		t.Skip("pyvisa-py is not installed: skipping a test with a third-party client")
	}
	const points = 300_000 // more than a Rigol gives at once
	want := firstRecord(t, points)
	for _, kind := range []string{"rigol", "tektronix"} {
		server := start(t, Config{Kind: kind, Listen: "127.0.0.1:0", Seed: 1, Points: points})
		resource := "TCPIP0::127.0.0.1::" + port(server) + "::SOCKET"
		if got := runClient(t, python, "testdata/read_scope.py", resource); !bytes.Equal(got, want) {
			t.Errorf("%s: got %d other codes", kind, len(got))
		}
	}
}

func TestSigrokReadsTheLaser(t *testing.T) {
	if _, err := exec.LookPath("sigrok-cli"); err != nil {
		t.Skip("sigrok-cli is not installed: skipping a test with a third-party client")
	}
	// It reads the screen, which shows every sample of a record this short.
	server := start(t, Config{Listen: "127.0.0.1:0", Seed: 1, Points: rigolScreen})
	driver := "rigol-ds:conn=tcp-raw/127.0.0.1/" + port(server)
	output := runClient(t, "sigrok-cli", "-d", driver, "-C", "CH1", "--frames", "1", "-O", "csv")
	var got []byte
	for line := range strings.Lines(string(output)) {
		if volts, err := strconv.ParseFloat(strings.TrimSpace(line), 64); err == nil {
			got = append(got, byte(math.Round(volts/rigolVoltsStep+rigolReference)))
		}
	}
	if want := firstRecord(t, rigolScreen); !bytes.Equal(got, want) {
		t.Errorf("got %d codes %.8v, want %.8v", len(got), got, want)
	}
}
