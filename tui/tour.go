package tui

import (
	"fmt"
	"slices"

	"rbglab/device/connect"
	"rbglab/embedding"
	"rbglab/extractor"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/profiles"
	"rbglab/sp80022"
)

// A tour steps through the paper for an audience.
type tour struct {
	*panel
	stops []tourStop
	step  int

	// The profile's own, which some stops depart from.
	tuned    extractor.Settings
	feedback *float64
	uneven   float64

	repairDue bool // once the battery has finished
}

// A tourStop sets all that it depends on, so it can be reached from either side.
type tourStop struct {
	title   string
	tab     int
	caption func(*tour) string
	start   func(*tour) // may be nil

	raw     bool // the ADC's codes as they are, in place of the tuned extractor
	noChaos bool // the simulator's feedback is off
	weakKey bool
	uneven  bool // the simulator's even codes are too wide, and nothing is embedded
	hashed  bool
}

const weakK, soundK = 13, 55

var tourStops = []tourStop{
	{title: "The source", tab: signalTab, caption: (*tour).source},
	{title: "Untuned", tab: signalTab, caption: (*tour).flatness, raw: true},
	{title: "Tuned", tab: signalTab, caption: (*tour).flatness},
	{title: "Entropy", tab: entropyTab, caption: (*tour).entropy},
	{title: "No feedback", tab: entropyTab, caption: (*tour).entropy, noChaos: true},
	{title: "Embed", tab: embedTab, caption: (*tour).embedding, weakKey: true},
	{title: "Short segments", tab: batteryTab, caption: (*tour).verdict, start: (*tour).test, weakKey: true},
	{title: "Long segments", tab: batteryTab, caption: (*tour).verdict, start: (*tour).test},
	{title: "Repair", tab: batteryTab, caption: (*tour).repaired, start: (*tour).testAndRepair},
	{title: "Audit", tab: batteryTab, caption: (*tour).audit, start: (*tour).test},
	{title: "A raw message", tab: messageTab, caption: (*tour).delivery, start: func(t *tour) { t.send(false) }},
	{title: "A sealed message", tab: messageTab, caption: (*tour).delivery, start: func(t *tour) { t.send(true) }},
	{title: "Uneven codes", tab: signalTab, caption: (*tour).unevenCodes, uneven: true},
	{title: "The whole run", tab: batteryTab, caption: (*tour).wholeRun, start: (*tour).test, uneven: true},
	{title: "Hashing", tab: batteryTab, caption: (*tour).hashed, start: (*tour).test, uneven: true, hashed: true},
}

func (p *panel) startTour() {
	profile := p.state.Profile
	stops := slices.DeleteFunc(slices.Clone(tourStops), func(s tourStop) bool {
		return (s.noChaos || s.uneven) && p.state.Signal.Origin.Kind != connect.Simulator
	})
	p.tour = &tour{
		panel: p, stops: stops, tuned: profile.Extractor, feedback: profile.Source.Feedback, uneven: profile.Source.Uneven,
	}
	p.tab = signalTab
}

// keys of a nil tour are none.
func (t *tour) keys() []binding {
	if t == nil {
		return nil
	}
	next := "next"
	if t.step == len(t.stops)-1 {
		next = "finish"
	}
	return []binding{
		onKey("space", next, "the next stop of the tour", func() { t.goTo(t.step + 1) }),
		{"backspace", "bksp", "", "the stop before", func(string) { t.goTo(max(t.step-1, 0)) }},
		onKey("esc", "", "leave the tour", t.leave),
	}
}

// undoStop puts back what the present stop changed to make its point.
func (t *tour) undoStop(p *profiles.Profile) {
	s := t.stops[t.step]
	if s.raw || s.hashed {
		p.Extractor = t.tuned
	}
	if s.noChaos && t.state.Signal.Origin.Kind == connect.Simulator {
		p.Source.Feedback = t.feedback
	}
	if s.uneven {
		p.Source.Uneven = t.uneven
		p.Key = embedding.Key{{K: soundK, G: profiles.DefaultG}}
	}
}

func (t *tour) leave() {
	t.showError(t.change(t.undoStop))
	t.tour = nil
	t.notify(good, "The tour is over, and the bench is yours: ? lists what it can do.")
}

func (t *tour) goTo(step int) {
	if step == len(t.stops) {
		t.leave()
		return
	}
	s := t.stops[step]
	t.showError(t.change(func(p *profiles.Profile) {
		t.undoStop(p)
		p.Extractor = t.tuned
		p.Key = embedding.Key{{K: soundK, G: profiles.DefaultG}}
		p.RandomMessage = false
		if s.weakKey {
			p.Key[0].K = weakK
		}
		if s.noChaos && t.state.Signal.Origin.Kind == connect.Simulator {
			p.Source.Feedback = new(0.0)
		}
		if s.uneven && t.state.Signal.Origin.Kind == connect.Simulator {
			p.Source.Uneven = tourUnevenness
			p.Key = nil
		}
		if s.hashed {
			p.Extractor.Method = extractor.Toeplitz
			p.Extractor.Matrix = tourMatrix()
		}
		if s.raw {
			p.Extractor = extractor.Settings{LSBs: 8}
			if device := t.state.Signal.Origin.Device; device != nil {
				p.Extractor.LSBs = device.ADCBits
			}
		}
	}))
	t.step = step
	t.tab = s.tab
	t.repairDue = false
	switch {
	case s.start == nil:
	case t.startDropsBits():
		t.confirmDrop("go on", func() { s.start(t) })
	default:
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
	s := t.stops[t.step]
	count := fmt.Sprintf("%d/%d", t.step+1, len(t.stops))
	if height >= roomForFrame {
		return box("Tour "+count+": "+s.title, "", paragraph(strong, s.caption(t), width-2, 2), width, 4)
	}
	most := clamp(160/width, 2, height/2)
	return fitHeight(truncateLines(labelled(chosen.render(" "+count+" ")+" ", strong, s.caption(t), width), most), most)
}
