package report

import (
	"cmp"
	"fmt"
	"strings"

	"rbglab/internal/lab"
	"rbglab/internal/numlist"
	"rbglab/internal/textio"
)

// RepairCaveat belongs beside every repaired result.
const RepairCaveat = "Repair selects blocks on the test itself, so it is no evidence of better randomness."

// DescribeRepair says in a sentence or two what was done.
func DescribeRepair(r lab.Repair) string {
	var said []string
	if len(r.Blocks) > 0 {
		verb := map[lab.Method]string{lab.Skip: "left unmodified", lab.Replace: "replaced by fresh ones"}[r.Method]
		said = append(said, fmt.Sprintf("%s %s (%s); before that: %s.", textio.Count(len(r.Blocks), "block"), verb, numlist.Format(r.Blocks), r.Before))
	}
	if r.Obstacle != "" {
		said = append(said, "beyond repair: "+strings.TrimSuffix(r.Obstacle, ".")+".")
	}
	return cmp.Or(strings.Join(said, " Still "), "none was needed.")
}
