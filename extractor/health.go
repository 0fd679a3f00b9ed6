package extractor

import (
	"fmt"
	"math"
	"slices"

	"rbglab/internal/advice"
)

// minHealthSamples is the shortest window that is judged.
const minHealthSamples = 1000

// Level is the outcome of a health check.
type Level string

// The outcomes of a check. Only LevelFailed makes a source unhealthy.
const (
	LevelOK      Level = "ok"
	LevelWarning Level = "warning" // usable, but it could be better
	LevelFailed  Level = "failed"
	LevelSkipped Level = "skipped" // these samples cannot tell
)

// Check is the result of one health test.
type Check struct {
	Name   string `json:"name"`
	Level  Level  `json:"level"`
	Detail string `json:"detail"` // the figure and, when it is bad, what to do

	// Advice is Detail before its settings were named, for a program to word in
	// its own terms. It is nil where Detail names none.
	Advice *advice.Text `json:"-"`
}

// OK reports whether the check did not fail.
func (c Check) OK() bool { return c.Level != LevelFailed }

// Health lists checks in a fixed order, causes before their symptoms: "range",
// "clipping", "stuck bits", "tone", "missing codes", "repetition count",
// "adaptive proportion" and "code widths". For finished bits, "flatness"
// replaces the first two, and the last is left out.
type Health []Check

// OK reports whether no check failed.
func (h Health) OK() bool { return h.Worst().OK() }

// Worst returns the check to show where there is room for one: the first that
// failed, else the first warning, else the first that is OK, else the first.
func (h Health) Worst() Check {
	for _, level := range []Level{LevelFailed, LevelWarning, LevelOK, LevelSkipped} {
		if i := slices.IndexFunc(h, func(c Check) bool { return c.Level == level }); i >= 0 {
			return h[i]
		}
	}
	return Check{Level: LevelSkipped, Detail: "no samples yet"}
}

// finding is a check without its name.
type finding struct {
	level  Level
	detail string
	advice *advice.Text
}

func findingf(level Level, format string, args ...any) finding {
	return finding{level: level, detail: fmt.Sprintf(format, args...)}
}

// window is what the health tests look at.
type window struct {
	*codeCounts
	records [][]int32
	hurried bool // only failures are wanted
}

// Diagnose looks for faults of the source and the digitizer in a window of
// records. With fewer than 1000 samples, every check is skipped and says so.
func Diagnose(records [][]int32, adc ADC) Health {
	return window{codeCounts: countCodes(records, adc), records: records}.diagnose()
}

// Failures returns the checks that [Diagnose] fails, quickly enough to watch every sample of a fast source.
func Failures(records [][]int32, adc ADC) Health {
	w := window{codeCounts: countCodes(records, adc), records: records, hurried: true}
	return slices.DeleteFunc(w.diagnose(), Check.OK)
}

func (w window) diagnose() Health {
	var health Health
	run := func(name string, test func() finding) (failed bool) {
		f := findingf(LevelSkipped, "too few samples: %d of the %d needed", w.samples, minHealthSamples)
		if w.samples >= minHealthSamples {
			f = test()
		}
		health = append(health, Check{Name: name, Level: f.level, Detail: f.detail, Advice: f.advice})
		return f.level == LevelFailed
	}
	if w.adc.FinishedBits {
		run("flatness", w.checkFlatness)
	} else {
		run("range", w.checkRange)
		run("clipping", w.checkClipping)
	}
	stuck := run("stuck bits", w.checkStuckBits)
	tone := run("tone", w.checkTone)
	run("missing codes", func() finding {
		if stuck || tone {
			return findingf(LevelSkipped, "a stuck bit or a tone leaves codes out by itself")
		}
		return w.checkMissingCodes()
	})
	run("repetition count", w.checkRepetitionCount)
	run("adaptive proportion", w.checkAdaptiveProportion)
	if w.adc.FinishedBits || w.hurried {
		return health
	}
	run("code widths", func() finding {
		if !health.OK() {
			return findingf(LevelSkipped, "they can be measured only on a healthy signal")
		}
		return w.checkCodeWidths()
	})
	return health
}

func skippedAsConstant() finding { return findingf(LevelSkipped, "the input hardly varies") }

// percent formats a share to about two digits.
func percent(share float64) string {
	if share >= 0.1 || share == 0 {
		return fmt.Sprintf("%.0f %%", 100*share)
	}
	return fmt.Sprintf("%.*f %%", int(math.Ceil(-math.Log10(share)))-1, 100*share)
}
