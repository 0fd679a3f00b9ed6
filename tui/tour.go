package tui

import (
	"fmt"

	"rbglab/embedding"
	"rbglab/extractor"
	"rbglab/internal/lab"
	"rbglab/profiles"
	"rbglab/sp80022"
)

// A tour steps through the paper for an audience. Its captions are written
// from what the bench shows, never from what it ought to show.
type tour struct {
	*app
	step  int
	tuned extractor.Settings // the profile's own
}

// A stop sets all that it depends on, so it can be reached from either side.
type stop struct {
	title   string
	tab     int
	raw     bool // the ADC's codes as they are, in place of the tuned extractor
	k       int
	start   func(*tour)
	caption func(*tour) string
}

const weakK, soundK = 13, 55

var stops = []stop{
	{"The source", signalTab, false, soundK, nil, (*tour).source},
	{"Untuned", signalTab, true, soundK, nil, (*tour).flatness},
	{"Tuned", signalTab, false, soundK, nil, (*tour).flatness},
	{"Embed", embedTab, false, weakK, nil, (*tour).embedding},
	{"Short segments", batteryTab, false, weakK, (*tour).test, (*tour).verdict},
	{"Long segments", batteryTab, false, soundK, (*tour).test, (*tour).verdict},
	{"Audit", batteryTab, false, soundK, (*tour).test, (*tour).audit},
	{"A raw message", messageTab, false, soundK, func(t *tour) { t.send(false) }, (*tour).delivery},
	{"A sealed message", messageTab, false, soundK, func(t *tour) { t.send(true) }, (*tour).delivery},
}

func (a *app) startTour() {
	a.tour, a.tab = &tour{app: a, tuned: a.now.Profile.Extractor}, signalTab
}

// keys of a nil tour are none.
func (t *tour) keys() []binding {
	if t == nil {
		return nil
	}
	next := "next"
	if t.step == len(stops)-1 {
		next = "finish"
	}
	return []binding{
		{"space", "space", next, "the next stop of the tour", func(string) { t.goTo(t.step + 1) }},
		{"backspace", "bksp", "", "the stop before", func(string) { t.goTo(max(t.step-1, 0)) }},
		{"esc", "esc", "", "leave the tour", func(string) { t.goTo(len(stops)) }},
	}
}

func (t *tour) goTo(step int) {
	if step == len(stops) {
		if stops[t.step].raw {
			t.report(t.change(func(p *profiles.Profile) { p.Extractor = t.tuned }))
		}
		t.tour = nil
		t.tell(good, "The tour is over, and the bench is yours: ? lists the keys.")
		return
	}
	s := stops[step]
	t.step, t.tab = step, s.tab
	t.report(t.change(func(p *profiles.Profile) {
		p.Extractor, p.Key, p.RandomMessage = t.tuned, embedding.Key{{K: s.k, G: profiles.DefaultG}}, false
		if device := t.now.Signal.Origin.Device; s.raw {
			if p.Extractor = (extractor.Settings{LSBs: 8}); device != nil {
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
	if r := t.now.Battery; r == nil || t.now.BatteryStale || r.Partial && !t.running(lab.BatteryJob) {
		t.bench.StartBattery()
	}
}

func (t *tour) send(seal bool) {
	t.message.seal = seal
	t.message.send()
}

// view gives the caption a frame where the window has lines to spare. At 80×24 it has two.
func (t *tour) view(width, height int) []string {
	const roomForFrame = 28
	s := stops[t.step]
	count := fmt.Sprintf("%d/%d", t.step+1, len(stops))
	if height >= roomForFrame {
		return box("Tour "+count+": "+s.title, "", paragraph(strong, s.caption(t), width-2, 2), width, 4)
	}
	most := clamp(160/width, 2, height/2)
	return sized(abridged(labelled(chosen.on(" "+count+" ")+" ", strong, s.caption(t), width), most), most)
}

func (t *tour) source() string {
	if t.now.Signal.Origin.IsSimulated() {
		return "A simulated laser, made chaotic by its own reflection, is digitized. Can its random bits hide a message? Space goes on."
	}
	return "A noisy signal is digitized to make random bits. Can they hide a message? Space goes on."
}

func (t *tour) flatness() string {
	s := t.now.Signal
	if s.Analysis.Samples == 0 {
		return "Waiting for samples…"
	}
	taken := fmt.Sprintf("Keep %s of the derivative of order %d", lab.Count(s.Settings.LSBs, "low bit"), s.Settings.Order)
	if s.Settings.Order == 0 {
		taken = fmt.Sprintf("Take %s of each sample as it is", lab.Count(s.Settings.LSBs, "bit"))
	}
	if s.Analysis.Flatness >= flatFrom {
		return taken + ", and all values are about equally likely: the histogram on the right is flat."
	}
	return taken + ", and some values are far likelier than others: the histogram on the right is not flat."
}

func (t *tour) embedding() string {
	key := t.now.Profile.Key
	if len(key) != 1 {
		return "The bits are cut into segments, and the last bit of each is replaced by a parity of others."
	}
	return fmt.Sprintf("Cut the bits into segments of K = %d, and replace the last bit of each by a parity of the others. Will the NIST tests notice?", key[0].K)
}

// pending returns a caption for a battery that has no whole table for the present settings.
func (t *tour) pending() string {
	switch r := t.now.Battery; {
	case t.running(lab.BatteryJob):
		return "The 15 NIST tests run on the same bits twice: as they came, and after embedding. Each proportion must stay above its threshold."
	case r == nil || r.Partial || r.Embedded == nil || t.now.BatteryStale:
		return "There is no whole table for a key with these settings: s on the Battery screen makes one."
	}
	return ""
}

func (t *tour) verdict() string {
	if caption := t.pending(); caption != "" {
		return caption
	}
	return verdictCaption(*t.now.Battery)
}

func verdictCaption(r lab.Result) string {
	c, at := r.Embedded, fmt.Sprintf("At K = %d", r.Key[0].K)
	switch {
	case c.Verdict == sp80022.None:
		return at + " there is no verdict: none of the chosen tests applies to these blocks."
	case r.Repair != nil && len(r.Repair.Blocks) > 0:
		return fmt.Sprintf("%s the verdict after repairing %s is: %s. Repair selects on the test, so it is no evidence of better randomness.",
			at, lab.Count(len(r.Repair.Blocks), "block"), c.Verdict)
	case c.Verdict == sp80022.Pass:
		return fmt.Sprintf("%s every test passes, although %s of the bits now follow a rule. The battery cannot tell.", at, lab.Percent(r.Key.Ratio()))
	case c.Verdict == sp80022.Marginal:
		return fmt.Sprintf("%s the battery finds no fault beyond chance. It is marginal, with %s missed, but a good source does as badly in %.0f %% of runs.",
			at, lab.Count(len(c.Missed()), "row"), 100*c.Chance)
	case r.Original.Verdict == sp80022.Fail:
		return at + " the run fails, but so does the original, so this says nothing of the embedding. n takes new bits."
	case r.Key.Weakness() != "" && !r.Random:
		return fmt.Sprintf("%s the battery notices: %s fails after embedding, while the original does not fail.", at, c.WorstRow().Test.Title())
	}
	return fmt.Sprintf("%s this run fails on %s. Chance does that to a good source in up to 1 %% of runs: n takes new bits.", at, c.WorstRow().Test.Title())
}

func (t *tour) audit() string {
	r := t.now.Battery
	switch {
	case r == nil || r.Audit == nil || t.now.BatteryStale:
		if caption := t.pending(); caption != "" {
			return caption
		}
		return "These blocks are too short to audit."
	case len(r.Audit.Rules) == 0:
		return "The audit, under the table, looks for a parity rule without the key. In these bits it found none."
	}
	return fmt.Sprintf("But a test made for the purpose sees it. From one block, without the key, the audit under the table finds a rule every %d bits.", r.Audit.Rules[0].Period)
}

func (t *tour) delivery() string {
	switch d := t.demo(); {
	case t.running(lab.DemoJob):
		return "The message is added to the parities, bit by bit, and the stream is tested…"
	case d == nil || d.Audit == nil:
		return "No message has been sent and audited: s on the Message screen sends one."
	case d.Sealed && len(d.Audit.Rules) == 0:
		return "Encrypted first, the message bits look random too. The receiver still reads the text, and the audit finds no rule."
	case d.Sealed:
		return "The message was encrypted first, yet the audit reports a rule: look at the source."
	case d.Overheard != nil:
		return "Sent as in the paper, the text reaches the receiver. But the eavesdropper's audit recovers the key, and she reads it too."
	case len(d.Audit.Rules) > 0:
		return "Sent as in the paper, the text reaches the receiver. But the eavesdropper's audit sees that something is there."
	}
	return "Sent as in the paper, the text reaches the receiver. This time the audit found no rule."
}
