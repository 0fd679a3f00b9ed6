package sp80022

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// normalTails is the probability that a standard normal variable is further
// from zero than z.
func normalTails(z float64) float64 { return math.Erfc(math.Abs(z) / math.Sqrt2) }

// chiSquareTail is the probability that a χ² variable with dof degrees of
// freedom exceeds x.
func chiSquareTail(x float64, dof int) float64 {
	if x <= 0 { // rounding can take a perfect fit just below zero
		return 1
	}
	if dof%2 != 0 || dof > 8 {
		return mathext.GammaIncRegComp(float64(dof)/2, x/2)
	}
	// The templates need 148 of these a block, and have a closed form (DLMF 8.4.10).
	sum, term := 1.0, 1.0
	for k := 1; k < dof/2; k++ {
		term *= x / float64(2*k)
		sum += term
	}
	return min(1, sum*math.Exp(-x/2))
}

// goodnessOfFit is the p-value of Pearson's test of counts against the
// probabilities of their classes.
func goodnessOfFit(counts []int, probabilities []float64) float64 {
	total := 0
	for _, count := range counts {
		total += count
	}
	chi2 := 0.0
	for i, count := range counts {
		expected := float64(total) * probabilities[i]
		chi2 += square(float64(count)-expected) / expected
	}
	return chiSquareTail(chi2, len(counts)-1)
}

// coarseConstants gives a reason not to use inexact class probabilities on so
// many trials that their error alone adds 2 to χ², where good data would be
// rejected about four times too often.
func coarseConstants(used, exact []float64, trials int) string {
	excess := 0.0
	for i := range used {
		excess += float64(trials) * square(exact[i]-used[i]) / used[i]
	}
	if excess < 2 {
		return ""
	}
	return "the reference constants are too coarse for blocks this long: use the corrected ones"
}

func square(x float64) float64 { return x * x }
