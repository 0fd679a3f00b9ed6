package sp80022

import (
	"fmt"
	"slices"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/textio"
)

// namedRows is how many rows a sentence names before it says "and 5 more".
const namedRows = 3

func (s Summary) reason() string {
	tested := 0
	for i := range s.Rows {
		if s.Rows[i].Tested > 0 {
			tested++
		}
	}
	switch {
	case s.Blocks == 0:
		return "No block has been tested."
	case tested == 0:
		return "None of the chosen tests applies to these blocks."
	case s.Verdict == Pass && tested == 1:
		return "The one row that applies is good."
	case s.Verdict == Pass:
		return fmt.Sprintf("All %d rows that apply are good.", tested)
	}
	missed := s.missed()
	verb := "are"
	if len(missed) == 1 {
		verb = "is"
	}
	rows := shortList(missed, func(r *RowSummary) string { return r.Name + " " + r.shortfall() })
	return fmt.Sprintf("%d of %s %s not good (%s); a good source does at least this badly in %s.",
		len(missed), textio.Count(tested, "row"), verb, rows, shareOfRuns(s.Chance))
}

// shortfall gives the figure that keeps a row from being good.
func (r *RowSummary) shortfall() string {
	switch {
	case r.symptom == bySmallest:
		return fmt.Sprintf("%d/%d with p = %s", r.Passed, r.Tested, smallPValue(r.smallest))
	case r.symptom == byFailures:
		return fmt.Sprintf("%d/%d", r.Passed, r.Tested)
	case r.Uniformity < 1e-6:
		return "uniformity < 0.000001"
	}
	return fmt.Sprintf("uniformity %.6f", r.Uniformity)
}

// smallPValue has two digits, but never rounds a failing p-value up to 0.01.
func smallPValue(p float64) string { return fmt.Sprintf("%.2g", min(p, 0.0099)) }

// shareOfRuns words a chance no more exactly than it has been measured.
func shareOfRuns(chance float64) string {
	switch {
	case chance >= 0.995:
		return "nearly all runs"
	case chance >= 0.095:
		return fmt.Sprintf("about %.0f%% of runs", 100*chance)
	case chance >= 0.001:
		return fmt.Sprintf("about %.1f%% of runs", 100*chance)
	}
	return "under 0.1% of runs"
}

// untestedNotes names the tests that were left out or did not apply.
func (t *Tally) untestedNotes() []string {
	var notes, leftOut, fewCycles []string
	for _, test := range Tests() {
		row := slices.IndexFunc(t.rows, func(r Row) bool { return r.Test == test })
		switch {
		case !t.params.includes(test):
			leftOut = append(leftOut, test.Title())
		case t.rows[row].Reason != "":
			notes = append(notes, fmt.Sprintf("%s is n/a: %s.", test.Title(), t.rows[row].Reason))
		case t.blocks > 0 && t.counts[row].tested == 0:
			fewCycles = append(fewCycles, test.Title())
		}
	}
	if len(fewCycles) > 0 {
		notes = append(notes, fmt.Sprintf("No block has the %d cycles needed by %s: n/a.",
			minCycles, strings.Join(fewCycles, " and ")))
	}
	if len(leftOut) > 0 {
		notes = slices.Insert(notes, 0, fmt.Sprintf("Tests left out: %s.", strings.Join(leftOut, ", ")))
	}
	return notes
}

// noteInexactRows explains the rows that miss where good data often does.
func (t *Tally) noteInexactRows(s *Summary) {
	const oftener = 4 // in odds, than without the inexactness
	odds := func(m rowModel, tested int) float64 {
		miss := m.missChance(tested)
		return miss / (1 - miss)
	}
	var constants, coarse []*RowSummary
	for i := range s.Rows {
		r := &s.Rows[i]
		if r.Verdict != Marginal {
			continue
		}
		miss, ifCorrected := odds(t.models[i], r.Tested), odds(t.exact[i], r.Tested)
		switch {
		case miss > oftener*ifCorrected && ifCorrected < 1:
			constants = append(constants, r)
		case miss > 0.1 && miss > oftener*odds(idealRow(), r.Tested):
			coarse = append(coarse, r)
		}
	}
	name := func(r *RowSummary) string { return r.Name }
	if len(constants) > 0 {
		note := advice.Textf("With this much data, the inexact constants of sts-2.1.2 make good sources miss %s "+
			"more often than chance would: use %v.", shortList(constants, name), advice.Corrected)
		s.Notes = append(s.Notes, note.String())
		s.Advice = append(s.Advice, note)
	}
	if len(coarse) > 0 {
		note := fmt.Sprintf("Good sources often miss %s too, as the p-values are too approximate "+
			"for this many blocks: test fewer, longer ones.", shortList(coarse, name))
		s.Notes = append(s.Notes, note)
	}
}

func shortList(rows []*RowSummary, describe func(*RowSummary) string) string {
	var named []string
	for _, r := range rows[:min(len(rows), namedRows)] {
		named = append(named, describe(r))
	}
	list := strings.Join(named, ", ")
	if len(rows) > namedRows {
		list += fmt.Sprintf(" and %d more", len(rows)-namedRows)
	}
	return list
}
