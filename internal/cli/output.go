package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"rbglab/internal/interrupt"
	"rbglab/internal/outfile"
)

// output is a file in the making, or standard output.
type output struct {
	io.Writer
	name string
	file *outfile.File // nil for standard output
}

func (o output) commit() error {
	if o.file == nil {
		return nil
	}
	return o.file.Commit()
}

// fill writes the whole output.
func (o output) fill(write func(io.Writer) error) error {
	if err := write(o); err != nil {
		return err
	}
	return o.commit()
}

func (c *command) forceFlag() {
	if c.Flags().Lookup("force") == nil {
		c.Flags().BoolVar(&c.force, "force", false, "replace output files that exist")
	}
}

func (c *command) outputFlag(usage string) *string {
	path := c.Flags().StringP("output", "o", "", usage)
	c.forceFlag()
	return path
}

// create starts an output before the work that fills it, so that a bad name costs no time.
func (c *command) create(flag, path string, o outfile.Options) (output, error) {
	switch {
	case path == "":
		return output{}, fmt.Errorf("no output is named: add %s FILE", flag)
	case path == "-" && c.json:
		return output{}, fmt.Errorf("--json and %s - both need standard output: give %[1]s a file", flag)
	case path == "-" && c.stdoutUse != "":
		return output{}, fmt.Errorf("%s and %s both need standard output: give one a file", c.stdoutUse, flag)
	case path == "-":
		c.stdoutUse = flag
		return output{Writer: stdoutWriter{c.stdout}, name: "standard output"}, nil
	}
	absolute, _ := filepath.Abs(path)
	if slices.Contains(c.outputs, absolute) {
		return output{}, fmt.Errorf("%s is named for two outputs: give each its own", path)
	}
	c.outputs = append(c.outputs, absolute)
	o.Force, o.Inputs = c.force, c.inputs()
	f, err := outfile.Create(path, o)
	if err != nil {
		return output{}, err
	}
	c.later(f.Discard)
	return output{Writer: f, name: path, file: f}, nil
}

// createBinary is create for the -o of a command whose output is not text.
func (c *command) createBinary(path string, o outfile.Options) (output, error) {
	if path == "-" && isTerminal(c.stdout) || path == "/dev/tty" || path == "/dev/stdout" && isTerminal(c.stdout) {
		return output{}, errors.New("raw bits would garble the terminal: give -o a file, or pipe them on")
	}
	out, err := c.create("-o", path, o)
	if info, statErr := os.Stat(path); path == "-" || statErr == nil && !info.Mode().IsRegular() {
		out.Writer = interrupt.Writer(c.ctx, out.Writer) // the reader of a pipe may have stalled
	}
	return out, err
}

// openTrace appends, so that one log can cover several attempts.
func (c *command) openTrace() error {
	switch {
	case c.tracePath == "" || c.trace != nil:
		return nil
	case c.tracePath == "-":
		c.trace = c.stderr
		return nil
	}
	if info, err := os.Stat(c.tracePath); err == nil && outfile.IsAmong(info, c.inputs()) {
		return fmt.Errorf("%s is also an input: trace to another file", c.tracePath)
	}
	f, err := os.OpenFile(c.tracePath, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write the trace %s: %w: choose another place", c.tracePath, errors.Unwrap(err))
	}
	c.trace = f
	c.later(func() { _ = f.Close() })
	return nil
}

// stdoutWriter explains a closed pipe or a full disk behind standard output.
type stdoutWriter struct{ io.Writer }

func (w stdoutWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if cause := errors.Unwrap(err); cause != nil {
		err = fmt.Errorf("cannot write to standard output: %w: check what it leads to", cause)
	}
	return n, err
}
