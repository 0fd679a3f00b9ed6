package report

import (
	"math"

	"rbglab/embedding"
	"rbglab/embedding/audit"
	"rbglab/internal/lab"
	"rbglab/sp80022"
)

// trialDocument is a promise to scripts: fields may be added, never changed.
type trialDocument struct {
	Time      string         `json:"time"`
	Source    lab.Origin     `json:"source"`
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

	columnDocument
	Original *columnDocument `json:"original,omitempty"` // when the above is the embedded sequence
}

type columnDocument struct {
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
		Repair: r.Repair, Audit: r.Audit, columnDocument: newColumnDocument(r.Outcome()),
	}
	if r.Embedded != nil {
		d.Key, d.Ratio, d.RandomMessage, d.MessageBytes, d.Skipped = r.Key, r.Key.Ratio(), r.Random, r.MessageBytes, r.Skipped
		d.Original = new(newColumnDocument(r.Original))
	}
	if r.Repair != nil {
		d.Repaired, d.Notes = r.Repair.Blocks, append(d.Notes, RepairCaveat)
	}
	return d
}

func newColumnDocument(c lab.Column) columnDocument {
	d := columnDocument{
		Verdict: c.Verdict, Reason: c.Reason, Chance: c.Chance, Notes: append([]string{}, c.Notes...),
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

func nullable(x float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return &x
}
