package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rbglab/internal/base/outfile"
	"rbglab/internal/report"
)

// reportFlag is --report, which may be given once for each format, with the flags for its plots.
type reportFlag struct {
	paths      []string
	plot       string
	plotFolder string
	writers    []func(report.Report) error
}

func (r *reportFlag) define(c *command) {
	c.Flags().StringArrayVar(&r.paths, "report", nil,
		"write a report to `FILE`: .json, .csv, .md, .tex, .html or .txt, or one plot as .svg or .pdf; may be repeated")
	c.Flags().StringVar(&r.plot, "plot", "", "the `NAME` of the plot for an .svg or .pdf report (default: the first)")
	c.choices("plot", report.PlotNames()...)
	c.Flags().StringVar(&r.plotFolder, "plots", "", "write every plot to `FOLDER`, as SVG, PDF and the CSV of its numbers")
	c.forceFlag()
}

// create checks and starts the outputs before the work, so that a mistake costs no time.
func (r *reportFlag) create(c *command) error {
	if c.given("plot") {
		if err := r.checkPlot(); err != nil {
			return err
		}
	}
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
			return out.fill(func(w io.Writer) error { return write(laidOut.WithPlot(r.plot), w) })
		})
	}
	if c.given("plots") {
		if err := r.checkPlotFolder(c); err != nil {
			return err
		}
		r.writers = append(r.writers, func(laidOut report.Report) error { return r.writePlots(c, laidOut) })
	}
	return nil
}

func (r *reportFlag) checkPlot() error {
	if !slices.Contains(report.PlotNames(), r.plot) {
		return fmt.Errorf("--plot %q is unknown: use one of %s", r.plot, strings.Join(report.PlotNames(), ", "))
	}
	if !slices.ContainsFunc(r.paths, report.IsPicture) {
		return fmt.Errorf("--plot needs a file to draw in: add --report %[1]s.svg or --report %[1]s.pdf", r.plot)
	}
	return nil
}

// checkPlotFolder tries the first file, since the work has yet to tell which plots there are.
func (r *reportFlag) checkPlotFolder(c *command) error {
	if r.plotFolder == "" || r.plotFolder == "-" {
		return errors.New("--plots writes several files: name a folder for them")
	}
	entries, _ := os.ReadDir(r.plotFolder) // creating a file in it gives the better error
	holdsPlots := slices.ContainsFunc(entries, func(e os.DirEntry) bool { return report.IsPlotFile(e.Name()) })
	if holdsPlots && !c.force {
		return fmt.Errorf("%s holds plots already: name another folder, or add --force to replace them", r.plotFolder)
	}
	probe, err := outfile.Create(filepath.Join(r.plotFolder, report.PlotNames()[0]+".svg"), outfile.Options{Force: true})
	if err == nil {
		probe.Discard()
	}
	return err
}

func (r *reportFlag) writePlots(c *command, laidOut report.Report) error {
	for _, file := range laidOut.PlotFiles() {
		out, err := c.create("--plots", filepath.Join(r.plotFolder, file.Name), outfile.Options{})
		if err != nil {
			return err
		}
		if err := out.fill(file.Write); err != nil {
			return err
		}
	}
	return nil
}

// publish writes a report to every place asked for, even if one fails: the run
// may have taken hours. It returns the first error.
func (r *reportFlag) publish(c *command, laidOut report.Report, more ...any) error {
	var first error
	for _, write := range r.writers {
		first = cmp.Or(first, write(laidOut))
	}
	r.noteOtherPlots(c, laidOut)
	if c.json {
		return cmp.Or(first, report.JSON(c.results(), append(more, laidOut.Document())...))
	}
	return cmp.Or(first, laidOut.Text(c.results(), terminalWidth(c.stdout)))
}

// noteOtherPlots tells a user who got one plot without choosing it that there are more.
func (r *reportFlag) noteOtherPlots(c *command, laidOut report.Report) {
	picture := slices.IndexFunc(r.paths, report.IsPicture)
	if picture < 0 || r.plot != "" || r.plotFolder != "" {
		return
	}
	if plots := laidOut.Plots(); len(plots) > 1 {
		c.status.say(fmt.Sprintf("note: %s shows the plot %s. --plot chooses another (%s), "+
			"and --plots FOLDER writes them all, with their numbers",
			r.paths[picture], plots[0], strings.Join(plots[1:], ", ")))
	}
}
