package report

import (
	"encoding/csv"
	"image/color"
	"io"
	"math"
)

// plotNames has the name of every figure that a report can hold, so that a
// mistyped one is refused before a run and not after it.
var plotNames = []string{
	"proportions", "pvalues", "embedded-proportions", "embedded-pvalues", "codes", "derivative", "xor", "symbols",
	"bias", "lag1", "bit-autocorrelation", "bitmap",
	"worst-proportion", "ratio", "repaired",
	"history-failing", "history-bias", "history-mean", "history-sigma", "history-clipping", "history-rate",
	"history-faults",
	"estimates", "spectrum", "autocorrelation", "autocorrelation-long",
	"map",
}

// figure is a plot as data. The picture in the page, the SVG, the PDF and the CSV all come from it.
// Its words must keep to Latin-1, which is all that the PDF's font has.
type figure struct {
	name      string // one of plotNames
	title     string // for the page; a paper has its own caption
	simulated bool   // said in every form
	x, y      axis
	series    []series
}

type axis struct {
	label    string // with the unit
	log      bool
	from, to float64 // the range, unless they are equal
	ticks    []tick  // in place of round numbers
	slots    slots   // if any, the ticks name them, upright, and the label is only for the CSV
}

// slots are the edges of stretches of an axis that are all drawn equally wide.
type slots []float64

// tick is a mark on an axis, which may have no label.
type tick struct {
	at    float64
	label string
}

// series is some points drawn alike. A y of NaN is a gap.
type series struct {
	name  string // in the CSV, and in the legend if there are several
	style style
	ink   color.Color
	x, y  []float64
	width float64 // of each bar, in its axis's units
}

type style int

const (
	solidLine style = iota
	dashedLine
	circles
	triangles
	squares
	crosses
	rings          // around another mark
	verticalBars   // from y = 0, centred on x
	horizontalBars // from x = 0, centred on y
	pixels         // squares of one unit, from x and y on
)

// Inks that colour-blind readers can tell apart.
var (
	blue     = color.RGBA{0x2b, 0x6c, 0xb0, 0xff}
	paleBlue = color.RGBA{0x9d, 0xbf, 0xe3, 0xff}
	orange   = color.RGBA{0xd9, 0x82, 0x00, 0xff}
	red      = color.RGBA{0xc1, 0x12, 0x1f, 0xff}
	black    = color.Black
)

func (s *series) add(x, y float64) {
	s.x = append(s.x, x)
	s.y = append(s.y, y)
}

// csv writes a line for each point, unrounded.
func (f figure) csv(w io.Writer) error {
	const digits = 15
	lines := [][]string{{"series", f.x.label, f.y.label}}
	for _, s := range f.series {
		for i := range s.x {
			y := significant(s.y[i], digits)
			if s.style == horizontalBars {
				y = f.y.nearestLabel(s.y[i])
			}
			lines = append(lines, []string{s.name, significant(s.x[i], digits), y})
		}
	}
	if f.simulated {
		lines[0] = append(lines[0], "simulated")
		for i := 1; i < len(lines); i++ {
			lines[i] = append(lines[i], "yes")
		}
	}
	return csv.NewWriter(w).WriteAll(lines)
}

func (a axis) nearestLabel(at float64) string {
	nearest := a.ticks[0]
	for _, t := range a.ticks {
		if math.Abs(t.at-at) < math.Abs(nearest.at-at) {
			nearest = t
		}
	}
	return nearest.label
}
