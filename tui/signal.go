package tui

import (
	"fmt"
	"slices"
	"strings"

	"rbglab/extractor"
	"rbglab/internal/bench"
	"rbglab/internal/report"
	"rbglab/internal/textio"
	"rbglab/profiles"
)

// signalScreen shows the source and what the extractor makes of it.
type signalScreen struct{ *app }

func (*signalScreen) title() string { return "Signal" }

func (s *signalScreen) keys() []binding {
	freeze := "freeze"
	if s.now.Signal.Frozen {
		freeze = "thaw"
	}
	return []binding{
		{"left right", "←→", "order", "the order of the derivative", func(key string) { s.turn(direction(key), 0) }},
		{"up down", "↑↓", "LSBs", "how many low bits are kept", func(key string) { s.turn(0, -direction(key)) }},
		{"f", "f", freeze, "hold the pictures still while reading goes on", func(string) { s.bench.Freeze(!s.now.Signal.Frozen) }},
		{"i", "i", "health", "the source's identity, link, notes and every health check", func(string) {
			s.open(&page{app: s.app, title: "Source and health", text: s.details})
		}},
		{"c", "c", "", "close the source and connect again", func(string) { s.reconnect() }},
	}
}

func (s *signalScreen) reconnect() {
	if s.now.Profile.Source.Address == standardInput {
		s.report(errStandardInput)
		return
	}
	s.whenFree("reconnect", s.bench.Reconnect)
}

func (s *signalScreen) turn(orders, lsbs int) {
	device, now := s.now.Signal.Origin.Device, s.now.Signal.Settings
	if device == nil {
		return
	}
	if device.FinishedBits {
		s.tell(warn, "this source gives finished bits, which bypass the extractor")
		return
	}
	now.Order = clamp(now.Order+orders, 0, extractor.MaxOrder)
	now.LSBs = clamp(now.LSBs+lsbs, 1, extractor.MaxLSBs(device.ADCBits, now.Order))
	s.report(s.change(func(p *profiles.Profile) { p.Extractor = now }))
}

func (s *signalScreen) view(width, height int) []string {
	if s.now.Signal.Analysis.Samples == 0 {
		return s.waiting(width, height)
	}
	const lowestPane = 5
	top := s.controls(width)
	foot := slices.Concat(s.rates(width), s.warnings(width), s.link())
	foot = first(foot, max(height-len(top)-lowestPane, min(height-len(top), 4)))
	return slices.Concat(top, s.panes(width, height-len(top)-len(foot)), foot)
}

// waiting stands in for the pictures until there are samples.
func (s *signalScreen) waiting(width, height int) []string {
	signal := s.now.Signal
	lines := paragraph(plain, "Waiting for samples from "+signal.Origin.Name+"…", width, 2)
	if signal.Err != nil || signal.Ended && signal.Samples == 0 {
		lines = s.warnings(width)
	}
	return slices.Concat([]string{""}, abridged(lines, height-3), []string{""}, paragraph(faint, "o opens another source, or changes how this one is read; c tries it again.", width, 2))
}

func (s *signalScreen) controls(width int) []string {
	signal := s.now.Signal
	dials := fmt.Sprintf(" order %s  LSBs %s", dial(fmt.Sprint(signal.Settings.Order)),
		blue.on("▾ ")+strong.on(fmt.Sprint(signal.Settings.LSBs))+blue.on(" ▴"))
	facts := []string{fmt.Sprintf("  entropy ≤ %.1f bit/sample", signal.Analysis.EntropyBound), fmt.Sprintf("  %d-bit ADC", signal.Origin.Device.ADCBits)}
	if signal.Origin.Device.FinishedBits {
		dials, facts = " finished bits: no extractor", facts[:1]
	}
	state := faint.on("health …")
	if len(signal.Health) > 0 {
		level := signal.Health.Worst().Level
		state = "health " + levelInk(level).bold().on(levelWords[level])
	}
	if signal.Frozen {
		state = alert.on("FROZEN") + " " + state
	}
	for _, fact := range facts {
		if cells(dials+fact+state)+2 <= width {
			dials += fact
		}
	}
	return []string{spread(dials, state+" ", width)}
}

// panes draws the histograms and, where there is room, the trace and the map.
func (s *signalScreen) panes(width, height int) []string {
	const lowest, roomForTwoRows, roomForTrace = 3, 12, 60
	switch {
	case height < lowest:
		return sized(nil, height)
	case height < roomForTwoRows:
		return s.histograms(width, height)
	}
	signal := s.now.Signal
	lower := min(height*3/5, max(height/2, 11))
	var flatness []string
	mapWidth := 0
	if !signal.Origin.Device.FinishedBits {
		if mapWidth = min(width/2, widestFlatnessMap); width < roomForTrace {
			mapWidth = width
		}
		flatness = flatnessMap(signal, mapWidth, lower)
	}
	var scope []string
	if w := width - mapWidth; w > 0 {
		line := trace(blue, signal.Trace, signal.Analysis.Min, signal.Analysis.Max, w-2, lower-2)
		scope = box("Trace", textio.Count(min(w-2, len(signal.Trace)), "sample"), line, w, lower)
	}
	return append(s.histograms(width, height-lower), beside(scope, flatness)...)
}

func (s *signalScreen) histograms(width, height int) []string {
	a, settings := s.now.Signal.Analysis, s.now.Signal.Settings
	type pane struct {
		title, note string
		ink         ink
		counts      extractor.Histogram
	}
	panes := []pane{
		{"ADC codes", fmt.Sprintf("%d..%d  clipped %.2g %%", a.Min, a.Max, 100*a.Clipped), blue, a.Codes},
		{fmt.Sprintf("Derivative of order %d", settings.Order), fmt.Sprintf("σ %.4g", a.DerivativeSigma), violet, a.Derivative},
		{textio.Count(settings.LSBs, "LSB"), strings.Replace(fmt.Sprintf("flat p %.2f  bias %.0e", a.Flatness, a.Bias), "e-0", "e-", 1), flatnessInk(a.Flatness), a.Symbols},
	}
	const narrowest, roomForCorrelation = 25, 130
	if width >= roomForCorrelation {
		panes[2].note += fmt.Sprintf("  serial r %+.3f", a.SerialCorrelation)
	}
	if s.now.Signal.Origin.Device.FinishedBits {
		panes[2].title = "Bytes"
		panes = panes[2:]
	} else if width < 3*narrowest {
		panes = slices.Delete(panes, 1, 2)
	}
	var boxes [][]string
	for i, p := range panes {
		w := width / (len(panes) - i)
		boxes, width = append(boxes, box(p.title, p.note, histogram(p.ink, p.counts, w-2, height-2), w, height)), width-w
	}
	return beside(boxes...)
}

func (s *signalScreen) rates(width int) []string {
	signal, blockBits := s.now.Signal, int64(s.now.Profile.Battery.BlockBits)
	var facts []string
	if rate := signal.ADCBitRate(); rate > 0 {
		facts = append(facts, faint.on("at the ADC ")+strong.on(report.Rate(rate, "b")))
	}
	switch blocks := bench.BlocksOf(s.now.Profile); {
	case signal.Origin.Device.Finite:
		read := "read so far "
		if signal.Ended {
			read = "whole file "
		}
		facts = append(facts, faint.on(read)+strong.on(textio.Count(signal.Samples, "sample")),
			textio.Count(signal.TotalBits(), "bit"), textio.Count(signal.TotalBits()/blockBits, "block"))
	case signal.BitRate() > 0:
		facts = append(facts,
			faint.on("delivered ")+strong.on(report.Rate(signal.BitRate(), "b"))+" "+sparkline(signal.RateHistory, clamp(width-76, 4, 40)),
			faint.on(textio.Count(blocks, "block")+" in ")+strong.on(report.Duration(signal.TimeFor(int64(blocks)*blockBits))))
	case reconnecting(signal):
		facts = append(facts, faint.on("delivered ")+strong.on("nothing"))
	default:
		facts = append(facts, faint.on("delivered …"))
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
