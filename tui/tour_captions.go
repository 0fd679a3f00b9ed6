package tui

import (
	"fmt"

	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/sp80022"
)

// The captions are written from what the bench shows, never from what it ought to show.

func (t *tour) source() string {
	if t.state.Signal.Origin.IsSimulated() {
		return "A simulated laser, made chaotic by its own reflection, is digitized. " +
			"Can its random bits hide a message? Space goes on."
	}
	return "A noisy signal is digitized to make random bits. Can they hide a message? Space goes on."
}

func (t *tour) flatness() string {
	s := t.state.Signal
	if s.Analysis.Samples == 0 {
		return "Waiting for samples…"
	}
	taken := fmt.Sprintf("Keep %s of the derivative of order %d", textio.Count(s.Settings.LSBs, "low bit"),
		s.Settings.Order)
	switch {
	case s.Settings.Method != extractor.Derivative:
		taken = "Take the " + report.Extraction(s.Settings)
	case s.Settings.Order == 0:
		taken = fmt.Sprintf("Take %s of each sample as it is", textio.Count(s.Settings.LSBs, "bit"))
	}
	if s.Analysis.Flatness >= flatFrom {
		return taken + ", and all values are about equally likely: the histogram on the right is flat."
	}
	return taken + ", and some values are far likelier than others: the histogram on the right is not flat."
}

func (t *tour) entropy() string {
	signal := t.state.Signal
	e := signal.Assessment.Entropy
	switch {
	case e == nil:
		return "NIST's estimators of entropy (SP 800-90B) are trying to guess each sample from those before it…"
	case t.state.Signal.Origin.Kind == connect.Simulator && t.state.Profile.Source.Knobs().Feedback == 0:
		return fmt.Sprintf("Without its reflection the laser is not chaotic. What is left is mostly the detector's noise: "+
			"%.1f bits a sample. ←→ turn the feedback.", e.Assessed)
	case e.FinishedBits:
		return fmt.Sprintf("NIST's estimators credit these finished bits with %.2f in every %d. "+
			"Only raw samples can show what the source itself gives.", e.Assessed, e.Bits)
	}
	return fmt.Sprintf("Flat is not the same as unpredictable. NIST's estimators credit a sample with %.1f bits "+
		"of entropy, and we take %.3g bits from it.", e.Assessed, e.Taken(signal.Settings))
}

func (t *tour) embedding() string {
	key := t.state.Profile.Key
	if len(key) != 1 {
		return "The bits are cut into segments, and the last bit of each is replaced by a parity of others."
	}
	return fmt.Sprintf("Cut the bits into segments of K = %d, "+
		"and replace the last bit of each by a parity of the others. Will the NIST tests notice?", key[0].K)
}

// pending returns a caption for a battery that has no whole table for the present settings.
func (t *tour) pending() string {
	switch r := t.state.Battery; {
	case t.running(bench.BatteryJob):
		return "The 15 NIST tests run on the same bits twice: as they came, and after embedding. " +
			"Each proportion must stay above its threshold."
	case r == nil || r.Partial || r.Embedded == nil || t.state.BatteryStale:
		return "There is no whole table for a key with these settings: s on the Battery screen makes one."
	}
	return ""
}

func (t *tour) verdict() string {
	if caption := t.pending(); caption != "" {
		return caption
	}
	return verdictCaption(*t.state.Battery)
}

func verdictCaption(r lab.Result) string {
	c := r.Embedded
	at := fmt.Sprintf("At K = %d", r.Key[0].K)
	switch {
	case c.Verdict == sp80022.None:
		return at + " there is no verdict: none of the chosen tests applies to these blocks."
	case report.RestsOnWholeRun(r.Original):
		return fmt.Sprintf("%s the source itself is in question: %s. n takes new bits.", at,
			r.Original.WholeRun.Faults[0].What)
	case r.Repair != nil && len(r.Repair.Blocks) > 0:
		outcome := "meets"
		if c.Verdict != sp80022.Pass {
			outcome = "still misses"
		}
		return fmt.Sprintf("With %s repaired, as in the paper, the run %s NIST's rule. Chosen on the test, "+
			"that is no evidence of better randomness.",
			textio.Count(len(r.Repair.AllBlocks()), "block"), outcome)
	case c.Verdict == sp80022.Pass:
		return fmt.Sprintf("%s every test passes, although %s of the bits now follow a rule. The battery cannot tell.", at,
			report.Percent(r.Key.Ratio()))
	case c.Finding == sp80022.NoFault:
		return fmt.Sprintf("%s no fault is found. NIST's rule is missed in %s, but a perfect source does as badly in %s.",
			at, textio.Count(len(c.Missed()), "row"), c.DescribeChance())
	case c.Finding == sp80022.Doubt:
		return fmt.Sprintf("%s this run is doubtful: a perfect source does as badly in only %s. n takes new bits.", at,
			c.DescribeChance())
	case r.Original.Verdict == sp80022.Fail:
		return at + " the run fails, but so does the original, so this says nothing of the embedding. n takes new bits."
	case r.Key.Weakness() != "" && !r.Random:
		return fmt.Sprintf("%s the battery notices: %s fails after embedding, while the original does not fail.", at,
			c.WorstRow().Test.Title())
	case len(c.Defects) > 0:
		return at + " the run fails for a defect that chance cannot explain, whatever the rows say. i tells what and where."
	}
	return fmt.Sprintf("%s this run fails on %s. Chance does that to a good source in up to 1 %% of runs: "+
		"n takes new bits.", at, c.WorstRow().Test.Title())
}

func (t *tour) repaired() string {
	switch r := t.state.Battery; {
	case t.running(bench.BatteryJob) && !t.repairDue:
		return "As in the paper, the few blocks behind the missed rows are replaced by fresh ones…"
	case t.pending() == "" && r.Repair == nil && r.Embedded.Verdict == sp80022.Pass:
		return "No row was missed, so nothing needs repair. In many runs chance misses a few, " +
			"and the paper then replaces some blocks."
	}
	return t.verdict()
}

func (t *tour) audit() string {
	r := t.state.Battery
	switch {
	case r == nil || r.Audit == nil || t.state.BatteryStale:
		if caption := t.pending(); caption != "" {
			return caption
		}
		return "These blocks are too short to audit."
	case len(r.Audit.Rules) == 0:
		return "The audit, under the table, looks for a parity rule without the key. In these bits it found none."
	}
	return fmt.Sprintf("But a test made for the purpose sees it. From one block, without the key, "+
		"the audit under the table finds a rule every %d bits.", r.Audit.Rules[0].Period)
}

func (t *tour) delivery() string {
	switch d := t.message.demo(); {
	case t.running(bench.DemoJob):
		return "The message is added to the parities, bit by bit, and the stream is tested…"
	case d == nil || d.Audit == nil:
		return "No message has been sent and audited: s on the Message screen sends one."
	case d.Sealed && len(d.Audit.Rules) == 0:
		return "Encrypted first, the message bits look random too. The receiver still reads the text, " +
			"and the audit finds no rule."
	case d.Sealed:
		return "The message was encrypted first, yet the audit reports a rule: look at the source."
	case d.Overheard != nil:
		return "Sent as in the paper, the text reaches the receiver. But the eavesdropper's audit recovers the key, " +
			"and she reads it too."
	case len(d.Audit.Rules) > 0:
		return "Sent as in the paper, the text reaches the receiver. " +
			"But the eavesdropper's audit sees that something is there."
	}
	return "Sent as in the paper, the text reaches the receiver. This time the audit found no rule."
}
