package extractor

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
)

// UsualRunBits is the length of run that a recommendation must last: NIST's 1000 blocks of a million bits.
const UsualRunBits = 1e9

const (
	residues = 1 << binBits // the forecast rests on the codes modulo this

	faultDeviations = 5    // at which a test over the whole run finds a fault
	maxPowerChance  = 1e-7 // of taking chance for a property of the codes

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
	return min(f.bitsToUnevenSymbols(s), bitsToParityFault(f.power[residues/2], s.LSBs))
}

// Lasts reports whether the codes foretell no trouble for a derivative in a run of so many bits.
func (f *Forecast) Lasts(s Settings, bits float64) bool { return f.BitsToFault(s) >= runMargin*bits }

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

// bitsToParityFault is for even codes with a share of (1+ε)/2, where the imbalance is ε². At every order some XOR of
// the values' lowest bits is that of just two codes, and so is biased by ε²: at order 3, that of two neighbours.
// A test that does not know which bit of a symbol is the lowest sees that diluted by the others.
func bitsToParityFault(imbalance float64, lsbs int) float64 {
	return math.Pow(faultDeviations*float64(lsbs)/imbalance, 2)
}
