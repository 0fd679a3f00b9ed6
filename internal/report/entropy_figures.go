package report

import (
	"math"
	"slices"

	"rbglab/extractor"
	"rbglab/extractor/sp80090b"
	"rbglab/internal/lab/assess"
)

func entropyFigures(r assess.EntropyResult) []figure {
	figures := []figure{estimatesFigure(r.Entropy)}
	d := r.Dynamics
	if d.Bandwidth > 0 {
		figures = append(figures, spectrumFigure(d))
	}
	if len(d.Autocorrelation) > 1 {
		figures = append(figures, autocorrelationFigures(d)...)
	}
	return labelled(figures, r.Origin)
}

func estimatesFigure(e assess.Entropy) figure {
	const thickness = 0.38
	literal := series{name: "literal", style: horizontalBars, ink: blue, width: thickness}
	bitstring := series{name: "bitstring", style: horizontalBars, ink: paleBlue, width: thickness}
	predictor := series{name: "predictor", style: horizontalBars, ink: orange, width: thickness}
	rows := axis{label: "estimator"}
	addRow := func(label string) { rows.ticks = append(rows.ticks, tick{-float64(len(rows.ticks)), label}) }

	estimators := estimatorsOf(e)
	for _, estimator := range estimators {
		addRow(EstimatorTitle(estimator))
	}
	for _, estimate := range e.Estimates {
		row := -float64(slices.Index(estimators, estimate.Estimator))
		if estimate.Track == sp80090b.Literal {
			literal.add(e.PerSample(estimate), row+thickness/2)
		} else {
			bitstring.add(e.PerSample(estimate), row-thickness/2)
		}
	}
	widest := float64(e.Bits)
	if p := e.Prediction; p != nil {
		predictor.add(p.MinEntropy, -float64(len(rows.ticks)))
		addRow("Our predictor")
		widest = max(widest, p.MinEntropy)
	}
	rows.from, rows.to = 0.5-float64(len(rows.ticks)), 0.5

	taken := series{name: "LSBs taken", style: dashedLine, ink: black}
	output := series{name: "output's entropy", ink: red}
	if out := e.Output; out != nil && !e.FinishedBits {
		if out.Settings.Method == extractor.Toeplitz {
			taken.name = "bits taken"
		}
		for _, row := range []float64{rows.from, rows.to} {
			taken.add(out.TakenBits, row)
			output.add(out.Holds, row)
		}
		widest = max(widest, out.TakenBits)
	}
	return figure{
		name:   "estimates",
		title:  "Estimates of min-entropy",
		x:      axis{label: "min-entropy (bits a sample)", from: 0, to: widest},
		y:      rows,
		series: []series{literal, bitstring, predictor, taken, output},
	}
}

func spectrumFigure(d assess.Dynamics) figure {
	unit := "cycles a sample"
	perCycle := 1.0
	if d.SampleRate > 0 {
		scale, prefix := prefixFor(d.SampleRate / 2)
		unit = prefix + "Hz"
		perCycle = d.SampleRate / scale
	}
	power := series{name: "power", ink: blue}
	density := d.Spectrum.Density
	peak := slices.Max(density)
	for bin := 1; bin < len(density)-1; bin++ { // the end bins are half as wide, and would show as dips
		const floor = 1e-12 // an empty bin has no logarithm
		power.add(perCycle*d.Spectrum.Frequency(bin), 10*math.Log10(max(density[bin]/peak, floor)))
	}
	return figure{
		name:   "spectrum",
		title:  "Power spectrum",
		x:      axis{label: "frequency (" + unit + ")", from: 0, to: perCycle / 2},
		y:      axis{label: "power (dB from the peak)", from: min(-10, slices.Min(power.y)), to: 0},
		series: []series{power},
	}
}

// autocorrelationFigures shows the lags around the signature and, if there are more, all of them.
func autocorrelationFigures(d assess.Dynamics) []figure {
	longest := len(d.Autocorrelation) - 1
	shown := 100
	if d.DelaySamples != nil {
		shown = max(shown, *d.DelaySamples*7/2)
	}
	figures := []figure{autocorrelationFigure(d, 0, min(shown, longest))}
	if shown < longest {
		long := autocorrelationFigure(d, 1, longest)
		long.name = "autocorrelation-long"
		long.title = "Autocorrelation at every lag"
		long.x.log = true
		figures = append(figures, long)
	}
	return figures
}

func autocorrelationFigure(d assess.Dynamics, firstLag, lastLag int) figure {
	unit := "samples"
	perSample := 1.0
	if d.SampleRate > 0 {
		scale, prefix := prefixFor(float64(lastLag) / d.SampleRate)
		unit = prefix + "s"
		perSample = 1 / d.SampleRate / scale
	}
	correlation := series{name: "autocorrelation", ink: blue}
	for lag := firstLag; lag <= lastLag; lag++ {
		correlation.add(perSample*float64(lag), d.Autocorrelation[lag])
	}
	f := figure{
		name:   "autocorrelation",
		title:  "Autocorrelation",
		x:      axis{label: "lag (" + unit + ")"},
		y:      axis{label: "correlation"},
		series: []series{correlation},
	}
	if d.DelaySamples != nil {
		signature := series{name: "delay signature", style: triangles, ink: orange}
		signature.add(perSample*float64(*d.DelaySamples), *d.DelayCorrelation)
		f.series = append(f.series, signature)
	}
	return f
}
