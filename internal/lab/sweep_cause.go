package lab

import (
	"fmt"

	"rbglab/embedding"
	"rbglab/sp80022"
)

// causeOf says why a point of a sweep is not a pass.
func causeOf(r Result) string {
	embedded := r.Embedded
	switch {
	case embedded.Verdict == sp80022.Pass:
		return ""
	case len(r.Original.Defects) > 0:
		return "the original itself fails, with " + r.Original.Defects[0].String()
	case embedded.Verdict == sp80022.Fail && r.Original.Verdict == sp80022.Fail:
		return "the original itself fails"
	case embedded.Verdict == sp80022.Marginal:
		return r.Repair.Obstacle
	}
	seen := "rows miss: " + embedded.DescribeMissed()
	if len(embedded.Missed()) == 0 {
		seen = "it has " + embedded.DescribeDefects()
	}
	if r.Random {
		return seen // the message hides the rule
	}
	for i, row := range embedded.Missed() {
		weakness := weaknessIn(row.Test, r.Key[0], r.Params)
		switch {
		case row.Verdict != sp80022.Fail || weakness == "":
		case i == 0:
			return weakness
		default:
			return fmt.Sprintf("%s. As for %s, %s", seen, row.Test.Title(), weakness)
		}
	}
	return seen
}

// weaknessIn says how a test with these settings sees the rule of a scheme that
// carries no message, or "" if that is not known.
func weaknessIn(test sp80022.Test, scheme embedding.Scheme, params sp80022.Params) string {
	window := 0
	switch test {
	case sp80022.Rank:
		return embedding.Key{scheme}.RankWeakness()
	case sp80022.Serial:
		window = params.Serial
	case sp80022.ApproximateEntropy:
		window = params.ApproximateEntropy + 1
	case sp80022.NonOverlappingTemplate:
		window = params.NonOverlappingTemplate
	case sp80022.OverlappingTemplate:
		window = params.OverlappingTemplate
	}
	if scheme.Span() > window {
		return ""
	}
	return fmt.Sprintf("the rule spans %d bits, within the %s test's window of %d", scheme.Span(), test.Title(), window)
}
