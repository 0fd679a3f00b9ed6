package sp80022

import (
	"fmt"
	"slices"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// namedItems is how many rows or defects a sentence names before it says "and 5 more".
const namedItems = 3

func (s Summary) reason() string {
	tested, missed := s.RowsTested(), s.missed()
	rows := ""
	if len(missed) > 0 {
		verb := "are"
		if len(missed) == 1 {
			verb = "is"
		}
		list := shortList(missed, func(r *RowSummary) string { return r.Name + " " + r.shortfall() })
		rows = fmt.Sprintf("%d of %s %s not good (%s)", len(missed), textio.Count(tested, "row"), verb, list)
	}
	switch {
	case len(s.Defects) > 0 && rows != "":
		return fmt.Sprintf("%s. Chance cannot explain %s.", rows, s.DescribeDefects())
	case len(s.Defects) > 0:
		return fmt.Sprintf("Chance cannot explain %s.", s.DescribeDefects())
	case rows != "":
		return fmt.Sprintf("%s; a good source does at least this badly in %s.", rows, s.DescribeChance())
	case s.Blocks == 0:
		return "No block has been tested."
	case tested == 0:
		return "None of the chosen tests applies to these blocks."
	case tested == 1:
		return "The one row that applies is good."
	}
	return fmt.Sprintf("All %d rows that apply are good.", tested)
}

// DescribeDefects lists the first few defects for people, and counts the rest.
func (s Summary) DescribeDefects() string {
	// One impossible p-value stands for all: a bad scheme gives one in every block.
	var named []Defect
	hasP := false
	for _, d := range s.Defects {
		if len(named) < namedItems && (d.Kind != ImpossibleP || !hasP) {
			named = append(named, d)
			hasP = hasP || d.Kind == ImpossibleP
		}
	}
	list := shortList(named, Defect.String)
	if more := len(s.Defects) - len(named); more > 0 {
		list += fmt.Sprintf(" and %d more", more)
	}
	if s.DefectsCapped() {
		list += " at least"
	}
	return list
}

// DescribeMissed does so for the rows that are not good: "template 000000001: 978/1000".
func (s Summary) DescribeMissed() string {
	return shortList(s.missed(), func(r *RowSummary) string { return r.Title() + ": " + r.shortfall() })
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

// DescribeChance words Chance no more exactly than it has been measured: "about 20% of runs".
func (s Summary) DescribeChance() string {
	switch chance := s.Chance; {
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
	name := func(r *RowSummary) string { return r.Title() }
	if len(constants) > 0 {
		note := advice.Textf("With this much data, the inexact constants of sts-2.1.2 make good sources miss %s "+
			"more often than chance would: use %v.", shortList(constants, name), advice.Corrected)
		advice.AddNote(&s.Notes, &s.Advice, note)
	}
	if len(coarse) > 0 {
		note := fmt.Sprintf("Good sources often miss %s too, as the p-values are too approximate "+
			"for this many blocks: test fewer, longer ones.", shortList(coarse, name))
		s.Notes = append(s.Notes, note)
	}
}

// shortList joins with semicolons if the items have commas of their own.
func shortList[T any](items []T, describe func(T) string) string {
	var named []string
	separator := ", "
	for _, item := range items[:min(len(items), namedItems)] {
		text := describe(item)
		if strings.Contains(text, ", ") {
			separator = "; "
		}
		named = append(named, text)
	}
	list := strings.Join(named, separator)
	if len(items) > namedItems {
		list += fmt.Sprintf(" and %d more", len(items)-namedItems)
	}
	return list
}
