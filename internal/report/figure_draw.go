package report

import (
	"image"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A figure is as wide as one column of a journal, so that it is printed as it is.
const (
	figureWidth  = 86 * vg.Millimeter
	figureHeight = 62 * vg.Millimeter
	fontSize     = 8 // points, like the rest
	lineWidth    = 0.6
	margin       = 3
)

func (f figure) svg(w io.Writer) error {
	canvas := vgsvg.New(figureWidth, figureHeight)
	f.draw(draw.New(canvas))
	_, err := canvas.WriteTo(w)
	return err
}

func (f figure) pdf(w io.Writer) error {
	canvas := vgpdf.New(figureWidth, figureHeight)
	f.draw(draw.New(westernCanvas{canvas}))
	_, err := canvas.WriteTo(w)
	return err
}

// westernCanvas writes text in the encoding that vgpdf gives its fonts.
type westernCanvas struct{ *vgpdf.Canvas }

func (c westernCanvas) FillString(face font.Face, at vg.Point, s string) {
	encoded, _ := encoding.ReplaceUnsupported(charmap.Windows1252.NewEncoder()).String(s)
	c.Canvas.FillString(face, at, encoded)
}

func (f figure) draw(c draw.Canvas) {
	p := plot.New()
	for _, s := range f.series {
		p.Add(s)
	}
	f.x.apply(&p.X)
	f.y.apply(&p.Y)
	if f.y.log {
		p.Y.Scale = logBesideLabel{}
	}
	c = draw.Crop(c, margin, -2*margin, margin, -margin)
	p.Draw(f.drawLegend(c, p.X.Label.TextStyle))
}

func (a axis) apply(to *plot.Axis) {
	to.Label.Text = a.label
	for _, f := range []*font.Font{&to.Label.TextStyle.Font, &to.Tick.Label.Font} {
		f.Variant = "Sans"
		f.Size = fontSize
	}
	to.Label.Padding = margin
	to.Padding = margin
	to.Tick.Length = margin
	if a.from != a.to {
		to.Min, to.Max = a.from, a.to
	}
	to.Tick.Marker = plot.TickerFunc(roundTicks)
	if a.log {
		to.Scale = plot.LogScale{}
		to.Tick.Marker = plot.LogTicks{Prec: -1}
	}
	if a.slots != nil {
		to.Scale = a.slots
		to.Label.Text = ""
		to.Tick.Label.Rotation = math.Pi / 2
		to.Tick.Label.XAlign, to.Tick.Label.YAlign = text.XRight, text.YCenter
	}
	if a.ticks != nil {
		var ticks plot.ConstantTicks
		for _, t := range a.ticks {
			ticks = append(ticks, plot.Tick{Value: t.at, Label: t.label})
		}
		to.Tick.Marker = ticks
	}
}

// logBesideLabel is a vertical logarithmic scale. The library keeps room for the label around
// the mean of the two ends, which on such a scale lies near the top and costs a fifth of the height.
type logBesideLabel struct{}

// Normalize makes it a plot.Normalizer.
func (logBesideLabel) Normalize(lowest, highest, y float64) float64 {
	if y == 0.5*(highest+lowest) {
		return 0.5
	}
	return plot.LogScale{}.Normalize(lowest, highest, y)
}

// Normalize makes slots a plot.Normalizer.
func (s slots) Normalize(_, _, x float64) float64 {
	after, _ := slices.BinarySearch(s, x)
	i := min(max(after, 1), len(s)-1) - 1
	return (float64(i) + (x-s[i])/(s[i+1]-s[i])) / float64(len(s)-1)
}

// roundTicks marks three to seven multiples of 1, 2 or 5 times a power of ten.
// The library's own choose steps such as 0.3 and 90.
func roundTicks(lowest, highest float64) (ticks []plot.Tick) {
	least := (highest - lowest) / 6.5
	step := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= least {
			step *= factor
			break
		}
	}
	const slack = 1e-9 // keeps a tick at an end of the axis
	for i := int(math.Ceil(lowest/step - slack)); float64(i) <= highest/step+slack; i++ {
		at := float64(i) * step
		ticks = append(ticks, plot.Tick{Value: min(max(at, lowest), highest), Label: strconv.FormatFloat(at, 'g', 6, 64)})
	}
	return ticks
}

// drawLegend fills lines above the plot, where they hide no data, and returns the room that is left.
func (f figure) drawLegend(c draw.Canvas, words text.Style) draw.Canvas {
	const sampleWidth, lineHeight = 10, 1.4 * fontSize
	words.XAlign, words.YAlign = text.XLeft, text.YCenter
	at := vg.Point{X: c.Max.X, Y: c.Max.Y + lineHeight/2}
	place := func(width vg.Length) vg.Point {
		if at.X+width > c.Max.X {
			at = vg.Point{X: c.Min.X, Y: at.Y - lineHeight}
		}
		start := at
		at.X += width + 2*margin
		return start
	}
	for _, s := range f.series {
		if len(f.series) > 1 && len(s.x) > 0 {
			start := place(sampleWidth + margin + words.Width(s.name))
			s.drawSample(c, start, sampleWidth)
			c.FillText(words, start.Add(vg.Point{X: sampleWidth + margin}), s.name)
		}
	}
	if f.simulated {
		const label = "(simulated)"
		c.FillText(words, place(words.Width(label)), label)
	}
	c.Max.Y = at.Y - lineHeight/2 - margin
	return c
}

// DataRange makes a series a plot.DataRanger.
func (s series) DataRange() (left, right, bottom, top float64) {
	left, bottom = math.Inf(1), math.Inf(1)
	right, top = math.Inf(-1), math.Inf(-1)
	for i := range s.x {
		if !math.IsNaN(s.y[i]) {
			x0, x1, y0, y1 := s.extent(i)
			left, right = min(left, x0), max(right, x1)
			bottom, top = min(bottom, y0), max(top, y1)
		}
	}
	return left, right, bottom, top
}

// extent is the rectangle that a point covers, in the axes' units.
func (s series) extent(i int) (left, right, bottom, top float64) {
	x, y := s.x[i], s.y[i]
	switch s.style {
	case verticalBars:
		return x - s.width/2, x + s.width/2, 0, y
	case horizontalBars:
		return 0, x, y - s.width/2, y + s.width/2
	}
	return x, x, y, y
}

// Plot makes a series a plot.Plotter.
func (s series) Plot(c draw.Canvas, p *plot.Plot) {
	if s.style == pixels {
		s.drawPixels(c, p)
		return
	}
	toX, toY := p.Transforms(&c)
	var line []vg.Point
	endLine := func() {
		c.StrokeLines(s.lineStyle(), c.ClipLinesXY(thinned(line))...)
		line = nil
	}
	for i := range s.x {
		if math.IsNaN(s.y[i]) {
			endLine()
			continue
		}
		left, right, bottom, top := s.extent(i)
		corner := vg.Point{X: toX(left), Y: toY(bottom)}
		switch s.style {
		case solidLine, dashedLine:
			line = append(line, corner)
		case verticalBars, horizontalBars:
			s.drawBox(c, corner, vg.Point{X: toX(right), Y: toY(top)})
		default:
			s.drawMark(c, corner)
		}
	}
	endLine()
}

// drawPixels fills the plot, whose axes start at 0, with one image. That is enlarged, because viewers blur a small one.
func (s series) drawPixels(c draw.Canvas, p *plot.Plot) {
	const zoom = 4
	bounds := image.Rect(0, 0, zoom*int(p.X.Max), zoom*int(p.Y.Max))
	picture := image.NewPaletted(bounds, color.Palette{color.White, s.ink})
	for i := range s.x {
		left, top := zoom*int(s.x[i]), zoom*int(p.Y.Max-1-s.y[i])
		for dot := range zoom * zoom {
			picture.SetColorIndex(left+dot%zoom, top+dot/zoom, 1)
		}
	}
	c.DrawImage(c.Rectangle, picture)
}

func (s series) drawSample(c draw.Canvas, left vg.Point, width vg.Length) {
	switch s.style {
	case solidLine, dashedLine:
		c.StrokeLine2(s.lineStyle(), left.X, left.Y, left.X+width, left.Y)
	case verticalBars, horizontalBars:
		s.drawBox(c, left.Add(vg.Point{Y: -2}), left.Add(vg.Point{X: width, Y: 2}))
	default:
		s.drawMark(c, left.Add(vg.Point{X: width / 2}))
	}
}

func (s series) lineStyle() draw.LineStyle {
	line := draw.LineStyle{Color: s.ink, Width: lineWidth}
	if s.style == dashedLine {
		line.Dashes = []vg.Length{3, 1.5}
	}
	return line
}

func (s series) drawBox(c draw.Canvas, from, to vg.Point) {
	if from.X == to.X || from.Y == to.Y {
		return
	}
	corners := []vg.Point{from, {X: to.X, Y: from.Y}, to, {X: from.X, Y: to.Y}}
	c.FillPolygon(s.ink, corners)
	// Without an outline, viewers show hairlines between columns that touch.
	c.StrokeLines(draw.LineStyle{Color: s.ink, Width: 0.2}, append(corners, from))
}

func (s series) drawMark(c draw.Canvas, at vg.Point) {
	mark := draw.GlyphStyle{Color: s.ink, Radius: 2.4, Shape: draw.PyramidGlyph{}}
	switch s.style {
	case circles:
		mark.Radius = 1.3
		mark.Shape = draw.CircleGlyph{}
	case squares:
		mark.Shape = draw.BoxGlyph{}
	case crosses:
		mark.Shape = draw.CrossGlyph{}
	case rings:
		mark.Radius = 4.8
		mark.Shape = draw.RingGlyph{}
	}
	c.DrawGlyphNoClip(mark, at)
}

// thinned keeps, of the points that share a quarter of a line's width, the
// first, the lowest and the highest. It looks the same, in a far smaller file.
func thinned(line []vg.Point) (kept []vg.Point) {
	for from := 0; from < len(line); {
		low, high := from, from
		to := from + 1
		for ; to < len(line) && math.Abs(float64(line[to].X-line[from].X)) < lineWidth/4; to++ {
			if line[to].Y < line[low].Y {
				low = to
			}
			if line[to].Y > line[high].Y {
				high = to
			}
		}
		for _, i := range slices.Compact([]int{from, min(low, high), max(low, high)}) {
			kept = append(kept, line[i])
		}
		from = to
	}
	return kept
}
