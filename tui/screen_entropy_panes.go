package tui

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"rbglab/extractor/sp80090b"
	"rbglab/internal/lab/assess"
	"rbglab/internal/report"
)

type entropyBar struct {
	name  string
	bits  float64
	look  style
	binds bool
}

// barsOf gives each estimator one bar, that of its lower track, unless both tracks are wanted.
func barsOf(e *assess.Entropy, bothTracks bool) []entropyBar {
	var bars []entropyBar
	places := map[sp80090b.Estimator]int{}
	for _, estimate := range e.Estimates {
		bar := entropyBar{report.EstimatorTitle(estimate.Estimator), e.PerSample(estimate), blue, estimate == e.Binding}
		if estimate.Track == sp80090b.Bitstring {
			bar.name += "*"
		}
		place, seen := places[estimate.Estimator]
		switch {
		case bothTracks || !seen:
			places[estimate.Estimator] = len(bars)
			bars = append(bars, bar)
		case bar.bits < bars[place].bits || bar.binds:
			bars[place] = bar
		}
	}
	return bars
}

// estimateBars draws the estimates, with a line through them at the LSBs taken unless that is 0.
func estimateBars(e *assess.Entropy, lsbs, width, height int) []string {
	const title, nameWidth, figureWidth = "Min-entropy estimates, bits a sample", 18, 6
	if e == nil {
		return box(title, "", nil, width, height)
	}
	var ours []entropyBar
	if e.Prediction != nil {
		ours = append(ours, entropyBar{name: "Our predictor", bits: e.Prediction.MinEntropy, look: violet})
	}
	if e.Output != nil && !e.FinishedBits {
		ours = append(ours, entropyBar{name: "Output holds", bits: e.Holds, look: violet})
	}
	if lsbs > 0 {
		ours = append(ours, entropyBar{name: "LSBs taken", bits: float64(lsbs), look: orange})
	}
	room := max(height-2-len(ours), 1)
	bars := barsOf(e, room > len(e.Estimates))
	if len(bars) > room {
		slices.SortStableFunc(bars, func(a, b entropyBar) int { return cmp.Compare(a.bits, b.bits) })
		bars = bars[:room]
	}
	bars = append(bars, ours...)
	top := float64(e.Bits)
	for _, bar := range bars {
		top = max(top, math.Ceil(bar.bits))
	}
	margin := 1 + nameWidth + figureWidth
	length := width - 3 - margin
	cellsFor := func(bits float64) int { return int(math.Round(bits / top * float64(length))) }
	var lines []string
	for _, bar := range bars {
		var line styledLine
		for x := range length {
			switch {
			case x == cellsFor(float64(lsbs))-1:
				line.add(orange, "┃")
			case x < cellsFor(bar.bits):
				line.add(bar.look, "▆")
			default:
				line.add(faint, " ")
			}
		}
		label := pad(bar.name, nameWidth) + fmt.Sprintf("%5.2f ", bar.bits)
		if bar.binds {
			label = strong.render(label)
		}
		lines = append(lines, cursorMark(bar.binds)+label+line.String())
	}
	lines = append(lines, axis("0", "", fmt.Sprint(top), margin, width-3))
	if height-2 > len(lines) {
		lines = append(lines, faint.render(" ▸ the lowest  * on the codes' bits"))
	}
	return box(title, faint.render("none of them is a lower bound"), lines, width, height)
}

const plotLabelWidth = 5

// spectrumPane draws the power in decibels below its peak.
func spectrumPane(d *assess.Dynamics, width, height int) []string {
	const title, shallowest, deepest = "Spectrum, dB", -10, -60
	if d == nil || len(d.Spectrum.Density) == 0 || slices.Max(d.Spectrum.Density) == 0 {
		return box(title, "", nil, width, height)
	}
	p := plot{look: blue, top: "0"}
	peak := slices.Max(d.Spectrum.Density)
	for _, power := range d.Spectrum.Density {
		p.values = append(p.values, 10*math.Log10(power/peak))
	}
	p.lowest = min(max(10*math.Floor(slices.Min(p.values)/10), deepest), shallowest)
	p.bottom = fmt.Sprint(p.lowest)
	middle := "0.25"
	end := "0.5 cycles/sample"
	note := fmt.Sprintf("bandwidth %.3g, effective %.3g", d.Bandwidth, d.EffectiveBandwidth)
	if d.SampleRate > 0 {
		middle = report.Quantity(d.SampleRate/4, "Hz")
		end = report.Quantity(d.SampleRate/2, "Hz")
		note = "BW " + report.Bandwidths(*d)
	}
	lines := append(p.draw(plotLabelWidth, width-2, height-3), axis("0", middle, end, plotLabelWidth, width-2))
	return box(title, note, lines, width, height)
}

// autocorrelationPane shows the delay signature and its next two echoes, or else the first lags.
func autocorrelationPane(d *assess.Dynamics, width, height int) []string {
	const title = "Autocorrelation"
	if d == nil || len(d.Autocorrelation) < 2 {
		return box(title, "", nil, width, height)
	}
	lagText := func(lag int) string {
		if d.SampleRate == 0 {
			return fmt.Sprint("lag ", lag)
		}
		return report.Quantity(float64(lag)/d.SampleRate, "s")
	}
	lags := 2 * (width - 2 - plotLabelWidth) // one to a dot
	note := "no delay signature"
	if d.DelaySamples != nil {
		lags = max(lags, *d.DelaySamples*7/2)
		note = fmt.Sprintf("echo of %.2f at %s", *d.DelayCorrelation, lagText(*d.DelaySamples))
	}
	lags = min(lags, len(d.Autocorrelation))
	p := plot{look: violet, values: d.Autocorrelation[:lags], highest: 1, top: "1"}
	p.lowest = min(math.Floor(10*slices.Min(p.values))/10, 0)
	p.bottom = fmt.Sprintf("%.1f", p.lowest)
	lines := append(p.draw(plotLabelWidth, width-2, height-3),
		axis("0", lagText(lags/2), lagText(lags), plotLabelWidth, width-2))
	return box(title, note, lines, width, height)
}
