package tui

import (
	"fmt"

	"rbglab/embedding"
	"rbglab/extractor"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/profiles"
	"rbglab/sp80022"
)

// A tour steps through the paper for an audience.
type tour struct {
	*app
	step  int
	tuned extractor.Settings // the profile's own

	repairDue bool // once the battery has finished
}

// A tourStop sets all that it depends on, so it can be reached from either side.
type tourStop struct {
	title   string
	tab     int
	raw     bool // the ADC's codes as they are, in place of the tuned extractor
	k       int
	start   func(*tour)
	caption func(*tour) string
}

const weakK, soundK = 13, 55

var tourStops = []tourStop{
	{"The source", signalTab, false, soundK, nil, (*tour).source},
	{"Untuned", signalTab, true, soundK, nil, (*tour).flatness},
	{"Tuned", signalTab, false, soundK, nil, (*tour).flatness},
	{"Embed", embedTab, false, weakK, nil, (*tour).embedding},
	{"Short segments", batteryTab, false, weakK, (*tour).test, (*tour).verdict},
	{"Long segments", batteryTab, false, soundK, (*tour).test, (*tour).verdict},
	{"Repair", batteryTab, false, soundK, (*tour).testAndRepair, (*tour).repaired},
	{"Audit", batteryTab, false, soundK, (*tour).test, (*tour).audit},
	{"A raw message", messageTab, false, soundK, func(t *tour) { t.send(false) }, (*tour).delivery},
	{"A sealed message", messageTab, false, soundK, func(t *tour) { t.send(true) }, (*tour).delivery},
}

func (a *app) startTour() {
	a.tour, a.tab = &tour{app: a, tuned: a.state.Profile.Extractor}, signalTab
}

// keys of a nil tour are none.
func (t *tour) keys() []binding {
	if t == nil {
		return nil
	}
	next := "next"
	if t.step == len(tourStops)-1 {
		next = "finish"
	}
	return []binding{
		{"space", "space", next, "the next stop of the tour", func(string) { t.goTo(t.step + 1) }},
		{"backspace", "bksp", "", "the stop before", func(string) { t.goTo(max(t.step-1, 0)) }},
		{"esc", "esc", "", "leave the tour", func(string) { t.goTo(len(tourStops)) }},
	}
}

func (t *tour) goTo(step int) {
	if step == len(tourStops) {
		if tourStops[t.step].raw {
			t.showError(t.change(func(p *profiles.Profile) { p.Extractor = t.tuned }))
		}
		t.tour = nil
		t.notify(good, "The tour is over, and the bench is yours: ? lists the keys.")
		return
	}
	s := tourStops[step]
	t.step, t.tab, t.repairDue = step, s.tab, false
	t.showError(t.change(func(p *profiles.Profile) {
		p.Extractor = t.tuned
		p.Key = embedding.Key{{K: s.k, G: profiles.DefaultG}}
		p.RandomMessage = false
		if s.raw {
			p.Extractor = extractor.Settings{LSBs: 8}
			if device := t.state.Signal.Origin.Device; device != nil {
				p.Extractor.LSBs = device.ADCBits
			}
		}
	}))
	if s.start != nil {
		s.start(t)
	}
}

// test starts the battery, unless its table is already the one wanted.
func (t *tour) test() {
	if r := t.state.Battery; r == nil || t.state.BatteryStale || r.Partial && !t.running(bench.BatteryJob) {
		t.bench.StartBattery()
	}
}

func (t *tour) testAndRepair() {
	t.test()
	t.repairDue = true
}

// repairWhenDue mends a marginal table. It replaces blocks, since skipping cannot
// help a row that the original misses too. A fail is left for the audience to see.
func (t *tour) repairWhenDue() {
	if t == nil || !t.repairDue || t.state.Job.Running {
		return
	}
	t.repairDue = false
	if r := t.state.Battery; t.pending() == "" && r.Repair == nil && r.Embedded.Verdict == sp80022.Marginal {
		t.bench.StartRepair(lab.Replace)
		t.refresh()
	}
}

func (t *tour) send(seal bool) {
	t.message.seal = seal
	t.message.send()
}

// view gives the caption a frame where the window has lines to spare. At 80×24 it has two.
func (t *tour) view(width, height int) []string {
	const roomForFrame = 28
	s := tourStops[t.step]
	count := fmt.Sprintf("%d/%d", t.step+1, len(tourStops))
	if height >= roomForFrame {
		return box("Tour "+count+": "+s.title, "", paragraph(strong, s.caption(t), width-2, 2), width, 4)
	}
	most := clamp(160/width, 2, height/2)
	return fitHeight(truncateLines(labelled(chosen.render(" "+count+" ")+" ", strong, s.caption(t), width), most), most)
}
