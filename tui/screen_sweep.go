package tui

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"rbglab/embedding"
	"rbglab/internal/base/numlist"
	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/profiles"
	"rbglab/sp80022"
)

// sweepScreen is the paper's Fig. A1(a), live: the verdict against K.
type sweepScreen struct {
	*panel
	point  int
	pinned bool // the user chose the point; otherwise it is the latest
}

func (*sweepScreen) title() string { return "Sweep" }

func (s *sweepScreen) keys() []binding {
	verb := "start"
	if r := s.state.Sweep; r != nil && !s.state.SweepStale && r.Partial() && len(r.Points) > 0 {
		verb = "resume"
	}
	choose := scrollKeys(&s.point, len(s.result().K), "choose", "choose a K to see why it fails")
	move := choose.do
	choose.do = func(key string) {
		move(key)
		s.pinned = true
	}
	return []binding{
		s.runKey(bench.SweepJob, verb, "start, stop or resume, with the G, taps and message of Embed", s.start),
		onKey("k", "K list", "edit the values of K", s.editList),
		s.renewKey(s.start),
		onKey("i", "explain", "k_min, its conditions and every cause in full", func() {
			s.open(&page{shell: s.shell, title: "Sweep", text: s.details})
		}),
		onKey("w", "report", "write a report", s.write),
		choose,
	}
}

func (s *sweepScreen) start() {
	s.pinned = false
	s.bench.StartSweep()
}

func (s *sweepScreen) editList() {
	hint := "Numbers and ranges, such as 9,10,20..30. Finished points are not tested again."
	s.ask("K", hint, newField(numlist.Format(s.state.Profile.SweepK)), func(text string) error {
		ks, err := numlist.Parse(text, embedding.MaxK)
		if err != nil {
			return err
		}
		if len(ks) == 0 {
			return errors.New("the list is empty: give at least one K")
		}
		return s.change(func(p *profiles.Profile) { p.SweepK = ks })
	})
}

func (s *sweepScreen) write() {
	r := s.result()
	if len(r.Points) == 0 {
		s.notify(warn, "no point is finished yet: s starts the sweep")
		return
	}
	saveReport(s.panel, "sweep.html", r, report.OfSweep, s.options.SaveSweep)
}

// result returns the sweep to draw: until one has something to show, the planned one.
func (s *sweepScreen) result() lab.SweepResult {
	if r := s.state.Sweep; r != nil && (len(r.Originals) > 0 || s.running(bench.SweepJob)) {
		return *r
	}
	return bench.PlannedSweep(s.state.Profile)
}

func (s *sweepScreen) view(width, height int) []string {
	r := s.result()
	if !s.pinned {
		s.point = len(r.Points) - 1
	}
	s.point = clamp(s.point, 0, len(r.K)-1)

	head := []string{s.statusLine(bench.SweepJob, strong.render(report.DescribeSweep(r)), s.extent(r), width)}
	if len(r.Originals) > 0 {
		head = append(head, staleLine(s.state.SweepStale, r.Originals[0])...)
	}
	head = append(head, s.failure(bench.SweepJob, width, 3)...)
	foot := s.findings(r, width, clamp(height/3, 1, 7))
	room := height - len(head) - len(foot)
	gridHeight := max(room*2/3, min(room, 5))
	grid := s.grid(r, width, gridHeight, 0)
	if spare := room - len(grid) - (1 + len(r.K) + causeLines); spare > 0 {
		grid = s.grid(r, width, gridHeight, spare)
	}
	return slices.Concat(head, grid, fitHeight(s.list(r, width, room-len(grid)), room-len(grid)), foot)
}

func (s *sweepScreen) extent(r lab.SweepResult) string {
	if len(r.Originals) == 0 {
		return fmt.Sprintf("%s tries %s of K on %s", keyStyle.render("s"), textio.Count(len(r.K), "value"),
			textio.Count(bench.BlocksOf(s.state.Profile), "block"))
	}
	original := r.Originals[0].Original
	text := "original: " + findingWords(original.Finding) + " in " + textio.Count(original.Blocks, "block")
	if r.Partial() {
		text = alert.render("PARTIAL") + " " + text
	}
	return text
}

// grid is the figure itself, in as many bands as the width needs and the height
// allows. Spare lines go to bars of the embedded ratio.
func (s *sweepScreen) grid(r lab.SweepResult, width, height, spare int) []string {
	const labelWidth, bandHeight, lowestBars, highestBars = 10, 4, 3, 20
	if len(r.K) == 0 || height < bandHeight+1 {
		return nil
	}
	cell := max(len(fmt.Sprint(slices.Max(r.K)))+1, 4)
	perBand := max((width-3-labelWidth)/cell, 1)
	bands := (len(r.K) + perBand - 1) / perBand
	perBand = (len(r.K) + bands - 1) / bands
	cell = min((width-3-labelWidth)/perBand, 8)

	shown := min((height-1)/bandHeight, bands)
	from := scrollStart(s.point/perBand, bands, shown)
	var lines []string
	for band := from; band < from+shown; band++ {
		ks := faint.render(pad(" K", labelWidth))
		results := faint.render(pad(" result", labelWidth))
		repairs := faint.render(pad(" repaired", labelWidth))
		for i := band * perBand; i < min((band+1)*perBand, len(r.K)); i++ {
			k := strong.render(fmt.Sprint(r.K[i]))
			result := faint.render("·")
			repaired := ""
			switch {
			case i < len(r.Points):
				p := r.Points[i]
				result = findingStyle(p.Finding).bold().render(verdictLetters[p.Verdict])
				repaired = fmt.Sprint(p.Repaired)
			case i == len(r.Points) && len(r.Originals) > 0 && s.running(bench.SweepJob):
				result = keyStyle.render("…")
			}
			if i == s.point {
				k = chosen.render(fmt.Sprint(r.K[i]))
			}
			ks += padLeft(k, cell)
			results += padLeft(result, cell)
			repairs += padLeft(repaired, cell)
		}
		if barHeight := min(spare/shown, highestBars); barHeight >= lowestBars {
			finished := first(r.Points[min(band*perBand, len(r.Points)):], perBand)
			label := slices.Repeat([]string{repeat(" ", labelWidth)}, barHeight)
			label[barHeight-1] = faint.render(pad(" ratio", labelWidth))
			lines = append(lines, beside(label, ratioBars(finished, r.Points, cell, barHeight))...)
		}
		lines = append(lines, ks, results, repairs, "")
	}
	const legend = "by NIST's rule: S success  M marginal, a few rows miss  F failure"
	return box("Verdict against K, after repair by skipping", legend, lines, width, len(lines)+1)
}

// ratioBars draws some of all the points, whose first has the highest ratio.
func ratioBars(some, all []lab.Point, cell, height int) []string {
	var columns [][]string
	for _, p := range some {
		values := append(make([]float64, cell/2), slices.Repeat([]float64{p.Ratio}, cell-cell/2)...)
		columns = append(columns, bars(findingStyle(p.Finding), values, all[0].Ratio, height))
	}
	return beside(columns...)
}

// verdictLetters are those of the paper's figure.
var verdictLetters = [...]string{sp80022.None: "-", sp80022.Pass: "S", sp80022.Marginal: "M", sp80022.Fail: "F"}

const causeLines = 2

// list has a line for each K, and under them the cause for the chosen one.
func (s *sweepScreen) list(r lab.SweepResult, width, height int) []string {
	const roomForCauses = 130
	if height < 2 {
		return nil
	}
	var cause []string
	if height > 1+causeLines {
		if s.point < len(r.Points) && r.Points[s.point].Cause != "" {
			p := r.Points[s.point]
			cause = paragraph(plain, fmt.Sprintf("K=%d: %s", p.K, p.Cause), width, causeLines)
		}
		cause = fitHeight(cause, causeLines)
	}
	join := func(k, finding, ratio, repaired, test, proportion, blocks string) string {
		return padLeft(k, 4) + "  " + pad(finding, 14) + padLeft(ratio, 8) + padLeft(repaired, 9) + " " +
			pad(test, 25) + padLeft(proportion, 7) + padLeft(blocks, 8)
	}
	listed := height - 1 - len(cause)
	from := scrollStart(s.point, len(r.K), listed)
	lines := []string{" " + faint.render(join("K", "finding", "ratio", "repaired", "worst test", "prop.", "blocks"))}
	for i := from; i < min(from+listed, len(r.K)); i++ {
		line := faint.render(padLeft(fmt.Sprint(r.K[i]), 4))
		if i < len(r.Points) {
			p := r.Points[i]
			line = join(fmt.Sprint(p.K), findingWords(p.Finding), report.Percent(p.Ratio), fmt.Sprint(p.Repaired),
				p.WorstTest.Title(), fmt.Sprintf("%.4f", p.Proportion), fmt.Sprint(p.Blocks))
			if width >= roomForCauses {
				line += "  " + faint.render(p.Cause)
			}
		}
		lines = append(lines, cursorMark(i == s.point)+line)
	}
	return append(lines, cause...)
}

func (s *sweepScreen) details(width, _ int) []string {
	r := s.result()
	if len(r.Points) == 0 {
		return paragraph(faint, "No point is finished yet.", width, 1)
	}
	said := report.SweepFindings(r)
	lines := labelled(" ", strong, said[len(said)-1], width)
	for _, text := range append(said[:len(said)-1], report.RepairCaveat) {
		lines = append(append(lines, ""), labelled(" ", plain, text, width)...)
	}
	return lines
}

// findings begins with k_min, and has the caveat wherever a point was repaired.
func (s *sweepScreen) findings(r lab.SweepResult, width, most int) []string {
	if len(r.Points) == 0 {
		return nil
	}
	said := report.SweepFindings(r)
	lines := paragraph(strong, said[len(said)-1], width, max(most-2, 2))
	if slices.ContainsFunc(r.Points, func(p lab.Point) bool { return p.Repaired > 0 }) {
		lines = append(lines, paragraph(faint, report.RepairCaveat, width, 2)...)
	}
	return append(lines, paragraph(plain, strings.Join(said[:len(said)-1], ". "), width, most-len(lines))...)
}
