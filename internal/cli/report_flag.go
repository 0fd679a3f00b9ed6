package cli

import (
	"cmp"
	"io"

	"rbglab/internal/outfile"
	"rbglab/internal/report"
)

// reportFlag is --report, which may be given once for each format.
type reportFlag struct {
	paths   []string
	writers []func(report.Report) error
}

func (r *reportFlag) define(c *command) {
	c.Flags().StringArrayVar(&r.paths, "report", nil, "write a report to `FILE`: .json, .csv, .md, .tex, .html or .txt; may be repeated")
	c.forceFlag()
}

func (r *reportFlag) create(c *command) error {
	for _, path := range r.paths {
		write, err := report.Format(path)
		if err != nil {
			return err
		}
		out, err := c.create("--report", path, outfile.Options{})
		if err != nil {
			return err
		}
		r.writers = append(r.writers, func(laidOut report.Report) error {
			return out.fill(func(w io.Writer) error { return write(laidOut, w) })
		})
	}
	return nil
}

// publish writes a report to every place asked for, even if one fails: the run may have taken hours.
func (r *reportFlag) publish(c *command, laidOut report.Report, more ...any) (err error) {
	for _, write := range r.writers {
		err = cmp.Or(err, write(laidOut))
	}
	if c.json {
		return cmp.Or(err, report.JSON(c.results(), append(more, laidOut.Document())...))
	}
	return cmp.Or(err, laidOut.Text(c.results(), terminalWidth(c.stdout)))
}
