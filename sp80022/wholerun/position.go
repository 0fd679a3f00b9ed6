package wholerun

import (
	"math"
	"slices"

	"rbglab/sp80022/internal/kernel"
)

const (
	everyPeriodTo = 32
	bytePeriodsTo = 120 // beyond everyPeriodTo, periods of whole bytes

	minPositionBits = 500 // at each position
)

// positionRows are lengths in bytes. Every period divides the bits of one of them.
// Fewer rows would be longer, and their counts would not stay in the cache.
var positionRows = [...]int{29 * 31, 23 * 25, 17 * 19, 2 * 11 * 13, 8 * 27, 2 * 3 * 5 * 7}

// positionTest asks whether the share of ones depends on a bit's index modulo a
// period. Each position has z = Σ(s − s̄)/√n, and their squares add up to χ². The
// greatest square and the greatest two are judged by themselves too, since one
// bad bit of a long symbol is lost in the sum.
type positionTest struct {
	columns [len(positionRows)]*kernel.Columns
}

func newPositionTest() positionTest {
	var p positionTest
	for i, rowBytes := range positionRows {
		p.columns[i] = kernel.NewColumns(rowBytes)
	}
	return p
}

func (p *positionTest) add(packed []byte) {
	for _, c := range p.columns {
		c.Add(packed)
	}
}

// periodsFor returns the periods that n bits are enough for.
func periodsFor(n int64) []int {
	var periods []int
	for period := 2; period <= bytePeriodsTo && int64(period)*minPositionBits <= n; period++ {
		if period <= everyPeriodTo || period%8 == 0 {
			periods = append(periods, period)
		}
	}
	return periods
}

func (p *positionTest) looks(n int64) []look {
	var columns [len(positionRows)][]int64
	for i, c := range p.columns {
		columns[i] = c.Ones()
	}
	var looks []look
	periods := periodsFor(n)
	for _, period := range periods {
		row := slices.IndexFunc(positionRows[:], func(rowBytes int) bool { return 8*rowBytes%period == 0 })
		ones := make([]int64, period)
		for piece := range slices.Chunk(columns[row], period) {
			for i, count := range piece {
				ones[i] += count
			}
		}
		looks = append(looks, periodLooks(ones, n, float64(len(periods)))...)
	}
	return looks
}

// periodLooks judges the ones at each position of one period.
func periodLooks(ones []int64, n int64, periods float64) []look {
	period := len(ones)
	sums, counts, squares := make([]float64, period), make([]float64, period), make([]float64, period)
	var total, chi2 float64
	for i := range ones {
		counts[i] = float64((n - int64(i) + int64(period) - 1) / int64(period))
		sums[i] = 2*float64(ones[i]) - counts[i]
		total += sums[i]
	}
	for i := range ones {
		squares[i] = square(sums[i]-counts[i]*total/float64(n)) / counts[i]
		chi2 += squares[i]
	}
	slices.Sort(squares)

	at := Fault{Test: Position, Period: period}
	for i := range sums {
		bias := sums[i] / counts[i] / 2
		if math.Abs(bias) > math.Abs(at.Size) {
			at.Size = bias
		}
	}
	for i := range sums {
		if math.Abs(sums[i]/counts[i]) > math.Abs(at.Size) { // over half of the greatest bias
			at.Positions = append(at.Positions, i+1)
		}
	}
	p, among := float64(period), 3*periods
	return []look{
		chiSquareLook(at, chi2, p-1, among),
		chiSquareLook(at, squares[period-1], 1, among*p),
		chiSquareLook(at, squares[period-1]+squares[period-2], 2, among*p*(p-1)/2),
	}
}
