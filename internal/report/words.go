package report

import (
	"fmt"
	"math"
	"time"

	"rbglab/embedding"
	"rbglab/internal/base/textio"
	"rbglab/sp80022"
)

// The wording that the screen, the commands and the reports share.

// Percent writes a share as "1.67 %".
func Percent(share float64) string { return fmt.Sprintf("%.2f %%", 100*share) }

// Rate writes a figure a second with its decimal prefix: "9.4 Mb/s".
func Rate(perSecond float64, unit string) string {
	prefixes := []string{"", "k", "M", "G", "T"}
	for ; perSecond >= 999.5 && len(prefixes) > 1; perSecond /= 1000 {
		prefixes = prefixes[1:]
	}
	return fmt.Sprintf("%.3g %s%s/s", perSecond, prefixes[0], unit)
}

// Duration writes a time to wait: "3 s", "1 min 46 s", "2 h 5 min", "12 days".
func Duration(d time.Duration) string {
	switch s := int64(math.Ceil(d.Seconds())); {
	case s < 60:
		return fmt.Sprintf("%d s", s)
	case s < 3600:
		return fmt.Sprintf("%d min %d s", s/60, s%60)
	case s < 48*3600:
		return fmt.Sprintf("%d h %d min", s/3600, s%3600/60)
	default:
		return textio.Count(s/(24*3600), "day")
	}
}

// Mark is the word beside a row.
func Mark(v sp80022.Verdict) string {
	return [...]string{sp80022.None: "n/a", sp80022.Pass: "ok", sp80022.Marginal: "miss", sp80022.Fail: "FAIL"}[v]
}

// DescribeKey names a key as the paper would: "Scheme 1, K=55 G=5".
func DescribeKey(key embedding.Key) string {
	switch {
	case len(key) > 1:
		return "Schedule " + key.String()
	case len(key[0].Taps) > 0:
		return "Scheme 2, " + key.String()
	}
	return "Scheme 1, " + key.String()
}

// SimulatedCarrierWarning belongs wherever a sealed message goes into simulated bits.
const SimulatedCarrierWarning = "A simulated carrier conceals nothing: its seed can be searched for, " +
	"and the changed bits then show that there is a message. The content stays encrypted."
