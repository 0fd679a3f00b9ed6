package audit

import (
	"fmt"
	"strings"

	"rbglab/embedding"
	"rbglab/internal/base/textio"
)

// Result is what an audit has found so far. It shares no memory with the Auditor.
type Result struct {
	Blocks int    `json:"blocks"`
	Rules  []Rule `json:"rules"`
	// Degenerate lists defects of the source. They are not hidden rules.
	Degenerate []Flaw `json:"degenerate"`
	// Truncated means that there were more distinct findings than are kept.
	Truncated bool `json:"truncated,omitempty"`

	MaxPeriod    int `json:"max_period"`
	ExaminedBits int `json:"examined_bits"` // of each block: all, unless it is very long
	// DeepBlocks had the deep search. A block that shows a rule already found needs none.
	DeepBlocks int `json:"deep_blocks"`
	// UnsearchedBlocks were too degenerate for a rule to stand out.
	UnsearchedBlocks int `json:"unsearched_blocks"`
}

// Kind says what a Rule decodes to, or what a Flaw is.
type Kind string

// Kinds of Rule.
const (
	Fixed  Kind = "fixed"  // always the same: no message, or a constant one
	Text   Kind = "text"   // biased differently at each bit of a byte, as text is
	Biased Kind = "biased" // more often one value than the other
)

// Kinds of Flaw.
const (
	Constant    Kind = "constant"
	Periodic    Kind = "periodic"
	Bias        Kind = "bias"        // single bits lean to one value
	Correlation Kind = "correlation" // bits up to Lag apart are related
)

// Rule is a set of positions in a segment whose XOR is fixed or biased. A schedule
// gives one Rule for each of its steps. Measurements are from the block it was found in.
type Rule struct {
	// Period is K+G, or the sum of that over a schedule.
	Period int `json:"period"`
	// Positions count from 1 within the segment, and include bit K.
	Positions []int `json:"positions"`
	// Offset is the bit of the block, from 0, where the first such segment starts. For
	// step 1 it is 0 unless the stream starts mid-segment.
	Offset int   `json:"offset"`
	Blocks []int `json:"blocks"` // numbered from 1
	Kind   Kind  `json:"kind"`
	// Agreement is the share of segments with the commoner XOR; for Text, at the most biased bit of a byte.
	Agreement float64 `json:"agreement"`
	// Ones is the share of segments whose XOR is 1.
	Ones float64 `json:"ones"`
	// Log10Chance bounds the chance that a fair source shows any rule this clearly.
	Log10Chance float64 `json:"log10_chance"`
	Step        int     `json:"step"` // from 1
	Steps       int     `json:"steps"`
	// Key decodes the stream from the Offset of step 1. It is nil if no key can make these rules.
	Key embedding.Key `json:"key,omitempty"`
	// Flags is Key on the command line, such as "-k 55 -g 5". It is empty for a schedule.
	Flags string `json:"flags,omitempty"`
}

// Flaw is a defect of the source, measured in the first block that has it.
type Flaw struct {
	Kind      Kind    `json:"kind"`
	Period    int     `json:"period"`            // in bits; 1 if it is the same everywhere
	Lag       int     `json:"lag,omitempty"`     // of a Correlation
	Partial   bool    `json:"partial,omitempty"` // only a stretch of the block is Constant or Periodic
	Agreement float64 `json:"agreement"`         // the share of the commoner value
	Blocks    []int   `json:"blocks"`
}

// Result returns the findings so far.
func (a *Auditor) Result() Result {
	r := Result{
		Blocks: a.blocks, Rules: []Rule{}, Degenerate: []Flaw{}, Truncated: a.truncated,
		MaxPeriod: a.options.MaxPeriod, ExaminedBits: a.block.n, DeepBlocks: a.deep, UnsearchedBlocks: a.unsearched,
	}
	for _, f := range a.keys {
		r.Rules = append(r.Rules, f.rules()...)
	}
	for _, f := range a.flaws {
		public := f.Flaw
		public.Blocks = f.blocks.numbers()
		r.Degenerate = append(r.Degenerate, public)
	}
	return r
}

// Summary gives the result in one short line.
func (r Result) Summary() string {
	switch {
	case r.Blocks == 0:
		return "no block audited yet"
	case len(r.Rules) > 0:
		first := r.Rules[0]
		name := first.Key.String()
		if first.Steps > 1 {
			name = fmt.Sprintf("a schedule of %d steps, period %d", first.Steps, first.Period)
		} else if first.Key == nil || len(first.Key[0].Taps) > 5 {
			name = fmt.Sprintf("period %d, %d positions", first.Period, len(first.Positions))
		}
		text := fmt.Sprintf("hidden rule: %s (%s) in %d of %s",
			name, first.Kind, len(first.Blocks), textio.Count(r.Blocks, "block"))
		if more := len(r.Rules) - first.Steps; more > 0 {
			text += fmt.Sprintf(", and %d more", more)
		}
		return text
	case len(r.Degenerate) > 0:
		first := r.Degenerate[0]
		return fmt.Sprintf("%s in %d of %s; no hidden rule found",
			first.name(), len(first.Blocks), textio.Count(r.Blocks, "block"))
	case r.DeepBlocks == 0:
		return fmt.Sprintf("no hidden rule found in %s (quick search)", textio.Count(r.Blocks, "block"))
	}
	return fmt.Sprintf("no hidden rule found in %s (periods to %d)", textio.Count(r.Blocks, "block"), r.MaxPeriod)
}

// Searched says in one line how much was looked at.
func (r Result) Searched() string {
	text := fmt.Sprintf("periods to %d in %s of %d bits, %d with the deep search",
		r.MaxPeriod, textio.Count(r.Blocks, "block"), r.ExaminedBits, r.DeepBlocks)
	if r.UnsearchedBlocks > 0 {
		text += fmt.Sprintf(", %d too degenerate to search", r.UnsearchedBlocks)
	}
	return text
}

// String describes the rule in one line.
func (r Rule) String() string {
	text := fmt.Sprintf("period %d, positions %s", r.Period, ranges(r.Positions, len(r.Positions)))
	if r.Steps > 1 {
		text += fmt.Sprintf(", step %d of %d", r.Step, r.Steps)
	}
	if r.Offset > 0 {
		text += fmt.Sprintf(", offset %d", r.Offset)
	}
	return fmt.Sprintf("%s: %s, %.1f%% agreement, in %s; chance below 1e%d",
		text, r.Kind, 100*r.Agreement, blockList(r.Blocks), int(r.Log10Chance))
}

// String describes the flaw in one line.
func (f Flaw) String() string { return f.name() + " in " + blockList(f.Blocks) }

func (f Flaw) name() string {
	what := "input"
	if f.Partial {
		what = "stretch"
	}
	switch f.Kind {
	case Constant:
		return "constant " + what
	case Periodic:
		return fmt.Sprintf("periodic %s (period %d bits)", what, f.Period)
	}
	period := ""
	if f.Period > 1 {
		period = fmt.Sprintf(", period %d", f.Period)
	}
	if f.Kind == Correlation {
		return fmt.Sprintf("correlated bits (%.1f%% at lag %d%s)", 100*f.Agreement, f.Lag, period)
	}
	return fmt.Sprintf("biased bits (%.1f%%%s)", 100*f.Agreement, period)
}

func blockList(numbers []int) string {
	if len(numbers) == 1 {
		return fmt.Sprintf("block %d", numbers[0])
	}
	return "blocks " + ranges(numbers, 8)
}

// ranges writes ascending numbers as "1..55,60", with at most limit items.
func ranges(numbers []int, limit int) string {
	var set numberSet
	for _, n := range numbers {
		set.add(n)
	}
	var items []string
	for _, r := range set[:min(len(set), limit)] {
		switch r.last - r.first {
		case 0:
			items = append(items, fmt.Sprint(r.first))
		case 1:
			items = append(items, fmt.Sprintf("%d,%d", r.first, r.last))
		default:
			items = append(items, fmt.Sprintf("%d..%d", r.first, r.last))
		}
	}
	if len(set) > limit {
		items = append(items, fmt.Sprintf("... (%d in all)", len(numbers)))
	}
	return strings.Join(items, ",")
}
