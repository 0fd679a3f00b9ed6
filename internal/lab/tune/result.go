package tune

import (
	"slices"
	"time"

	"rbglab/extractor"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
	"rbglab/sp80022"
)

// Result is a map of the settings, whole or partial, and the choice among them.
type Result struct {
	Time   time.Time
	Origin acquire.Origin
	Params sp80022.Params
	Blocks int // asked of each setting

	Orders, LSBs []int
	Narrowed     bool // the user chose the orders or the LSBs

	Samples int              // that the map was made on
	Entropy assess.Entropy   // with the output of the recommended setting
	Health  extractor.Health // of the first window that fails, or else of the first

	noneLasts bool // the forecast is of a fault at every usual setting that the entropy allows

	Cells []Cell // those that are finished, by LSBs and then by order
	// Confirmations are the trials on later samples, in turn. Only the last can have succeeded.
	Confirmations []Cell
	Recommended   *extractor.Settings
	Finished      bool
}

// At returns the cell of a setting, or false if it has not been tried.
func (r Result) At(order, lsbs int) (Cell, bool) {
	i := slices.IndexFunc(r.Cells, func(c Cell) bool { return c.Order == order && c.LSBs == lsbs })
	if i < 0 {
		return Cell{}, false
	}
	return r.Cells[i], true
}

// Vouched returns the bits that the recommended setting passed both times.
func (r Result) Vouched() int64 {
	if r.Recommended == nil {
		return 0
	}
	chosen, _ := r.At(r.Recommended.Order, r.Recommended.LSBs)
	confirmed := r.Confirmations[len(r.Confirmations)-1]
	return int64(min(chosen.Blocks, confirmed.Blocks)) * int64(r.Params.BlockBits)
}

// Obstacle is why nothing is recommended.
type Obstacle string

// The obstacles, in the order in which they are looked for.
const (
	Unfinished    Obstacle = "unfinished"
	Unhealthy     Obstacle = "unhealthy"       // a health check fails
	LowEntropy    Obstacle = "low_entropy"     // a code is assessed at less than one bit
	UnevenCodes   Obstacle = "uneven_codes"    // the forecast is of a fault at every setting that the entropy allows
	TooFewSamples Obstacle = "too_few_samples" // none was left for a trial that might have succeeded
	NoneTried     Obstacle = "none_tried"      // of the settings that the user chose, none will do
	NonePasses    Obstacle = "none_passes"
)

// Obstacle is empty if there is a recommendation.
func (r Result) Obstacle() Obstacle {
	untested := func(c Cell) bool { return c.Finding == sp80022.Untested && !c.WillFail && !c.PastEntropy }
	uneven := func(c extractor.Check) bool { return c.Name == "code widths" && c.Level == extractor.LevelWarning }
	switch {
	case r.Recommended != nil:
		return ""
	case !r.Finished:
		return Unfinished
	case !r.Health.OK():
		return Unhealthy
	case r.Entropy.Least() < 1:
		return LowEntropy
	case r.noneLasts && slices.ContainsFunc(r.Health, uneven):
		return UnevenCodes
	case slices.ContainsFunc(slices.Concat(r.Cells, r.Confirmations), untested):
		return TooFewSamples
	case r.Narrowed:
		return NoneTried
	}
	return NonePasses
}
