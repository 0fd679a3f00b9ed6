package tune

import (
	"context"
	"errors"
	"io"
	"slices"

	"rbglab/extractor"
	"rbglab/sp80022"
	"rbglab/sp80022/wholerun"
)

// Cell is the result of one setting on one set of samples.
type Cell struct {
	Order int `json:"order"`
	LSBs  int `json:"lsbs"`

	// Blocks are fewer than were asked for if a fault was beyond doubt, or the samples ran out.
	Blocks   int             `json:"blocks"`
	Finding  sp80022.Finding `json:"finding"` // of all the tests together
	Verdict  sp80022.Verdict `json:"verdict"` // NIST's
	WholeRun sp80022.Finding `json:"whole_run"`
	Cause    string          `json:"cause,omitempty"` // of a doubt or a fault

	// BitsToFault is the forecast from the codes, or 0 if they foretell none.
	BitsToFault float64 `json:"bits_to_fault,omitempty"`
	// WillFail means that the forecast is too short for a usual run.
	WillFail    bool `json:"will_fail"`
	PastEntropy bool `json:"past_entropy"` // it takes more LSBs than a code is assessed at
}

// Settings returns the cell's setting.
func (c Cell) Settings() extractor.Settings { return extractor.Settings{Order: c.Order, LSBs: c.LSBs} }

// Passed reports whether the cell was tested, and has no fault.
func (c Cell) Passed() bool { return c.Finding == sp80022.NoFault || c.Finding == sp80022.Doubt }

var errPlain = errors.New("the fault is beyond doubt")

// test runs all the tests on what a cell's setting makes of a span.
func (t *Tuning) test(ctx context.Context, c Cell, samples span, workers int) (Cell, error) {
	player, err := t.tape.play(c.Settings(), samples)
	if err != nil {
		return c, err
	}
	blockBits := t.plan.Battery.Params().BlockBits
	read := 0
	next := func(block []byte) error {
		if read == t.plan.Blocks {
			return io.EOF
		}
		read++
		return player.read(block, blockBits)
	}

	nist := sp80022.NewTally(t.plan.Battery)
	whole := wholerun.NewTally(c.LSBs)
	source := wholerun.Source{SampleRate: t.tape.source.Info().SampleRate}
	suspect := false
	nextLook := 1
	err = t.plan.Battery.RunSharing(ctx, workers, next, func(block []byte, p []float64, work *sp80022.Work) error {
		nist.AddBlock(block, p)
		whole.Add(block, blockBits, work)
		foretold := c.BitsToFault > 0 && c.BitsToFault < float64(nist.Blocks())*float64(blockBits)
		suspect = suspect || foretold || slices.ContainsFunc(p, isSuspect)
		// Judging costs as much as several blocks, so it is done only with a reason, and ever more seldom.
		if !suspect || nist.Blocks() < nextLook || 2*nist.Blocks() > t.plan.Blocks {
			return nil
		}
		nextLook = 4 * nist.Blocks()
		if nist.Summary().BeyondDoubt() || whole.Result(source).BeyondDoubt() {
			return errPlain
		}
		return nil
	})
	if err != nil && !errors.Is(err, errPlain) {
		return c, err
	}
	return c.judged(nist.Summary(), whole.Result(source)), nil
}

func isSuspect(p float64) bool { return p < 1e-6 }

func (c Cell) judged(nist sp80022.Summary, whole wholerun.Result) Cell {
	c.Blocks = nist.Blocks
	c.Verdict = nist.Verdict
	c.WholeRun = whole.Finding
	c.Finding = max(nist.Finding, whole.Finding)
	switch {
	case c.Finding <= sp80022.NoFault:
		c.Cause = ""
	case whole.Finding == c.Finding:
		c.Cause = whole.Faults[0].What
	case len(nist.Defects) > 0:
		c.Cause = nist.Defects[0].String()
	default:
		c.Cause = nist.DescribeMissed()
	}
	return c
}
