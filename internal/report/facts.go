package report

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"rbglab/device/connect"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/base/version"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/sp80022"
)

// Source describes an origin in one line.
func Source(o acquire.Origin) string {
	line := o.Name
	if o.IsSimulated() {
		line += " (SIMULATED)"
	}
	if o.Encoding != "" {
		line += ", read as " + o.Reading.In(Flags)
	}
	if o.Device != nil && o.Device.Identity != "" {
		line += ", " + o.Device.Identity
	}
	if e := o.Extractor; e != nil {
		line += "; " + Extraction(*e)
	}
	return line
}

// Faults says what went wrong on a source's link, or nothing if all went well.
func Faults(o acquire.Origin) string {
	s := o.Status
	if s == nil || s.Faults == 0 {
		return ""
	}
	return fmt.Sprintf("The source had %s (%s, %s dropped, %s); no derivative spans one. The last: %s",
		textio.Count(s.Faults, "fault"), textio.Count(s.Reconnects, "reconnection"),
		textio.Count(s.Repeated, "repeated record"),
		textio.Count(s.Slips, "byte slip"), LastFault(*s, Flags))
}

// LastFault says what went wrong last on a link.
func LastFault(s connect.Status, v advice.Vocabulary) string {
	if s.LastError == nil {
		return s.LastFault
	}
	return textio.Printable(v.Explain(s.LastError))
}

func runFacts(began time.Time, params sp80022.Params) []fact {
	return []fact{{"version", "rbglab " + version.String()}, {"time", stamp(began)}, {"battery", settings(params)}}
}

func stamp(t time.Time) string { return t.Format(time.RFC3339) }

func originFacts(r lab.Result) []fact {
	return append(sourceFacts(r.Origin),
		fact{"blocks", fmt.Sprint(r.Original.Blocks)}, fact{"SHA-256 of the original", r.Original.SHA256})
}

func sourceFacts(o acquire.Origin) []fact {
	simulated := "unknown: a file of bits does not say"
	if o.Simulated != nil {
		simulated = yesNo(*o.Simulated)
	}
	facts := []fact{{"source", Source(o)}, {"simulated", simulated}}
	if o.Device != nil {
		facts = append(facts, fact{"source settings", settings(o.Settings)}, fact{"device", settings(o.Device)})
	}
	facts = append(facts, hashFacts(o)...)
	if o.Saved != nil {
		facts = append(facts, fact{"saved run", settings(o.Saved)})
	}
	return facts
}

// settings lists a struct under the names that profiles use.
func settings(v any) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	_ = encoder.Encode(v) // plain data
	return textio.Printable(strings.Join(strings.Fields(text.String()), " "))
}

// parameters names the battery's parameters in a line that fits a terminal.
func parameters(p sp80022.Params) string {
	constants := "constants of sts-2.1.2"
	if p.Corrected {
		constants = "corrected constants"
	}
	return fmt.Sprintf("Block frequency %d, templates %d and %d, entropy %d, serial %d, complexity %d; %s",
		p.BlockFrequency, p.NonOverlappingTemplate, p.OverlappingTemplate,
		p.ApproximateEntropy, p.Serial, p.LinearComplexity, constants)
}

func yesNo(b bool) string {
	if b {
		return "yes"
	}
	return "no"
}
