package report

import (
	"fmt"
	"math"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/lab"
	"rbglab/sp80022/wholerun"
)

// wholeRunFigures are those that papers on physical generators print of their bits.
func wholeRunFigures(w *lab.WholeRun) []figure {
	if w == nil || len(w.Growth) < 2 {
		return nil
	}
	return []figure{
		growthFigure("bias", "Bias against the length of the original", "|share of ones - 1/2|", w.Growth, 0.5,
			func(s wholerun.Stage) float64 { return s.Bias }),
		growthFigure("lag1", "Lag-1 correlation against the original's length", "|correlation at lag 1|", w.Growth, 1,
			func(s wholerun.Stage) float64 { return s.Lag1 }),
		bitAutocorrelationFigure(w.Result),
		bitmapFigure(w.FirstBits),
	}
}

// growthFigure plots a value whose standard deviation is unit/√N for a perfect source.
func growthFigure(
	name, title, label string, stages []wholerun.Stage, unit float64, value func(wholerun.Stage) float64,
) figure {
	measured := series{name: "measured", style: solidLine, ink: blue}
	limit := series{name: "3 sigma of a perfect source", style: dashedLine, ink: black}
	highest := 0.0
	for _, s := range stages {
		n, size := float64(s.Bits), math.Abs(value(s))
		limit.add(n, 3*unit/math.Sqrt(n))
		highest = max(highest, size, 3*unit/math.Sqrt(n))
		if size == 0 { // which a logarithmic axis lacks
			size = math.NaN()
		}
		measured.add(n, size)
	}
	last := len(stages) - 1
	return figure{
		name:   name,
		title:  title,
		x:      decades("N (bits)", limit.x[0], limit.x[last]),
		y:      decades(label, limit.y[last]/300, 1.5*highest),
		series: []series{measured, limit},
	}
}

// decades is a logarithmic axis with a label at each power of ten.
func decades(label string, from, to float64) axis {
	a := axis{label: label, log: true, from: from, to: to}
	for power := int(math.Floor(math.Log10(from))); math.Pow10(power) <= to; power++ {
		text := fmt.Sprint("1e", power)
		if power >= 0 && power <= 4 && from <= 1 {
			text = fmt.Sprint(math.Pow10(power))
		}
		for digit := 1.0; digit < 10; digit++ {
			at := digit * math.Pow10(power)
			if from <= at && at <= to {
				a.ticks = append(a.ticks, tick{at, text})
			}
			text = ""
		}
	}
	return a
}

func bitAutocorrelationFigure(r wholerun.Result) figure {
	measured := series{name: "strongest lags", style: circles, ink: blue}
	reach := r.Band
	for _, lag := range r.Lags {
		measured.add(float64(lag.Lag), lag.Sigma)
		reach = max(reach, math.Abs(lag.Sigma))
	}
	longest := float64(r.LastLag)
	band := series{
		name: "99% band for all lags", style: dashedLine, ink: black,
		x: []float64{1, longest, 1, 1, longest}, y: []float64{r.Band, r.Band, math.NaN(), -r.Band, -r.Band},
	}
	label := fmt.Sprintf("correlation / sigma (%.2g)", 1/math.Sqrt(float64(r.Bits)))
	return figure{
		name:   "bit-autocorrelation",
		title:  "Autocorrelation of the original bits",
		x:      decades("lag (bits)", 0.9, 1.1*longest),
		y:      axis{label: label, from: -1.1 * reach, to: 1.1 * reach},
		series: []series{measured, band},
	}
}

// bitmapFigure has rows that nearly every width of a sample divides, so that a bad bit makes stripes.
func bitmapFigure(packed []byte) figure {
	const columns, mostRows = 240, 160
	rows := min(8*len(packed)/columns, mostRows)
	ones := series{name: "one", style: pixels, ink: black}
	for i := range rows * columns {
		if bitpack.Bit(packed, i) == 1 {
			ones.add(float64(i%columns), float64(i/columns))
		}
	}
	return figure{
		name:   "bitmap",
		title:  "The first original bits, with ones in black",
		x:      axis{label: "bit in its row", from: 0, to: columns},
		y:      axis{label: "row", from: 0, to: mostRows},
		series: []series{ones},
	}
}
