package tui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"rbglab/internal/base/textio"
	"rbglab/internal/lab/assess"
	"rbglab/internal/report"
)

// entropyScreen shows how much of a sample is random, and the figures that a laser is aligned by.
type entropyScreen struct {
	*panel
	knob int // the chosen one of the simulator's
}

func (*entropyScreen) title() string { return "Entropy" }

func (e *entropyScreen) keys() []binding {
	return append(e.knobKeys(),
		onKey("i", "explain", "the entropy assessment in full: every estimate, what binds, and its limits", func() {
			e.open(&page{shell: e.shell, title: "Entropy", text: e.details})
		}),
		onKey("w", "report", "write a report of the entropy, the spectrum and the autocorrelation", e.write),
	)
}

// lsbs returns the low bits taken from each sample, or 0 if the source's bits are finished or hashed.
func (e *entropyScreen) lsbs() int {
	if d := e.state.Signal.Origin.Device; d == nil || d.FinishedBits {
		return 0
	}
	return e.state.Signal.Settings.LSBs
}

func (e *entropyScreen) write() {
	signal := e.state.Signal
	a := signal.Assessment
	if a.Entropy == nil {
		e.notify(warn, "there is no assessment yet: wait for samples")
		return
	}
	r := assess.EntropyResult{Time: a.Time, Origin: signal.Origin, Entropy: *signal.EntropyNow(),
		Dynamics: *a.Dynamics, Delivered: signal.SampleRate}
	if !signal.Origin.Device.FinishedBits {
		r.Origin.Extractor = &signal.Settings
	}
	saveReport(e.panel, "entropy.html", r, report.OfEntropy, nil)
}

func (e *entropyScreen) view(width, height int) []string {
	const lowestPanes, roomForPlots, roomForCaveat, widestBars = 5, 70, 30, 70
	signal := e.state.Signal
	head := append([]string{e.headline(width)}, e.knobLine(width)...)
	if signal.Err != nil {
		return slices.Concat(head, []string{""}, paragraph(bad, screenWords.Explain(signal.Err), width, height-3))
	}
	footHeight := clamp(height-len(head)-16, 1, 4)
	if height >= roomForCaveat {
		footHeight = 6
	}
	foot := fitHeight(e.remarks(width, footHeight), footHeight)
	room := height - len(head) - len(foot)
	if room < lowestPanes {
		return append(head, foot...)
	}
	if width < roomForPlots {
		return slices.Concat(head, estimateBars(signal.EntropyNow(), e.lsbs(), width, room), foot)
	}
	left := min(width*11/20, widestBars)
	plots := append(spectrumPane(signal.Assessment.Dynamics, width-left, room/2),
		autocorrelationPane(signal.Assessment.Dynamics, width-left, room-room/2)...)
	return slices.Concat(head, beside(estimateBars(signal.EntropyNow(), e.lsbs(), left, room), plots), foot)
}

// headline has the assessment, and how many samples it rests on.
func (e *entropyScreen) headline(width int) string {
	signal := e.state.Signal
	entropy := signal.Assessment.Entropy
	if entropy == nil {
		text := fmt.Sprintf("Waiting for samples: %d of at least %d", signal.Samples, assess.MinSamples)
		if signal.Samples >= assess.MinSamples {
			text = "Assessing…"
		} else if signal.Ended {
			text = fmt.Sprintf("%s are too few: the assessment needs %d.", textio.Count(signal.Samples, "sample"),
				assess.MinSamples)
		}
		return " " + text
	}
	basis := "on " + textio.Count(entropy.Samples, "sample")
	if entropy.Samples < assess.StandardSamples {
		basis = warn.render("on only " + textio.Count(entropy.Samples, "sample"))
	}
	if signal.Frozen {
		basis = alert.render("FROZEN") + " " + basis
	}
	return justify(" "+strong.render(report.AssessedAmount(*entropy))+" by SP 800-90B", basis+" ", width)
}

func (e *entropyScreen) remarks(width, most int) []string {
	a := e.state.Signal.Assessment
	if a.Err != nil {
		return paragraph(bad, screenWords.Explain(a.Err), width, most)
	}
	if a.Entropy == nil {
		return nil
	}
	lead := strings.Join(report.OutputFindings(*e.state.Signal.EntropyNow(), screenWords), " ")
	lead = cmp.Or(lead, "Assessing the output…")
	if a.Entropy.FinishedBits {
		lead = report.EntropyNotes(*a.Entropy)[0] // that whitening hides what a source lacks
	}
	lines := paragraph(plain, lead, width, most)
	lines = append(lines, paragraph(faint, report.Binding(*a.Entropy, screenWords), width, most-len(lines))...)
	if caveat := labelled(" ", faint, report.EntropyCaveat, width); len(lines)+len(caveat) <= most {
		lines = append(lines, caveat...)
	}
	return lines
}

func (e *entropyScreen) details(width, _ int) []string {
	a := e.state.Signal.Assessment
	if a.Entropy == nil {
		return []string{e.headline(width)}
	}
	entropy := *e.state.Signal.EntropyNow()
	texts := []string{report.EntropyLine(entropy) + ".", report.Binding(entropy, screenWords)}
	if entropy.Prediction != nil {
		texts = append(texts, report.Predicted(*entropy.Prediction))
	}
	texts = append(texts, report.OutputFindings(entropy, screenWords)...)
	texts = append(texts, report.EntropyCaveat,
		"Bandwidth: "+report.Bandwidths(*a.Dynamics)+". Delay signature: "+report.DelaySignature(*a.Dynamics)+".")
	var lines []string
	for _, text := range append(texts, report.EntropyNotes(entropy)...) {
		lines = append(append(lines, labelled(" ", plain, text, width)...), "")
	}
	for _, estimate := range entropy.Estimates {
		name := fmt.Sprintf(" %s, %s", report.EstimatorTitle(estimate.Estimator), estimate.Track)
		lines = append(lines, pad(name, 30)+fmt.Sprintf("%7.4f", entropy.PerSample(estimate)))
	}
	return lines
}
