package wholerun

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mathext"
)

// A look is one statistic, and where it was taken. Most are a sum of squares that
// is χ² for a good source.
type look struct {
	Fault

	chi2, dof float64
	logP      float64 // of this statistic alone
	among     float64 // the number of looks that it stands for, within its test

	spread    float64 // of a tone: the width of its band, in cycles a bit
	harmonics float64 // of a tone with a period: the squared strengths of all its harmonics
	logExcess float64 // of dropouts: how many times too common they are
	stuck     bool    // of patterns and dropouts: the patterns that are too common are mostly of equal bits
	steady    bool    // of duplicates: most are at one distance; of a recurrence: its bits never stop changing
}

// chiSquareLook is a look at a sum of squares.
func chiSquareLook(at Fault, chi2, dof, among float64) look {
	return look{Fault: at, chi2: chi2, dof: dof, logP: logChiSquareTail(chi2, dof), among: among}
}

// sumLook is a look at a sum of n terms ±1. Such a sum moves in steps of two, so
// its tail is the normal one from half a step back.
func sumLook(at Fault, sum, n, among float64) look {
	l := chiSquareLook(at, square(max(math.Abs(sum)-1, 0))/n, 1, among)
	l.Size = sum / n
	return l
}

// logChance is the logarithm of Bonferroni's bound over all looks of all tests.
// Logarithms keep the order of faults that are too strong for a float64.
func (l look) logChance() float64 { return l.logChanceOf(l.logP) }

func (l look) logChanceOf(logP float64) float64 { return logP + math.Log(l.among/l.Test.share()) }

func byChance(a, b look) int { return cmp.Compare(a.logChance(), b.logChance()) }

// strength is the length of the deviation, in σ, without what noise adds to it.
func (l look) strength() float64 { return math.Sqrt(max(l.chi2-l.dof, 0)) }

// logChiSquareTail is the logarithm of the chance that a χ² variable exceeds chi2.
func logChiSquareTail(chi2, dof float64) float64 {
	if chi2 <= 0 {
		return 0
	}
	a, x := dof/2, chi2/2
	tail := mathext.GammaIncRegComp(a, x)
	if tail > 1e-280 {
		return math.Log(tail)
	}
	logGamma, _ := math.Lgamma(a)
	return a*math.Log(x) - x - logGamma - math.Log(x-a+1) // the first step of DLMF 8.9.2
}

// logPoissonTail bounds the logarithm of the chance of so many events or more.
func logPoissonTail(count, logMean float64) float64 {
	mean := math.Exp(logMean)
	if count <= mean {
		return 0
	}
	logFactorial, _ := math.Lgamma(count + 1)
	return min(count*logMean-mean-logFactorial-math.Log1p(-mean/(count+1)), 0) // the terms fall geometrically
}

// sigmaOf is how far from zero a normal variable is with the given chance.
func sigmaOf(logP float64) float64 {
	low, high := 0.0, math.Sqrt(-2*logP)
	for range 50 {
		middle := (low + high) / 2
		if logChiSquareTail(middle*middle, 1) > logP {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// peaks returns where the greatest of the values is, and the greatest of every
// 64 in a row that is above floor.
func peaks[T float32 | float64](values []T, floor T) []int {
	const cell = 64
	var found []int
	greatest := 0
	for from := 0; from < len(values); from += cell {
		best, top := from, values[from]
		for i, value := range values[from:min(from+cell, len(values))] {
			if value > top {
				best, top = from+i, value
			}
		}
		if top > floor {
			found = append(found, best)
		}
		if top > values[greatest] {
			greatest = best
		}
	}
	if len(found) == 0 && len(values) > 0 {
		return []int{greatest}
	}
	return found
}

func square(x float64) float64 { return x * x }
