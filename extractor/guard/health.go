package guard

import (
	"slices"

	"rbglab/extractor"
)

// seamSamples on each side of a window's start are judged together, to see a run of one code whole.
const seamSamples = 512

const repetitionCount = "repetition count"

// healthWatch runs the health checks, and allows for what chance does in a night.
type healthWatch struct {
	adc extractor.ADC
	// longestByChance is the longest run of one code that is no fault, whatever the check says.
	longestByChance int
}

// allowForRuns is for a slow signal, whose codes repeat more often than the repetition count test
// assumes. If a window's longest run comes once in 2¹⁶ samples, one four times as long comes once in 2⁶⁴.
func (h *healthWatch) allowForRuns(t *tape, opening int64) {
	longest := []int{1}
	for to := int64(windowSamples); to <= opening; to += windowSamples {
		longest = append(longest, longestRun(t.records(to-windowSamples, to)))
	}
	h.longestByChance = 4 * (median(longest) - 1)
}

func longestRun(records [][]int32) (longest int) {
	for _, record := range records {
		start := 0
		for i, code := range record {
			if code != record[start] {
				start = i
			}
			longest = max(longest, i-start+1)
		}
	}
	return longest
}

func (h healthWatch) failures(records [][]int32) extractor.Health {
	return slices.DeleteFunc(extractor.Failures(records, h.adc), func(c extractor.Check) bool {
		return c.Name == repetitionCount && longestRun(records) <= h.longestByChance
	})
}

// check returns the first check that fails for certain or, lacking one, any other that fails.
func (h healthWatch) check(records [][]int32) (fault *Fault, certain bool) {
	for _, check := range h.failures(records) {
		fault = &Fault{Check: check.Name, Detail: check.Detail}
		// A rare code that is also narrow stays away from one window now and then,
		// and finished bits are uneven in one of a million.
		if check.Name != "missing codes" && check.Name != "flatness" {
			return fault, true
		}
	}
	return fault, false
}

// checkSeam looks for a run across the start of the window between two samples.
func (h healthWatch) checkSeam(t *tape, from, to int64) *Fault {
	if from == 0 || longestRun(t.records(from-1, from+1)) == 1 {
		return nil
	}
	return h.checkRuns(t.records(from-seamSamples, min(to, from+seamSamples)))
}

func (h healthWatch) checkRuns(records [][]int32) *Fault {
	for _, check := range h.failures(records) {
		if check.Name == repetitionCount {
			return &Fault{Check: check.Name, Detail: check.Detail}
		}
	}
	return nil
}
