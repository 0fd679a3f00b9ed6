package sp80022

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"rbglab/internal/base/textio"
)

// DefectKind says what a [Defect] is.
type DefectKind string

// The kinds of defect.
const (
	LongRun     DefectKind = "run"     // 256 or more equal bits in a row
	Repeat      DefectKind = "repeat"  // bits that have come before
	ImpossibleP DefectKind = "p_value" // a block whose p-value is far beyond chance
)

const (
	// MaxDefects is how many defects of each kind are listed. There may be more.
	MaxDefects = 100

	// defectChance is above the rate of defects in a good source's blocks.
	defectChance = 1e-15
)

// A Defect is something at one place in a run that chance cannot explain. The
// standard's rule lets one block in a hundred fail, however badly, so this is
// an addition to it. Any defect fails the run.
type Defect struct {
	Kind DefectKind `json:"kind"`

	// Block is where it is, numbered from 1; for a repeat, where the bits come
	// again. It goes on to LastBlock.
	Block     int `json:"block"`
	LastBlock int `json:"last_block"`

	// Bit counts from 0 over the whole run. It is where a long run starts, or a
	// place inside a repeat.
	Bit int64 `json:"bit,omitempty"`

	Length int64  `json:"length,omitempty"` // of a long run, in bits
	Of     string `json:"of,omitempty"`     // of a long run: "zeros" or "ones"

	EarlierBlock int   `json:"earlier_block,omitempty"` // of a repeat: where the bits came before
	Distance     int64 `json:"distance,omitempty"`      // of a repeat: how many bits before

	Row   string   `json:"row,omitempty"`   // the Name of the row with the block's least impossible p-value
	Title string   `json:"title,omitempty"` // that row's Title
	P     *float64 `json:"p,omitempty"`

	// InOriginal marks a defect of the bits that the tested ones were made from.
	InOriginal bool `json:"in_original,omitempty"`
}

// String says what and where: "a run of 300 zeros at block 7".
func (d Defect) String() string {
	where := fmt.Sprintf("block %d", d.Block)
	if d.LastBlock > d.Block {
		where = fmt.Sprintf("blocks %d to %d", d.Block, d.LastBlock)
	}
	if d.InOriginal {
		where += " of the original"
	}
	switch {
	case d.Kind == LongRun:
		return fmt.Sprintf("a run of %s at %s", textio.Count(d.Length, strings.TrimSuffix(d.Of, "s")), where)
	case d.Kind == Repeat:
		return fmt.Sprintf("a repeat in %s of what came %s earlier, in block %d",
			where, textio.Count(d.Distance, "bit"), d.EarlierBlock)
	case d.P != nil:
		return fmt.Sprintf("an impossible p-value in %s (%.2g in %s)", where, *d.P, d.Title)
	}
	return fmt.Sprintf("a defect in %s", where)
}

// sortDefects puts the earliest first and, within a block, what tells most about the cause.
func sortDefects(defects []Defect) {
	order := []DefectKind{LongRun, Repeat, ImpossibleP}
	slices.SortStableFunc(defects, func(a, b Defect) int {
		return cmp.Or(cmp.Compare(a.Block, b.Block), slices.Index(order, a.Kind)-slices.Index(order, b.Kind))
	})
}

// WithDefects returns the summary with further defects, such as those of the
// bits that the tested ones were made from. One of a kind that the summary
// already has in that block is left out. The rows stay as they are.
func (s Summary) WithDefects(defects []Defect) Summary {
	if len(defects) == 0 {
		return s
	}
	known := s.Defects
	s.Defects = slices.Clone(known)
	for _, d := range defects {
		if !slices.ContainsFunc(known, func(k Defect) bool { return k.Kind == d.Kind && k.Block == d.Block }) {
			s.Defects = append(s.Defects, d)
		}
	}
	sortDefects(s.Defects)
	s.Verdict = Fail
	s.Finding = Fault
	s.Chance = min(s.Chance, defectChance*float64(s.Blocks))
	s.Reason = s.reason()
	return s
}

// DefectsCapped reports whether there may be more defects than are listed.
func (s Summary) DefectsCapped() bool {
	listed := map[DefectKind]int{}
	for _, d := range s.Defects {
		listed[d.Kind]++
		if listed[d.Kind] == MaxDefects {
			return true
		}
	}
	return false
}
