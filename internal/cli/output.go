package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/outfile"
	"rbglab/internal/base/textio"
	"rbglab/internal/runs"
)

// outputs keeps a command from writing over an input, or two things to one place.
type outputs struct {
	streams
	inputs func() []string
	json   bool
	force  bool

	stdoutUse string   // the flag that took standard output for its data
	claimed   []string // paths
	drafts    []*outfile.File
}

func (o *outputs) discardDrafts() {
	for _, f := range o.drafts {
		f.Discard()
	}
}

// output is a file in the making, or a stream: standard output, a pipe or a device.
type output struct {
	io.Writer
	name string
	file *outfile.File // nil for a stream, which stays open until the command ends
}

func (o output) commit() error {
	if o.file == nil {
		_, err := o.Write(nil) // the reader of a named pipe waits even for an empty output
		return err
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
func (o *outputs) create(flag, path string, options outfile.Options) (output, error) {
	if path == "" {
		return output{}, fmt.Errorf("no output is named: add %s FILE", flag)
	}
	if isStdout(path) {
		return o.takeStdout(flag)
	}
	if err := o.claim(path); err != nil {
		return output{}, err
	}
	if err := runs.CheckOutput(path); err != nil {
		return output{}, err
	}
	options.Force = o.force
	options.Inputs = o.inputs()
	f, err := outfile.Create(path, options)
	if err != nil {
		return output{}, err
	}
	o.drafts = append(o.drafts, f)
	out := output{Writer: f, name: textio.Printable(path)}
	if !outfile.IsStream(path) {
		out.file = f
	}
	return out, nil
}

func (o *outputs) claim(path string) error {
	if file := o.stdoutFile(); file != nil && outfile.IsAmong(file, []string{path}) {
		return fmt.Errorf("%s is also standard output: write to another file", path)
	}
	for _, other := range o.claimed {
		switch {
		case outfile.IsStream(path):
		case other == path:
			return fmt.Errorf("%s is named for two outputs: give each its own", path)
		case outfile.AreOneFile(other, path):
			return fmt.Errorf("%s and %s are one file, named for two outputs: give each its own", other, path)
		}
	}
	o.claimed = append(o.claimed, path)
	return nil
}

func isStdout(path string) bool {
	return slices.Contains([]string{"-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"}, path)
}

// stdoutFile returns the regular file that standard output leads to, or nil.
func (o *outputs) stdoutFile() fs.FileInfo {
	f, ok := o.stdout.(*os.File)
	if !ok {
		return nil
	}
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	return info
}

// takeStdout gives standard output to a flag's data, which moves the report to standard error.
func (o *outputs) takeStdout(flag string) (output, error) {
	if o.json {
		o.stdoutUse = "--json"
	}
	if o.stdoutUse != "" {
		return output{}, fmt.Errorf("%s and %s both need standard output: give %[2]s a file", o.stdoutUse, flag)
	}
	if file := o.stdoutFile(); file != nil && outfile.IsAmong(file, o.inputs()) {
		return output{}, errors.New("standard output is also an input: write to another file")
	}
	o.stdoutUse = flag
	return output{Writer: stdoutWriter{o.stdout}, name: "standard output"}, nil
}

// createBinary is create for the -o of a command whose output is not text.
func (c *command) createBinary(path string, options outfile.Options) (output, error) {
	if isStdout(path) && isTerminal(c.stdout) || path == "/dev/tty" {
		return output{}, errors.New("raw bits would garble the terminal: give -o a file, or pipe them on")
	}
	out, err := c.create("-o", path, options)
	if out.file == nil {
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
	if err := c.claim(c.tracePath); err != nil {
		return err
	}
	f, err := os.OpenFile(c.tracePath, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write the trace %s: %w: choose another place", c.tracePath, outfile.Cause(err))
	}
	c.trace = f
	c.onExit(func() { _ = f.Close() })
	return nil
}

// stdoutWriter explains a closed pipe or a full disk behind standard output.
type stdoutWriter struct{ io.Writer }

func (w stdoutWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if errors.Unwrap(err) != nil {
		err = fmt.Errorf("cannot write to standard output: %w: check what it leads to", outfile.Cause(err))
	}
	return n, err
}
