package tui

import (
	"fmt"
	"slices"
	"strings"

	"rbglab/extractor"
	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab/assess"
	"rbglab/internal/report"
)

// signalScreen shows the source and what the extractor makes of it.
type signalScreen struct{ *panel }

func (*signalScreen) title() string { return "Signal" }

func (s *signalScreen) keys() []binding {
	var order, lsbs, method, tune string // in the footer only where there is an extractor
	if d := s.state.Signal.Origin.Device; d != nil && !d.FinishedBits {
		switch s.state.Signal.Settings.Method {
		case extractor.Derivative:
			order, lsbs = "order", "LSBs"
		case extractor.XOR:
			order, lsbs = "delay", "LSBs"
		}
		method = "method"
		tune = "tune"
	}
	freeze := "freeze"
	if s.state.Signal.Frozen {
		freeze = "thaw"
	}
	return []binding{
		{"left right", "←→", order, "the order of the derivative, or the delay of an XOR", func(key string) {
			s.adjustExtractor(direction(key), 0)
		}},
		{"up down", "↑↓", lsbs, "LSBs: how many low bits are kept", func(key string) {
			s.adjustExtractor(0, -direction(key))
		}},
		onKey("m", method, "the method: a derivative, a delayed XOR or a Toeplitz hash", s.chooseMethod),
		onKey("s", tune, "tune: test the orders and LSBs, and find the fastest setting without a fault", s.openTuning),
		onKey("f", freeze, "hold the pictures still while reading goes on", func() {
			s.bench.Freeze(!s.state.Signal.Frozen)
		}),
		onKey("i", "health", "the source's identity, link, notes and every health check", func() {
			s.open(&page{shell: s.shell, title: "Source and health", text: s.details})
		}),
		onKey("c", "", "close the source and connect again", s.reconnect),
	}
}

func (s *signalScreen) reconnect() {
	if s.state.Profile.Source.Address == standardInput {
		s.showError(errStandardInput)
		return
	}
	s.confirmStop("reconnect", s.bench.Reconnect)
}

func (s *signalScreen) view(width, height int) []string {
	if s.state.Signal.Analysis.Samples == 0 {
		return s.waiting(width, height)
	}
	const lowestPane, linesPerWarning = 5, 4
	top := s.controls(width)
	foot := slices.Concat(s.rates(width), s.warnings(width, linesPerWarning), s.excess(width), s.link())
	foot = first(foot, max(height-len(top)-lowestPane, min(height-len(top), 4)))
	return slices.Concat(top, s.panes(width, height-len(top)-len(foot)), foot)
}

// waiting stands in for the pictures until there are samples.
func (s *signalScreen) waiting(width, height int) []string {
	signal := s.state.Signal
	lines := paragraph(plain, "Waiting for samples from "+signal.Origin.Name+"…", width, 2)
	if signal.Err != nil || signal.Ended && signal.Samples == 0 {
		lines = s.warnings(width, height)
		lines = append(lines, contactFacts(signal.Err, width)...)
	}
	const ways = "e changes how this source is read, c tries it again, and o opens another source."
	return slices.Concat([]string{""}, truncateLines(lines, height-4), []string{""}, paragraph(faint, ways, width, 2))
}

func (s *signalScreen) controls(width int) []string {
	signal := s.state.Signal
	settings := methodControls(signal.Settings)
	facts := []string{entropyFact(signal), fmt.Sprintf("  %d-bit ADC", signal.Origin.Device.ADCBits)}
	if e := signal.Assessment.Entropy; e != nil && e.Samples < assess.StandardSamples {
		facts = slices.Insert(facts, 1, faint.render(" ("+textio.Count(e.Samples, "sample")+")"))
	}
	if signal.Origin.Device.FinishedBits {
		settings = " finished bits: no extractor"
		facts = facts[:len(facts)-1]
	}
	state := faint.render("health …")
	if len(signal.Health) > 0 {
		level := signal.Health.Worst().Level
		state = "health " + levelStyle(level).bold().render(levelWords[level])
	}
	if signal.Frozen {
		state = alert.render("FROZEN") + " " + state
	}
	for _, fact := range facts {
		if cells(settings+fact+state)+2 <= width {
			settings += fact
		}
	}
	return []string{justify(settings, state+" ", width)}
}

// entropyFact gives the assessment and, where it finds less, the predictor.
func entropyFact(s bench.Signal) string {
	e := s.Assessment.Entropy
	switch {
	case e == nil:
		return faint.render("  entropy …")
	case e.Least() < e.Assessed:
		return fmt.Sprintf("  entropy %.2f, by predictor %.2f", e.Assessed, e.Least())
	case e.FinishedBits && e.ADCBits == 8:
		return fmt.Sprintf("  entropy %.2f bit/byte", e.Assessed)
	}
	return fmt.Sprintf("  entropy %.2f bit/sample", e.Assessed)
}

// panes draws the histograms and, where there is room, the trace and the map.
func (s *signalScreen) panes(width, height int) []string {
	const lowest, roomForTwoRows, roomForTrace = 3, 12, 60
	switch {
	case height < lowest:
		return fitHeight(nil, height)
	case height < roomForTwoRows:
		return s.histograms(width, height)
	}
	signal := s.state.Signal
	lower := min(height*3/5, max(height/2, 11))
	var flatness []string
	mapWidth := 0
	if !signal.Origin.Device.FinishedBits && signal.Settings.Method != extractor.XOR {
		mapWidth = min(width/2, widestFlatnessMap)
		if width < roomForTrace {
			mapWidth = width
		}
		draw := flatnessMap
		if signal.Settings.Method == extractor.Toeplitz {
			draw = hashPane
		}
		flatness = draw(signal, mapWidth, lower)
	}
	var scope []string
	if w := width - mapWidth; w > 0 {
		line := trace(blue, signal.Trace, signal.Analysis.Min, signal.Analysis.Max, w-2, lower-2)
		scope = box("Trace", textio.Count(min(w-2, len(signal.Trace)), "sample"), line, w, lower)
	}
	return append(s.histograms(width, height-lower), beside(scope, flatness)...)
}

func (s *signalScreen) histograms(width, height int) []string {
	a := s.state.Signal.Analysis
	settings := s.state.Signal.Settings
	type pane struct {
		title, note string
		style       style
		counts      extractor.Histogram
	}
	panes := []pane{
		{"ADC codes", fmt.Sprintf("%d..%d  clipped %.2g %%", a.Min, a.Max, 100*a.Clipped), blue, a.Codes},
		{fmt.Sprintf("Derivative of order %d", settings.Order), fmt.Sprintf("σ %.4g", a.DerivativeSigma), violet,
			a.Derivative},
		{textio.Count(settings.LSBs, "LSB"), strings.Replace(fmt.Sprintf("flat p %.2f  bias %.0e", a.Flatness, a.Bias),
			"e-0", "e-", 1), flatnessStyle(a.Flatness), a.Symbols},
	}
	const narrowest, roomForCorrelation = 25, 130
	if width >= roomForCorrelation {
		panes[2].note += fmt.Sprintf("  serial r %+.3f", a.SerialCorrelation)
	}
	switch {
	case s.state.Signal.Origin.Device.FinishedBits:
		panes[2].title = "Bytes"
		panes = panes[2:]
	case settings.Method == extractor.Toeplitz && a.Values == 0:
		panes = panes[:1]
	case settings.Method == extractor.Toeplitz:
		panes[2].title = "Hashed bytes"
		panes = slices.Delete(panes, 1, 2)
	case width < 3*narrowest:
		panes = slices.Delete(panes, 1, 2)
	case settings.Method == extractor.XOR:
		panes[1].title = fmt.Sprintf("XOR at delay %d", settings.XORDelay)
	}
	var boxes [][]string
	for i, p := range panes {
		w := width / (len(panes) - i)
		boxes = append(boxes, box(p.title, p.note, histogram(p.style, p.counts, w-2, height-2), w, height))
		width -= w
	}
	return beside(boxes...)
}

// excess says calmly that more bits are taken than there is entropy, as they are with the paper's settings.
func (s *signalScreen) excess(width int) []string {
	signal := s.state.Signal
	switch e := signal.EntropyNow(); {
	case e == nil || e.FinishedBits:
	case e.Output != nil && e.Lacking:
		return paragraph(plain, report.OutputHolds(*e), width, 2)
	case e.Taken(signal.Settings) > e.Least():
		return paragraph(plain, report.BitsTaken(*e, signal.Settings), width, 2)
	}
	return nil
}

func (s *signalScreen) rates(width int) []string {
	signal := s.state.Signal
	blockBits := int64(s.state.Profile.Battery.BlockBits)
	var facts []string
	if rate := signal.ADCBitRate(); rate > 0 {
		facts = append(facts, faint.render("at the ADC ")+strong.render(report.Rate(rate, "b")))
	}
	switch blocks := bench.BlocksOf(s.state.Profile); {
	case signal.Settings.Method == extractor.Toeplitz && signal.Hash == nil:
		facts = append(facts, faint.render("read ")+strong.render(textio.Count(signal.Samples, "sample")))
	case signal.Origin.Kind.Ends():
		read := "read so far "
		if signal.Ended {
			read = "whole file "
		}
		facts = append(facts, faint.render(read)+strong.render(textio.Count(signal.Samples, "sample")),
			textio.Count(signal.TotalBits(), "bit"), textio.Count(signal.TotalBits()/blockBits, "block"))
	case signal.BitRate() > 0:
		facts = append(facts,
			faint.render("delivered ")+strong.render(report.Rate(signal.BitRate(), "b"))+" "+
				sparkline(signal.RateHistory, clamp(width-76, 4, 40)),
			faint.render(textio.Count(blocks, "block")+" in ")+
				strong.render(report.Duration(signal.TimeFor(int64(blocks)*blockBits))))
	case reconnecting(signal):
		facts = append(facts, faint.render("delivered ")+strong.render("nothing"))
	default:
		facts = append(facts, faint.render("delivered …"))
	}
	lines := []string{""}
	for _, fact := range facts {
		if last := len(lines) - 1; cells(lines[last]+fact) < width {
			lines[last] += " " + fact + " "
		} else {
			lines = append(lines, " "+fact+" ")
		}
	}
	return lines
}
