// Package cli is the command line: flags in, package lab's work, reports out.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/textio"
	"rbglab/internal/base/version"
	"rbglab/internal/report"
)

// Exit statuses other than 0.
const (
	exitFinding     = 1
	exitError       = 2
	exitInterrupted = 130
)

// errFinding ends a command that ran well, and has already reported bad news.
var errFinding = errors.New("finding")

// streams are the program's standard files.
type streams struct {
	stdin          io.Reader
	stdout, stderr io.Writer
}

// Main runs one command and returns its exit status.
func Main(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot(streams{stdin, stdout, stderr})
	if runtime.GOOS == "windows" {
		args = expandPatterns(args)
	}
	root.SetArgs(append([]string{}, args...)) // cobra takes nil for os.Args
	err := interrupt.Guard(func() error { return root.ExecuteContext(ctx) })
	switch {
	case errors.Is(err, context.Canceled):
		return exitInterrupted
	case err == nil:
		return 0
	case errors.Is(err, errFinding):
		return exitFinding
	}
	fmt.Fprintln(stderr, "rbglab:", textio.Printable(report.Flags.Explain(err)))
	if fault, ok := errors.AsType[*interrupt.PanicError](err); ok {
		fmt.Fprintf(stderr, "%s", fault.Stack)
	}
	if ctx.Err() != nil {
		return exitInterrupted
	}
	return exitError
}

func init() {
	cobra.MousetrapHelpText = "" // on Windows, a double click opens the screen
}

// A commandBuilder makes one command. Each is in a file of its name.
type commandBuilder func(streams) *cobra.Command

// commandGroups are the commands, as the help lists them.
var commandGroups = []struct {
	title    string
	commands []commandBuilder
}{
	{"Bits and tests:", []commandBuilder{runCommand, extractCommand, testCommand}},
	{"The paper's experiments:", []commandBuilder{
		embedCommand, decodeCommand, certifyCommand, sweepCommand, auditCommand,
	}},
	{"Sealed messages:", []commandBuilder{keygenCommand, hideCommand, revealCommand}},
	{"The bench:", []commandBuilder{
		portsCommand, checkCommand, entropyCommand, tuneCommand, captureCommand, emulateCommand, profilesCommand,
	}},
}

func newRoot(std streams) *cobra.Command {
	root := screenCommand(std)
	root.Version = version.String()
	root.SilenceErrors = true
	root.SilenceUsage = true
	root.SetOut(std.stdout)
	root.SetErr(std.stderr)
	root.SetFlagErrorFunc(usageError)
	for _, group := range commandGroups {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, build := range group.commands {
			cmd := build(std)
			cmd.GroupID = group.title
			root.AddCommand(cmd)
		}
	}
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	examples := map[string]string{"completion": "  source <(rbglab completion bash)", "help": "  rbglab help test"}
	for name, example := range examples {
		if cmd, _, err := root.Find([]string{name}); err == nil {
			cmd.Example = example
		}
	}
	return root
}

// expandPatterns does for *.bin what a Unix shell does, and those of Windows leave to the program.
func expandPatterns(args []string) []string {
	var expanded []string
	for _, arg := range args {
		var matches []string
		if strings.ContainsAny(arg, "*?") {
			matches, _ = filepath.Glob(strings.ReplaceAll(arg, "[", "[[]")) // brackets are plain letters there
		}
		if len(matches) == 0 {
			matches = []string{arg}
		}
		expanded = append(expanded, matches...)
	}
	return expanded
}

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w: see `%s --help`", err, cmd.CommandPath())
}

// arguments accepts from least to most arguments, and shows the usage otherwise.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return fmt.Errorf("no input is named: use `%s`", cmd.UseLine())
		case len(args) > most:
			return fmt.Errorf("the argument %q is one too many: use `%s`", args[most], cmd.UseLine())
		case slices.Contains(args, ""):
			return fmt.Errorf("the input's name is empty: use `%s`", cmd.UseLine())
		}
		return nil
	}
}

func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// terminalWidth is 0 for a stream that is no terminal.
func terminalWidth(stream any) int {
	if !isTerminal(stream) {
		return 0
	}
	width, _, _ := term.GetSize(int(stream.(*os.File).Fd()))
	return width
}
