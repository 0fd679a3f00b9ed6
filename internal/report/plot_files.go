package report

import (
	"io"
	"path/filepath"
	"slices"
	"strings"

	"rbglab/internal/advice"
)

// plotSetting chooses the plot for a file that holds only one.
const plotSetting advice.Setting = "plot"

// plotFormats are the forms of a plot on its own.
var plotFormats = map[string]func(figure, io.Writer) error{".svg": figure.svg, ".pdf": figure.pdf, ".csv": figure.csv}

// PlotNames lists the plots that a report may have.
func PlotNames() []string { return slices.Clone(plotNames) }

// IsPicture reports whether a report of that name is one plot on its own.
func IsPicture(path string) bool {
	extension := strings.ToLower(filepath.Ext(path))
	return extension == ".svg" || extension == ".pdf"
}

// Plots names the report's plots. The first is the one that an .svg or a .pdf shows.
func (r Report) Plots() (names []string) {
	for _, f := range r.figures() {
		names = append(names, f.name)
	}
	return names
}

// WithPlot returns the report with another plot for an .svg or a .pdf to show.
func (r Report) WithPlot(name string) Report {
	r.chosenPlot = name
	return r
}

// onePlot returns the writer of a report's chosen plot.
func onePlot(write func(figure, io.Writer) error) func(Report, io.Writer) error {
	return func(r Report, w io.Writer) error {
		for _, f := range r.figures() {
			if r.chosenPlot == "" || r.chosenPlot == f.name {
				return write(f, w)
			}
		}
		return advice.Errorf("this report has no such plot as %v", plotSetting.To(r.chosenPlot)).
			Try("choose from %s", strings.Join(r.Plots(), ", "))
	}
}

// PlotFile is one form of one plot.
type PlotFile struct {
	Name  string // such as spectrum.pdf
	Write func(io.Writer) error
}

// PlotFiles returns every plot as SVG, as PDF, and as the CSV of its numbers.
func (r Report) PlotFiles() (files []PlotFile) {
	for _, f := range r.figures() {
		for extension, write := range plotFormats {
			files = append(files, PlotFile{f.name + extension, func(w io.Writer) error { return write(f, w) }})
		}
	}
	return files
}

// IsPlotFile reports whether PlotFiles may give that name.
func IsPlotFile(name string) bool {
	extension := filepath.Ext(name)
	return plotFormats[extension] != nil && slices.Contains(plotNames, strings.TrimSuffix(name, extension))
}
