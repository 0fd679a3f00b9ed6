package report

import (
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"rbglab/extractor"
	"rbglab/internal/lab"
	"rbglab/sp80022"
)

var (
	pale  = color.RGBA{0x9d, 0xbf, 0xe3, 0xff}
	inkOf = map[sp80022.Verdict]color.Color{
		sp80022.Pass:     blue,
		sp80022.Marginal: color.RGBA{0xd9, 0x82, 0x00, 0xff},
		sp80022.Fail:     color.RGBA{0xc1, 0x12, 0x1f, 0xff},
	}
	shapeOf = map[sp80022.Verdict]draw.GlyphDrawer{
		sp80022.Pass: draw.CircleGlyph{}, sp80022.Marginal: draw.PyramidGlyph{}, sp80022.Fail: draw.BoxGlyph{},
	}
)

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	for _, f := range []*font.Font{&p.X.Label.TextStyle.Font, &p.Y.Label.TextStyle.Font, &p.X.Tick.Label.Font, &p.Y.Tick.Label.Font, &p.Title.TextStyle.Font} {
		f.Variant, f.Size = "Sans", vg.Points(9)
	}
	p.Title.TextStyle.Font.Size, p.Title.Padding = vg.Points(11), vg.Points(6)
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(plainTicks), plot.TickerFunc(plainTicks)
	return p
}

// plainTicks are the default ones without their trailing zeros.
func plainTicks(lowest, highest float64) []plot.Tick {
	ticks := plot.DefaultTicks{}.Ticks(lowest, highest)
	for i, tick := range ticks {
		if !tick.IsMinor() {
			ticks[i].Label = strconv.FormatFloat(tick.Value, 'g', 6, 64)
		}
	}
	return ticks
}

func trialPlots(r lab.Result, columns []namedColumn) ([]*plot.Plot, error) {
	var plots []*plot.Plot
	for _, c := range columns {
		proportions, err := proportionPlot(c)
		if err != nil {
			return nil, err
		}
		plots = append(plots, proportions, pValuePlot(c))
	}
	if s := r.Signal; s != nil {
		label := ""
		if r.Origin.IsSimulated() {
			label = " (simulated)"
		}
		plots = append(plots, signalPlot("ADC codes"+label, s.Codes), signalPlot("Derivative"+label, s.Derivative), signalPlot("LSB symbols"+label, s.Symbols))
	}
	return plots, nil
}

func proportionPlot(c namedColumn) (*plot.Plot, error) {
	p := newPlot("Proportions against the threshold, "+c.name, "row", "proportion of blocks passed")
	var thresholds plotter.XYs
	points := map[sp80022.Verdict]plotter.XYs{}
	for i, row := range c.Rows {
		if row.Tested > 0 {
			thresholds = append(thresholds, plotter.XY{X: float64(i + 1), Y: row.Threshold})
			points[row.Verdict] = append(points[row.Verdict], plotter.XY{X: float64(i + 1), Y: row.Proportion})
		}
	}
	line, err := plotter.NewLine(thresholds)
	if err != nil {
		return nil, err
	}
	line.StepStyle, line.Dashes = plotter.MidStep, []vg.Length{4, 2}
	p.Add(line)
	err = scatter(p, points, 1.6)
	p.Y.Min, p.Y.Max = p.Y.Min-(1-p.Y.Min)/10, 1
	return p, err
}

func scatter(p *plot.Plot, points map[sp80022.Verdict]plotter.XYs, radius vg.Length) error {
	for verdict := sp80022.Pass; verdict <= sp80022.Fail; verdict++ {
		if len(points[verdict]) == 0 {
			continue
		}
		s, err := plotter.NewScatter(points[verdict])
		if err != nil {
			return err
		}
		s.Color, s.Shape, s.Radius = inkOf[verdict], shapeOf[verdict], radius+vg.Length(verdict-sp80022.Pass)/2
		p.Add(s)
	}
	return nil
}

func pValuePlot(c namedColumn) *plot.Plot {
	var counts [10]float64
	for _, row := range c.Rows {
		for bin, n := range row.Histogram {
			counts[bin] += float64(n)
		}
	}
	return histogram(newPlot("P-values of all rows, "+c.name, "p-value", "count"), counts[:], 0, 1)
}

func signalPlot(title string, h extractor.Histogram) *plot.Plot {
	return histogram(newPlot(title, "value", "count"), h.Regroup(max(len(h.Counts), 1)), float64(h.Min), float64(h.Max+1))
}

func histogram(p *plot.Plot, counts []float64, from, to float64) *plot.Plot {
	h := &plotter.Histogram{Width: (to - from) / float64(len(counts)), FillColor: pale, LineStyle: draw.LineStyle{Color: blue, Width: 0.4}}
	for i, n := range counts {
		left := from + float64(i)*h.Width
		h.Bins = append(h.Bins, plotter.HistogramBin{Min: left, Max: left + h.Width, Weight: n})
	}
	p.Add(h)
	return p
}

func sweepPlots(r lab.SweepResult) ([]*plot.Plot, error) {
	views := []struct {
		plot  *plot.Plot
		value func(lab.Point) float64
	}{
		{newPlot("Worst proportion (circle pass, triangle marginal, square fail)", "K", "proportion of blocks passed"), func(p lab.Point) float64 { return p.Proportion }},
		{newPlot("Embedded ratio", "K", "% of the bits"), func(p lab.Point) float64 { return 100 * p.Ratio }},
		{newPlot("Blocks left unmodified by repair", "K", "blocks"), func(p lab.Point) float64 { return float64(p.Repaired) }},
	}
	var plots []*plot.Plot
	for _, view := range views {
		points := map[sp80022.Verdict]plotter.XYs{}
		for _, p := range r.Points {
			points[p.Verdict] = append(points[p.Verdict], plotter.XY{X: float64(p.K), Y: view.value(p)})
		}
		if err := scatter(view.plot, points, 2.4); err != nil {
			return nil, err
		}
		view.plot.X.Min, view.plot.X.Max = 0.9*float64(r.K[0]), 1.1*float64(r.K[len(r.K)-1])
		view.plot.X.Scale, view.plot.X.Tick.Marker = plot.LogScale{}, spacedTicks(r.K)
		view.plot.Y.Min, view.plot.Y.Max = 0, max(view.plot.Y.Max, 1)
		plots = append(plots, view.plot)
	}
	return plots, nil
}

// spacedTicks marks every K on a logarithmic axis, and labels those that have room.
func spacedTicks(ks []int) (ticks plot.ConstantTicks) {
	const labels = 14
	room, last := math.Log(float64(ks[len(ks)-1])/float64(ks[0]))/labels, math.Inf(-1)
	for _, k := range ks {
		tick := plot.Tick{Value: float64(k)}
		if at := math.Log(tick.Value); at-last >= room {
			tick.Label, last = strconv.Itoa(k), at
		}
		ticks = append(ticks, tick)
	}
	return ticks
}
