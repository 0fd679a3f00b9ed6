package tui

import (
	"errors"
	"slices"

	"rbglab/internal/advice"
	"rbglab/profiles"
	"rbglab/sp80022"
)

// chooseTests opens the form of the battery's tests, constants and lengths.
func (p *panel) chooseTests() {
	params := p.state.Profile.Battery
	standardOnly := p.state.Profile.StandardOnly
	tests := sp80022.Tests()
	wanted := make([]bool, len(tests))
	var testRows []*formRow
	for i, test := range tests {
		wanted[i] = len(params.Tests) == 0 || slices.Contains(params.Tests, test)
		row := switchRow(advice.Tests, "Run this test. A table without all 15 says so.", &wanted[i])
		row.label = test.Title()
		testRows = append(testRows, row)
	}
	const correctedHint = "Exact constants, where those of NIST's program are not. Published tables use NIST's."
	const lengthHint = "A length in bits that the standard leaves to you."
	f := &form{shell: p.shell, title: "Tests", verb: "apply", place: inTestsForm}
	f.rows = slices.Concat([]*formRow{switchRow(advice.Corrected, correctedHint, &params.Corrected)}, testRows)
	f.rows = append(f.rows,
		switchRow("standard_only", "Leave out the tests over the whole run, which are not NIST's.", &standardOnly),
		numberRow("block_frequency", lengthHint, &params.BlockFrequency),
		numberRow("non_overlapping_template", lengthHint, &params.NonOverlappingTemplate),
		numberRow("overlapping_template", lengthHint, &params.OverlappingTemplate),
		numberRow("approximate_entropy", lengthHint, &params.ApproximateEntropy),
		numberRow("serial", lengthHint, &params.Serial),
		numberRow("linear_complexity", lengthHint, &params.LinearComplexity),
	)
	f.extra = []binding{onKey("a", "all tests or none", "", func() { switchAll(testRows) })}
	f.accept = func() error {
		params.Tests = nil
		for i, test := range tests {
			if wanted[i] {
				params.Tests = append(params.Tests, test)
			}
		}
		switch len(params.Tests) {
		case 0:
			return errors.New("no test is chosen: switch at least one to yes")
		case len(tests):
			params.Tests = nil
		}
		return p.change(func(profile *profiles.Profile) {
			profile.Battery = params
			profile.StandardOnly = standardOnly
		})
	}
	p.open(f)
}

// switchAll switches every row on or, if all are on, off.
func switchAll(rows []*formRow) {
	option := switchedOff
	if slices.ContainsFunc(rows, func(r *formRow) bool { return r.option == switchedOff }) {
		option = switchedOn
	}
	for _, row := range rows {
		row.option = option
	}
}
