package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"rbglab/internal/base/progress"
	"rbglab/internal/report"
	"rbglab/profiles"
)

// command is one run of a command: its settings, its outputs, and what it has opened.
type command struct {
	settings
	outputs
	ctx context.Context

	ignored  []string // flags that the user has been told have no effect
	runFiles []string // of a saved run, which no output may replace
	trace    io.Writer
	cleanups []func()
	status   statusLine
	meter    progress.Meter
}

// newCommand gives a cobra command the flags and the life cycle that all share.
func newCommand(std streams, cmd *cobra.Command) *command {
	c := &command{settings: settings{Command: cmd, profile: profiles.Default()}}
	c.outputs = outputs{streams: std, inputs: c.inputPaths}
	cmd.DisableFlagsInUseLine = true
	cmd.Flags().SortFlags = false
	return c
}

// gcPercent is the collector's pace, unless the user has set GOGC. The program's memory is a few
// large arrays: they cost little to collect, and at Go's usual pace it would grow to twice their size.
const gcPercent = 15

// run completes the command with its work.
func (c *command) run(work func(args []string) error) *cobra.Command {
	c.Flags().StringVar(&c.profileName, "profile", "",
		"start from the profile with this `NAME`, or in this file; flags override it")
	_ = c.RegisterFlagCompletionFunc("profile", completeProfiles)
	c.Flags().BoolVar(&c.json, "json", false, "report as JSON")
	c.RunE = func(cmd *cobra.Command, args []string) error {
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(gcPercent)
		}
		c.ctx = cmd.Context()
		defer c.discardDrafts()
		defer func() {
			for _, cleanup := range slices.Backward(c.cleanups) {
				cleanup()
			}
		}()
		if err := c.resolveProfile(); err != nil {
			return err
		}
		c.status.start(c.stderr, &c.meter)
		defer c.status.stop()
		return work(args)
	}
	return c.Command
}

func (c *command) onExit(cleanup func()) { c.cleanups = append(c.cleanups, cleanup) }

// results returns where the report goes: standard output, unless data has taken it.
func (c *command) results() io.Writer {
	c.status.stop()
	if c.stdoutUse != "" {
		return c.stderr
	}
	return stdoutWriter{c.stdout}
}

// print reports in words or, under --json, as the fields of parts.
func (c *command) print(text string, parts ...any) error {
	if c.json {
		return report.JSON(c.results(), parts...)
	}
	_, err := fmt.Fprintln(c.results(), text)
	return err
}

// conclude picks the error that decides the exit status: that of the work, of reporting it, or a finding.
func conclude(workErr, reportErr error, finding bool) error {
	if reportErr != nil && errors.Is(workErr, context.Canceled) {
		return reportErr // an interruption goes without saying; results that were not kept do not
	}
	if finding {
		return cmp.Or(workErr, reportErr, errFinding)
	}
	return cmp.Or(workErr, reportErr)
}
