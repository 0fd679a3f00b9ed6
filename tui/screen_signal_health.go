package tui

import (
	"cmp"
	"fmt"
	"slices"

	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/textio"
)

var levelWords = map[extractor.Level]string{
	extractor.LevelOK: "OK", extractor.LevelWarning: "WARNING", extractor.LevelFailed: "FAILED",
	extractor.LevelSkipped: "unknown",
}

// warnings says what is wrong, the gravest first.
func (s *signalScreen) warnings(width int) (lines []string) {
	signal := s.state.Signal
	add := func(look style, text string) {
		lines = append(lines, truncateLines(labelled(" "+look.bold().render("! "), look, text, width), 4)...)
	}
	if signal.Err != nil {
		add(bad, screenWords.Explain(signal.Err))
	}
	if reconnecting(signal) {
		add(bad, "reconnecting: "+signal.Origin.Status.LastFault)
	}
	if s.state.TooShort != nil {
		add(warn, screenWords.Explain(s.state.TooShort))
	}
	if signal.Overdrawn() {
		add(warn, fmt.Sprintf("%s exceed the entropy bound of %.1f bit: they cannot all be random",
			textio.Count(signal.Settings.LSBs, "LSB"), signal.Analysis.EntropyBound))
	}
	if len(signal.Health) > 0 {
		if worst := signal.Health.Worst(); worst.Level == extractor.LevelFailed || worst.Level == extractor.LevelWarning {
			add(levelStyle(worst.Level), worst.Name+": "+worst.Detail)
		}
	}
	return lines
}

// link has a line each for the connection, the last exchange and the source's notes.
func (s *signalScreen) link() (lines []string) {
	origin := s.state.Signal.Origin
	add := func(label, text string) {
		if text != "" {
			lines = append(lines, faint.render(label)+textio.Printable(text))
		}
	}
	if !origin.Device.Finite && s.state.Signal.Err == nil {
		add(" link ", origin.Status.State.String()+faults(*origin.Status)+"; "+cmp.Or(origin.Device.Identity, origin.Name))
	}
	add(" SCPI ", origin.Status.LastExchange)
	for _, note := range origin.Device.Notes {
		add(" note ", note)
	}
	return lines
}

func faults(s connect.Status) string {
	if s.Faults == 0 {
		return ""
	}
	return fmt.Sprintf(", %s, %s", textio.Count(s.Faults, "fault"), textio.Count(s.Reconnects, "reconnection"))
}

// details is all that is known of the source, at full length.
func (s *signalScreen) details(width int) []string {
	signal := s.state.Signal
	var facts, checks []string
	add := func(label, text string) {
		facts = append(facts, labelled(" "+faint.render(pad(label, 11)), plain, text, width)...)
	}
	add("source", provenance(signal.Origin, nil))
	if signal.Err != nil {
		add("error", screenWords.Explain(signal.Err))
	}
	if device := signal.Origin.Device; device != nil {
		status := signal.Origin.Status
		add("address", signal.Origin.Settings.Address)
		add("identity", device.Identity)
		add("delivered", textio.Count(signal.Samples, "sample")+" in "+textio.Count(signal.Records, "record"))
		if a := signal.Analysis; a.Values > 0 {
			add("symbols", fmt.Sprintf("flatness p %.4f, bias %+.5f, serial correlation %+.4f", a.Flatness, a.Bias,
				a.SerialCorrelation))
		}
		add("link", status.State.String()+faults(*status))
		add("last fault", status.LastFault)
		add("SCPI", status.LastExchange)
		for _, note := range device.Notes {
			add("note", note)
		}
	}
	for _, c := range signal.Health {
		label := " " + levelStyle(c.Level).render(pad(levelWords[c.Level], 8))
		checks = append(checks, labelled(label, plain, c.Name+": "+c.Detail, width)...)
	}
	return slices.Concat(facts, []string{""}, checks)
}
