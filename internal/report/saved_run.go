package report

import (
	"fmt"
	"io"
	"path/filepath"

	"rbglab/internal/base/outfile"
	"rbglab/internal/lab"
)

// CloseRun ends a saved run, with the reports of its result if any block was tested.
func CloseRun(run *lab.SavedRun, result lab.Result) error {
	if result.Outcome().Tally == nil || result.Outcome().CheckTested() != nil {
		return run.Close(result, nil)
	}
	return run.Close(result, func() error {
		laidOut := OfTrial(result)
		if err := laidOut.save(filepath.Join(run.Dir, lab.JSONReportFile), Report.JSON); err != nil {
			return err
		}
		return laidOut.save(filepath.Join(run.Dir, lab.HTMLReportFile), Report.html)
	})
}

func (r Report) save(path string, write func(Report, io.Writer) error) error {
	return outfile.Write(path, outfile.Options{Force: true}, func(w io.Writer) error { return write(r, w) })
}

// DescribeDisk says how much room a saved run will take.
func DescribeDisk(use lab.DiskUse) string {
	needs := "as much as its samples and bits take"
	switch {
	case use.Needed > 0 && use.AtMost:
		needs = "at most " + lab.Size(use.Needed)
	case use.Needed > 0:
		needs = "about " + lab.Size(use.Needed)
	}
	if use.Needed > 0 && use.More {
		needs += " more"
	}
	if use.Free == 0 {
		return "it needs " + needs
	}
	return fmt.Sprintf("it needs %s, and %s are free", needs, lab.Size(use.Free))
}
