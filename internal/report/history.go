package report

import (
	"fmt"
	"math"
	"strings"
	"time"

	"rbglab/internal/base/textio"
	"rbglab/internal/lab/history"
)

// HistoryFindings says when a run went bad and what the signal did then, if one stretch made it fail.
func HistoryFindings(run *history.Run, blockBits int) []string {
	if run == nil || run.Stretch == nil {
		return nil
	}
	s := run.Stretch
	where := fmt.Sprintf("blocks %d to %d", s.FirstBlock, s.LastBlock)
	if s.FirstBlock == s.LastBlock {
		where = fmt.Sprintf("block %d", s.FirstBlock)
	}
	if run.Timed {
		where += ", read " + between(s.Began, s.Ended)
	}
	rest := "the original does not fail"
	if s.DefectsCapped {
		rest = "the original's rows do not fail, though it may have defects that are not listed"
	}
	lines := []string{fmt.Sprintf("One stretch went bad: %s. A block fails %.1f rows there and %.1f elsewhere, "+
		"and without the stretch %s.", where, s.FailingRows, s.Elsewhere.FailingRows, rest)}
	if changes := changesIn(*s, run.Sampled, blockBits); len(changes) > 0 {
		there := "There "
		if s.Diluted {
			there = "In and around it "
		}
		return append(lines, there+strings.Join(changes, "; ")+".")
	}
	if run.Sampled {
		return append(lines, "The history shows no marked change in the codes' mean, σ or clipping there.")
	}
	return lines
}

func between(began, ended time.Time) string {
	const dayAndTime = "2 Jan 15:04:05"
	layout := time.TimeOnly
	if began.YearDay() != ended.YearDay() {
		layout = dayAndTime
	}
	return fmt.Sprintf("between %s and %s", began.Format(dayAndTime), ended.Format(layout))
}

// changesIn names the figures of a stretch that differ markedly from those elsewhere.
func changesIn(s history.Stretch, sampled bool, blockBits int) []string {
	var changes []string
	usual := s.Elsewhere
	if sampled && math.Abs(s.Sigma-usual.Sigma) > history.MarkedSigmaChange*usual.Sigma {
		changes = append(changes, fmt.Sprintf("the codes' σ is %.3g instead of %.3g", s.Sigma, usual.Sigma))
	}
	if sampled && math.Abs(s.Mean-usual.Mean) > history.MarkedMeanChange*usual.Sigma {
		changes = append(changes, fmt.Sprintf("the mean code is %.1f instead of %.1f", s.Mean, usual.Mean))
	}
	if sampled && s.Clipped > 2*usual.Clipped+0.001 {
		changes = append(changes,
			fmt.Sprintf("%s of the codes are clipped instead of %s", Percent(s.Clipped), Percent(usual.Clipped)))
	}
	byChance := 0.5 / math.Sqrt(float64(s.LastBlock-s.FirstBlock+1)*float64(blockBits))
	if math.Abs(s.Bias-usual.Bias) > 5*byChance {
		changes = append(changes,
			fmt.Sprintf("%s of the bits are ones instead of %s", Percent(0.5+s.Bias), Percent(0.5+usual.Bias)))
	}
	if s.Faults > 0 {
		changes = append(changes, "the link had "+textio.Count(s.Faults, "fault"))
	}
	return changes
}
