package sp80022

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// The slow versions follow the standard step by step, on one bit to a byte.
// They share no counting with the fast ones, only tables of probabilities.
var slowTests = [numTests]func(e []byte, params Params) []float64{
	slowFrequency, slowBlockFrequency, slowCumulativeSums, slowRuns, slowLongestRun, slowRank, slowFFT,
	slowNonOverlapping, slowOverlapping, slowUniversal, slowApproximateEntropy,
	slowExcursions, slowExcursionsVariant, slowSerial, slowLinearComplexity,
}

func igamc(a, x float64) float64 { return mathext.GammaIncRegComp(a, max(x, 0)) }

func slowPearson(nu, pi []float64, trials int) float64 {
	chi2 := 0.0
	for i := range nu {
		chi2 += math.Pow(nu[i]-float64(trials)*pi[i], 2) / (float64(trials) * pi[i])
	}
	return igamc(float64(len(nu)-1)/2, chi2/2)
}

func slowOnes(e []byte) (sum float64) {
	for _, bit := range e {
		sum += float64(bit)
	}
	return sum
}

// wholeSubBlocks drops what is left over.
func wholeSubBlocks(e []byte, m int) [][]byte {
	return slices.Collect(slices.Chunk(e[:len(e)/m*m], m))
}

func partialSums(e []byte) []int {
	sums, sum := make([]int, len(e)), 0
	for i, bit := range e {
		sum += 2*int(bit) - 1
		sums[i] = sum
	}
	return sums
}

func slowFrequency(e []byte, _ Params) []float64 {
	n := float64(len(e))
	return []float64{math.Erfc(math.Abs(2*slowOnes(e)-n) / math.Sqrt(2*n))}
}

func slowBlockFrequency(e []byte, params Params) []float64 {
	m, chi2 := float64(params.BlockFrequency), 0.0
	blocks := wholeSubBlocks(e, params.BlockFrequency)
	for _, block := range blocks {
		chi2 += 4 * m * math.Pow(slowOnes(block)/m-0.5, 2)
	}
	return []float64{igamc(float64(len(blocks))/2, chi2/2)}
}

func slowCumulativeSums(e []byte, _ Params) (p []float64) {
	backward := slices.Clone(e)
	slices.Reverse(backward)
	for _, bits := range [][]byte{e, backward} {
		sums := partialSums(bits)
		n, z := len(e), max(slices.Max(sums), -slices.Min(sums))
		phi := func(k int) float64 { return math.Erfc(-float64(k*z)/math.Sqrt(2*float64(n))) / 2 }
		value := 1.0
		for k := (-n/z + 1) / 4; k <= (n/z-1)/4; k++ {
			value -= phi(4*k+1) - phi(4*k-1)
		}
		for k := (-n/z - 3) / 4; k <= (n/z-1)/4; k++ {
			value += phi(4*k+3) - phi(4*k+1)
		}
		p = append(p, min(value, 1))
	}
	return p
}

func slowRuns(e []byte, _ Params) []float64 {
	n := float64(len(e))
	pi := slowOnes(e) / n
	if math.Abs(pi-0.5) > 2/math.Sqrt(n) {
		return []float64{0}
	}
	v := float64(len(slices.Compact(slices.Clone(e))))
	return []float64{math.Erfc(math.Abs(v-2*n*pi*(1-pi)) / (2 * math.Sqrt(2*n) * pi * (1 - pi)))}
}

func slowLongestRun(e []byte, params Params) []float64 {
	classes := runClassesFor(len(e))
	pi := classes.reference
	if params.Corrected {
		pi = classes.exact()
	}
	nu := make([]float64, len(pi))
	for _, block := range wholeSubBlocks(e, classes.m) {
		run, longest := 0, 0
		for _, bit := range block {
			run = (run + 1) * int(bit)
			longest = max(longest, run)
		}
		nu[min(max(longest-classes.shortest, 0), len(nu)-1)]++
	}
	return []float64{slowPearson(nu, pi, len(e)/classes.m)}
}

func slowRank(e []byte, _ Params) []float64 {
	nu := make([]float64, 3)
	for _, matrix := range wholeSubBlocks(slices.Clone(e), 32*32) {
		rows, missing := wholeSubBlocks(matrix, 32), 0
		for column := range 32 {
			found := slices.IndexFunc(rows, func(row []byte) bool { return row[column] == 1 })
			if found < 0 {
				missing++
				continue
			}
			pivot := rows[found]
			rows = slices.Delete(rows, found, found+1)
			for _, row := range rows {
				for i, factor := 0, row[column]; i < 32; i++ {
					row[i] ^= factor & pivot[i]
				}
			}
		}
		nu[min(missing, 2)]++
	}
	return []float64{slowPearson(nu, []float64{0.2887880951538411, 0.5775761901732046, 0.1336357146729543}, len(e)/1024)}
}

func slowFFT(e []byte, params Params) []float64 {
	n, below := float64(len(e)), 0.0
	turns := make([]complex128, len(e))
	for i := range turns {
		turns[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/n)
	}
	for k := range len(e) / 2 {
		var bin complex128
		for i, bit := range e {
			bin += complex(2*float64(bit)-1, 0) * turns[i*k%len(e)]
		}
		if cmplx.Abs(bin) < math.Sqrt(math.Log(1/0.05)*n) {
			below++
		}
	}
	divisor := 4.0
	if params.Corrected {
		divisor = 2 * 0.95 / (0.95 - 0.05*math.Pow(math.Log(20), 2))
	}
	return []float64{math.Erfc(math.Abs(below-0.95*n/2) / math.Sqrt(2*n*0.95*0.05/divisor))}
}

// slowCycles cuts the walk after each return to zero.
func slowCycles(e []byte) (cycles [][]int) {
	for sums := partialSums(e); len(sums) > 0; {
		end := slices.Index(sums, 0) + 1
		if end == 0 {
			end = len(sums)
		}
		cycles, sums = append(cycles, sums[:end]), sums[end:]
	}
	return cycles
}

func slowVisits(sums []int, x int) (visits int) {
	for _, sum := range sums {
		if sum == x {
			visits++
		}
	}
	return visits
}

func slowExcursions(e []byte, _ Params) (p []float64) {
	cycles := slowCycles(e)
	if len(cycles) < 500 {
		return slices.Repeat([]float64{math.NaN()}, 8)
	}
	for _, x := range []int{-4, -3, -2, -1, 1, 2, 3, 4} {
		nu := make([]float64, 6)
		for _, cycle := range cycles {
			nu[min(slowVisits(cycle, x), 5)]++
		}
		a := 1 / math.Abs(float64(2*x))
		b := 1 - a
		pi := []float64{b, a * a, a * a * b, a * a * b * b, a * a * b * b * b, a * math.Pow(b, 4)}
		p = append(p, slowPearson(nu, pi, len(cycles)))
	}
	return p
}

func slowExcursionsVariant(e []byte, _ Params) (p []float64) {
	j, sums := float64(len(slowCycles(e))), partialSums(e)
	if j < 500 {
		return slices.Repeat([]float64{math.NaN()}, 18)
	}
	for x := -9; x <= 9; x++ {
		if x != 0 {
			p = append(p, math.Erfc(math.Abs(float64(slowVisits(sums, x))-j)/math.Sqrt(2*j*(4*math.Abs(float64(x))-2))))
		}
	}
	return p
}
