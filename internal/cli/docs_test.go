package cli

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"rbglab/device/emulator"
	"rbglab/internal/base/testbits"
)

var (
	shellBlock    = regexp.MustCompile("(?s)```sh\n(.*?)```(?:\n\n```output\n(.*?)```)?")
	commandLine   = regexp.MustCompile(`(?m)^(?:\$ |  )?(?:rbglab|go run \.)( [^#|>&\n]*)?`)
	simulatorLine = regexp.MustCompile(`(?m)^rbglab \w+ sim( .*)?$`)
	link          = regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
)

func eachPage(t *testing.T, check func(t *testing.T, path, text string)) {
	pages, _ := filepath.Glob("../../docs/*.md")
	for _, path := range append(pages, "../../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			check(t, path, string(text))
		})
	}
}

// The sh blocks of a page run in order in an empty folder, and print what the output block after them shows.
func TestSlowCommandsInTheDocsRun(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("needs bash")
	}
	eachPage(t, func(t *testing.T, _, text string) {
		dir, home := t.TempDir(), t.TempDir()
		for _, block := range shellBlock.FindAllStringSubmatch(text, -1) {
			printed := runShell(t, dir, home, block[1])
			// In the manual, "..." stands for anything.
			shown := strings.ReplaceAll(regexp.QuoteMeta(block[2]), `\.\.\.`, ".*")
			if block[2] != "" && !regexp.MustCompile("(?s)^"+strings.ReplaceAll(shown, ".*\n", ".*")+"$").Match(printed) {
				t.Errorf("%sprints\n%s\nand not\n%s", block[1], printed, block[2])
			}
		}
	})
}

// manualScope is the address of the emulator that docs/first-run.md starts.
const manualScope = "tcp://127.0.0.1:5555"

// runShell gives a script an emulator of its own, if it names one, and the simulator a seed.
// Status 1 is a finding, not a fault.
func runShell(t *testing.T, dir, home, script string) []byte {
	if strings.Contains(script, manualScope) {
		server, err := emulator.Start(emulator.Config{Listen: "127.0.0.1:0", Seed: 1, Points: 100_000})
		if err != nil {
			t.Fatal(err)
		}
		defer server.Close()
		script = strings.ReplaceAll(script, manualScope, server.Address()+" --timeout 1m")
	}
	script = simulatorLine.ReplaceAllStringFunc(script, func(line string) string {
		if strings.Contains(line, "--seed") {
			return line
		}
		return strings.Replace(line, " sim", " sim --seed 1", 1)
	})
	const preamble = "set -exo pipefail\nrbglab() { command rbglab \"$@\" || [ $? = 1 ]; }\n"
	shell := testbits.Command(t, "bash", "-c", preamble+script)
	var log bytes.Buffer
	shell.Dir = dir
	shell.Env = environment(home)
	shell.Stderr = &log
	printed, err := shell.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &log)
	}
	return printed
}

// Those that need hardware, a terminal or minutes are at least held to the real flags.
func TestOtherCommandsInTheDocsParse(t *testing.T) {
	consoleBlock := regexp.MustCompile("(?s)```console\n(.*?)```")
	eachPage(t, func(t *testing.T, _, text string) {
		for _, block := range consoleBlock.FindAllStringSubmatch(text, -1) {
			checkCommandLines(t, block[1])
		}
	})
}

func TestEveryCommandHasAnExampleThatParses(t *testing.T) {
	root := newRoot(streams{})
	for _, cmd := range append([]*cobra.Command{root}, root.Commands()...) {
		if !strings.Contains(cmd.Example, "rbglab") {
			t.Errorf("%s has no example", cmd.Name())
		}
		checkCommandLines(t, cmd.Example)
	}
}

func checkCommandLines(t *testing.T, text string) {
	t.Helper()
	for _, line := range commandLine.FindAllStringSubmatch(text, -1) {
		cmd, args, err := newRoot(streams{nil, io.Discard, io.Discard}).Find(strings.Fields(line[1]))
		if err == nil {
			cmd.InitDefaultHelpFlag()
			cmd.InitDefaultVersionFlag()
			err = cmd.ParseFlags(args)
		}
		// The screen's file is not there, and a name with a dot or a digit is no mistyped command.
		opensFile := !cmd.HasParent() && strings.ContainsAny(cmd.Flags().Arg(0), ".0123456789")
		if err == nil && !opensFile {
			err = cmd.ValidateArgs(cmd.Flags().Args())
		}
		if err != nil {
			t.Errorf("%s: %v", line[0], err)
		}
	}
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	eachPage(t, func(t *testing.T, path, text string) {
		for _, target := range link.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), target[1])); err != nil {
				t.Error(err)
			}
		}
	})
}
