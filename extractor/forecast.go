package extractor

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
)

// UsualRunBits is the length of run that a recommendation must last: NIST's 1000 blocks of a million bits.
const UsualRunBits = 1e9

const (
	residues = 1 << binBits // the forecast rests on the codes modulo this

	faultDeviations = 5    // at which a test over the whole run finds a fault
	maxPowerChance  = 1e-7 // of taking chance for a property of the codes

	patternBits = 16 // the widest pattern that a test counts

	// A deviation grows as the root of the length, so at a quarter of the forecast it is still within chance.
	runMargin = 4
)

// Forecast tells from the histogram of the codes how soon a derivative's bits will show a fault.
// A fault of the output takes far more samples to find than its cause in the codes.
//
// It takes the samples as independent. The mean of exp(2πik·value/2^m) is then the product of the
// like means of the codes, each at k times its binomial coefficient, and it is 0 for flat symbols.
// That holds well for uneven codes. What is left of a narrow signal's own shape also depends on
// how its samples follow each other, and may show several times later than foretold. So may
// the faults of cores, which cancel in a test that does not tell the cores apart.
type Forecast struct {
	// power is the squared size of that mean for the codes and m = 8, by k, averaged over the ADC's cores.
	// It is 0 where chance could account for it.
	power [residues]float64

	mostImbalance float64 // the highest power at k = 128 that the samples allow
}

// Foresee measures the codes of a window.
func Foresee(records [][]int32, adc ADC) *Forecast {
	g := newWidthGauge(window{codeCounts: countCodes(records, adc), records: records})
	cores, _ := g.cores()
	return g.forecast(cores)
}

func (g widthGauge) forecast(cores int) *Forecast {
	groups := [][][]int32{g.records}
	if cores > 1 {
		groups = inStep(g.records, minLoneRecord)
	}
	var lines [residues/2 + 1]chiSum
	fft := fourier.NewFFT(residues)
	histogram := make([]float64, residues)
	for _, group := range groups {
		for _, counts := range countByCore(group, cores, 0, residues) {
			samples := 0.0
			for residue, count := range counts {
				histogram[residue] = float64(count)
				samples += float64(count)
			}
			for k, line := range fft.Coefficients(nil, histogram) {
				power := ratio(real(line)*real(line)+imag(line)*imag(line), g.dwell*samples)
				lines[k] = lines[k].plus(chiSum{power, 1, samples / g.dwell})
			}
		}
	}
	parity := lines[residues/2]
	parity.statistic = math.Pow(math.Sqrt(parity.statistic)+2, 2)
	f := &Forecast{mostImbalance: parity.meanSquare()}
	for k, line := range lines {
		if line.rarerThan(maxPowerChance) {
			f.power[k] = line.meanSquare()
			f.power[-k&(residues-1)] = line.meanSquare()
		}
	}
	return f
}

// BitsToFault returns about how many bits of a valid derivative pass before a test
// over all of them finds a fault, or +Inf if the codes foretell none.
func (f *Forecast) BitsToFault(s Settings) float64 {
	power := f.power[residues/2]
	if showsFours(s) {
		power = max(power, f.power[residues/4])
	}
	return min(f.bitsToUnevenSymbols(s), bitsToPairFault(power, s.LSBs))
}

// Lasts reports whether the codes foretell no trouble for a derivative in a run of so many bits.
func (f *Forecast) Lasts(s Settings, runBits float64) bool {
	return f.BitsToFault(s) >= runMargin*runBits
}

// bitsToUnevenSymbols is for a χ² test of the symbols' lowest 8 bits.
func (f *Forecast) bitsToUnevenSymbols(s Settings) float64 {
	symbols := 1 << min(s.LSBs, binBits)
	excess := 0.0 // of χ², for each value
	for k := residues / symbols; k < residues; k += residues / symbols {
		product, binomial := 1.0, 1
		for j := range s.Order + 1 {
			product *= f.power[k*binomial%residues]
			binomial = binomial * (s.Order - j) / (j + 1)
		}
		excess += product
	}
	needed := faultDeviations * (faultDeviations + math.Sqrt(2*float64(symbols-2)))
	return float64(s.LSBs) * needed / excess
}

// showsFours reports whether widths that repeat every four codes bias a pattern that is short enough for the tests.
// Modulo 4, the difference of two codes follows from the values between them if the codes are so far apart:
// 4 samples at order 2, 8 at orders 3 and 4, and so on. At lower orders the symbols themselves show it.
func showsFours(s Settings) bool {
	if s.Order < 2 || s.LSBs < 2 {
		return false
	}
	apart := 2 << bits.Len(uint(s.Order-1))
	return (apart-s.Order)*s.LSBs < patternBits
}

// bitsToPairFault is for an XOR of output bits that rests on just two codes, and so is biased by their power.
// Even codes with a share of (1+ε)/2 have the power ε², and there is such an XOR of lowest bits at every order:
// at order 3, that of two neighbours. A test that does not know where symbols begin sees it diluted by the other bits.
func bitsToPairFault(power float64, lsbs int) float64 {
	return math.Pow(faultDeviations*float64(lsbs)/power, 2)
}
