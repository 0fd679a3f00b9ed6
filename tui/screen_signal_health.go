package tui

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/base/textio"
	"rbglab/internal/report"
)

var levelWords = map[extractor.Level]string{
	extractor.LevelOK: "OK", extractor.LevelWarning: "WARNING", extractor.LevelFailed: "FAILED",
	extractor.LevelSkipped: "unknown",
}

// warnings says what is wrong, the gravest first, each in at most so many lines.
func (s *signalScreen) warnings(width, most int) (lines []string) {
	signal := s.state.Signal
	add := func(look style, text string) {
		lines = append(lines, truncateLines(labelled(" "+look.bold().render("! "), look, text, width), most)...)
	}
	if signal.Err != nil {
		add(bad, screenWords.Explain(signal.Err))
	}
	if reconnecting(signal) {
		add(bad, "reconnecting: "+report.LastFault(*signal.Origin.Status, screenWords))
	}
	if s.state.TooShort != nil {
		add(warn, screenWords.Explain(s.state.TooShort))
	}
	if signal.Hash != nil {
		for _, warning := range signal.Hash.Warnings {
			add(warn, warning.In(screenWords))
		}
	}
	if len(signal.Health) > 0 {
		if worst := signal.Health.Worst(); worst.Level == extractor.LevelFailed || worst.Level == extractor.LevelWarning {
			add(levelStyle(worst.Level), describeCheck(worst))
		}
	}
	return lines
}

// contactFacts says how far the first contact with a scope got, if that is what failed.
func contactFacts(err error, width int) []string {
	contact, ok := errors.AsType[*connect.ContactError](err)
	if !ok {
		return nil
	}
	lines := []string{""}
	add := func(label, text string) {
		lines = append(lines, labelled("   "+faint.render(pad(label, 15)), plain, text, width)...)
	}
	add("failed step", string(contact.Step))
	add("link", contact.Link)
	add("identity", contact.Identity)
	add("family", contact.Family)
	add("last exchange", contact.LastExchange)
	add("error queue", strings.Join(contact.ErrorQueue, "; "))
	if contact.Profile != "" {
		add("profile", "`rbglab check "+contact.Address+" --print-profile` gives one to start from")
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
	if !origin.Kind.Ends() && s.state.Signal.Err == nil {
		add(" link ", origin.Status.State.String()+faults(*origin.Status)+"; "+cmp.Or(origin.Device.Identity, origin.Name))
	}
	add(" SCPI ", origin.Status.LastExchange)
	for _, note := range sourceNotes(origin.Device) {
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
func (s *signalScreen) details(width, _ int) []string {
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
		add("last fault", report.LastFault(*status, screenWords))
		add("SCPI", status.LastExchange)
		for _, note := range sourceNotes(device) {
			add("note", note)
		}
	}
	for _, c := range signal.Health {
		label := " " + levelStyle(c.Level).render(pad(levelWords[c.Level], 8))
		checks = append(checks, labelled(label, plain, describeCheck(c), width)...)
	}
	return slices.Concat(facts, []string{""}, checks)
}
