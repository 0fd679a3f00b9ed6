package report

import (
	"fmt"

	"rbglab/internal/base/numlist"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
)

// RepairCaveat belongs beside every repaired result.
const RepairCaveat = "Repair selects blocks on the test itself, so it is no evidence of better randomness."

// DescribeRepair says in a sentence or two what was done, from the first repair on.
func DescribeRepair(r lab.Repair) string {
	obstacle := obstacleOf(r)
	switch {
	case r.Obstacle == "" && len(r.Blocks) == 0:
		return "none was needed."
	case r.Obstacle == "":
		return describeChanges(r)
	case len(r.Blocks) > 0:
		return fmt.Sprintf("%s Still no pass: %s.", describeChanges(r), obstacle)
	case r.Impossible:
		return fmt.Sprintf("beyond repair: %s.", obstacle)
	}
	return fmt.Sprintf("none was made: %s.", obstacle)
}

func describeChanges(r lab.Repair) string {
	verb := map[lab.Method]string{lab.Skip: "left unmodified", lab.Replace: "replaced by fresh ones"}[r.Method]
	changes := fmt.Sprintf("%s %s (%s); before that: %s.",
		textio.Count(len(r.Blocks), "block"), verb, numlist.Format(r.Blocks), r.Before)
	if r.Earlier != nil {
		return describeChanges(*r.Earlier) + " Then " + changes
	}
	return changes
}

func obstacleOf(r lab.Repair) string { return r.Advice.In(Flags) }

// wordedRepair is a repair with its obstacle as a command would word it.
func wordedRepair(r lab.Repair) *lab.Repair {
	r.Obstacle = obstacleOf(r)
	return &r
}
