package report

import (
	"fmt"
	"io"

	"rbglab/internal/lab"
	"rbglab/internal/runs"
)

// OfRun returns the writers of the two reports that a saved run keeps.
func OfRun(result lab.Result) (json, html func(io.Writer) error) {
	laidOut := OfTrial(result)
	return laidOut.JSON, laidOut.html
}

// DescribeDisk says how much room a saved run will take.
func DescribeDisk(use runs.DiskUse) string {
	needs := "as much as its samples and bits take"
	switch {
	case use.Needed > 0 && use.AtMost:
		needs = "at most " + runs.Size(use.Needed)
	case use.Needed > 0 && use.AtLeast:
		needs = "at least " + runs.Size(use.Needed)
	case use.Needed > 0:
		needs = "about " + runs.Size(use.Needed)
	}
	if use.Needed > 0 && use.More {
		needs += " more"
	}
	if use.Free == 0 {
		return "it needs " + needs
	}
	return fmt.Sprintf("it needs %s, and %s are free", needs, runs.Size(use.Free))
}
