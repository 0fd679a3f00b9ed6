package report

import (
	"math"

	"rbglab/embedding"
	"rbglab/embedding/audit"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
	"rbglab/internal/lab/history"
	"rbglab/sp80022"
	"rbglab/sp80022/wholerun"
)

// trialDocument is a promise to scripts: fields may be added, never changed.
type trialDocument struct {
	Time      string         `json:"time"`
	Source    acquire.Origin `json:"source"`
	Simulated *bool          `json:"simulated"`
	Battery   sp80022.Params `json:"battery"`
	BlockBits int            `json:"block_bits"`
	Partial   bool           `json:"partial"`
	Leftover  int64          `json:"leftover_bits"`

	Key           embedding.Key `json:"key,omitempty"`
	Ratio         float64       `json:"ratio,omitempty"`
	RandomMessage bool          `json:"random_message,omitempty"`
	MessageBytes  *int          `json:"message_bytes,omitempty"`
	Skipped       []int         `json:"skipped_blocks,omitempty"`
	Repaired      []int         `json:"repaired_blocks,omitzero"`
	Repair        *lab.Repair   `json:"repair,omitempty"`
	Audit         *audit.Result `json:"audit,omitempty"`

	WholeRun *wholerun.Result `json:"whole_run,omitempty"` // of the original
	Entropy  *assess.Entropy  `json:"entropy,omitempty"`
	History  *history.Run     `json:"history,omitempty"`

	columnDocument
	Original *columnDocument `json:"original,omitempty"` // when the above is the embedded sequence
}

type columnDocument struct {
	Finding       sp80022.Finding  `json:"finding"`
	Defects       []sp80022.Defect `json:"defects"`
	DefectsCapped bool             `json:"defects_capped,omitempty"`
	Missed        int              `json:"rows_missed"`
	UsualMisses   float64          `json:"rows_usually_missed"`

	Verdict sp80022.Verdict `json:"verdict"`
	Reason  string          `json:"reason"`
	Chance  float64         `json:"chance"`
	Notes   []string        `json:"notes"`
	Blocks  int             `json:"blocks"`
	SHA256  string          `json:"sha256"`
	Rows    []rowDocument   `json:"rows"`
}

type rowDocument struct {
	Name       string          `json:"name"`
	Passed     int             `json:"passed"`
	Tested     int             `json:"tested"`
	Proportion *float64        `json:"proportion"`
	Threshold  *float64        `json:"threshold"`
	Uniformity *float64        `json:"uniformity"`
	Verdict    sp80022.Verdict `json:"verdict"`
	Detail     string          `json:"detail,omitempty"`
	Reason     string          `json:"reason,omitempty"`
}

func newTrialDocument(r lab.Result) trialDocument {
	d := trialDocument{
		Time: stamp(r.Time), Source: r.Origin, Simulated: r.Origin.Simulated, Battery: r.Params,
		BlockBits: r.Params.BlockBits, Partial: r.Partial, Leftover: r.Leftover,
		Audit: r.Audit, Entropy: r.Entropy, History: r.History,
		columnDocument: newColumnDocument(r.Outcome()),
	}
	if w := r.Original.WholeRun; w != nil {
		d.WholeRun = &wholerun.Result{ // without the curves, which the plots give
			Finding: w.Finding, Chance: w.Chance, Bits: w.Bits, Faults: w.Faults, Tests: w.Tests,
		}
	}
	if r.Embedded != nil {
		d.Key = r.Key
		d.Ratio = r.Key.Ratio()
		d.RandomMessage = r.Random
		d.MessageBytes = r.MessageBytes
		d.Skipped = r.Skipped
		d.Original = new(newColumnDocument(r.Original))
	}
	d.Notes = append(d.Notes, hashAnswers(r.Origin)...)
	if r.Repair != nil {
		d.Repair = wordedRepair(*r.Repair)
		d.Repaired = r.Repair.AllBlocks()
		d.Notes = append(d.Notes, RepairCaveat)
	}
	return d
}

func newColumnDocument(c lab.Column) columnDocument {
	d := columnDocument{
		Finding: c.Finding, Defects: defectsOf(c), DefectsCapped: c.DefectsCapped(),
		Missed: len(c.Missed()), UsualMisses: c.UsualMisses,
		Verdict: c.Verdict, Reason: c.Reason, Chance: c.Chance,
		Notes:  append([]string{}, Flags.Lines(c.Notes, c.Advice)...),
		Blocks: c.Blocks, SHA256: c.SHA256,
	}
	for _, row := range c.Rows {
		d.Rows = append(d.Rows, rowDocument{
			row.Name, row.Passed, row.Tested, nullable(row.Proportion), nullable(row.Threshold), nullable(row.Uniformity),
			row.Verdict, row.Detail, row.Reason,
		})
	}
	return d
}

// defectsOf is never nil, so that JSON always has a list.
func defectsOf(c lab.Column) []sp80022.Defect { return append([]sp80022.Defect{}, c.Defects...) }

func nullable(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return &x
}
