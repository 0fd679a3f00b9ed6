package extractor

import "gonum.org/v1/gonum/mathext"

const (
	// minExpected is the least count a cell must expect for chi-square to hold.
	minExpected = 10
	// The map has hundreds of cells, of which the usual 0.01 would keep some flickering.
	minFlatness = 1e-4
)

// FlatnessMap holds [Analysis].Flatness for every setting of the derivative, and what else speaks against it.
type FlatnessMap struct {
	p            [MaxOrder + 1][]float64 // by order, then LSBs − 1
	uncorrelated [MaxOrder + 1]int       // the most LSBs that are
	forecast     *Forecast
}

// Flaw is what speaks against a setting.
type Flaw int

// The flaws, in the order in which they are looked for.
const (
	NoFlaw     Flaw = iota // none that these samples show
	NotFlat                // some symbols are commoner than others
	Correlated             // a bit follows the same bit up to 16 values earlier, or the symbols are wider than the codes
	WillFail               // the [Forecast] is of a fault within about UsualRunBits
)

// Flaw returns the first flaw of a setting. It reports false where At does.
func (m FlatnessMap) Flaw(order, lsbs int) (flaw Flaw, ok bool) {
	p, ok := m.At(order, lsbs)
	switch {
	case !ok:
		return NoFlaw, false
	case p < minFlatness:
		return NotFlat, true
	case lsbs > m.uncorrelated[order]:
		return Correlated, true
	case !m.forecast.Lasts(Settings{Order: order, LSBs: lsbs}, UsualRunBits):
		return WillFail, true
	}
	return NoFlaw, true
}

// At returns the p-value of a setting. It reports false for a setting that the
// ADC does not allow, or for which there were too few samples.
func (m FlatnessMap) At(order, lsbs int) (p float64, ok bool) {
	if order < 0 || order > MaxOrder || lsbs < 1 || lsbs > len(m.p[order]) {
		return 0, false
	}
	return m.p[order][lsbs-1], true
}

// A bitTable counts one run of 12 bits of the values, which holds five runs of 8
// bits. So one pass over the values serves five numbers of LSBs.
const (
	bitTableWidth  = 12
	bitTableStride = bitTableWidth - binBits + 1
	bitTableCount  = (maxValueBits-binBits)/bitTableStride + 1
)

type bitTable [1 << bitTableWidth]uint32

// Flatness tests the symbols of every order and number of LSBs. Flat symbols
// are necessary for random bits, not sufficient: at a high order even more bits
// than a sample holds look flat. So judge a setting by [FlatnessMap.Flaw].
func Flatness(records [][]int32, adc ADC) FlatnessMap {
	var derivatives [][]int32
	for _, record := range records {
		derivatives = append(derivatives, append([]int32(nil), record...))
	}
	m := FlatnessMap{forecast: Foresee(records, adc)}
	planes := newBitPlanes(records, adc.width())
	tables := new([bitTableCount]bitTable)
	for order := range m.p {
		most := MaxLSBs(adc.width(), order)
		used := tables[:max(0, most-binBits)/bitTableStride+1]
		clear(used)
		values := 0
		for i, derivative := range derivatives {
			for t := range used {
				used[t].count(derivative, uint(t*bitTableStride))
			}
			values += len(derivative)
			derivatives[i] = differentiate(derivative, 1)
		}
		if values < 2*minExpected {
			break
		}
		m.p[order] = flatnessByLSBs(used, most)
		m.uncorrelated[order] = planes.uncorrelatedBits(adc.width())
		planes.differentiate()
	}
	return m
}

func flatnessByLSBs(tables []bitTable, most int) []float64 {
	p := make([]float64, most)
	var top, bottom [1 << binBits]int
	tables[0].fold(bottom[:], 0)
	for lsbs := 1; lsbs <= most; lsbs++ {
		shift := max(0, lsbs-binBits)
		cells := top[:1<<(lsbs-shift)]
		tables[shift/bitTableStride].fold(cells, shift%bitTableStride)
		p[lsbs-1] = symbolFlatness(cells, bottom[:], lsbs)
	}
	return p
}

func (t *bitTable) count(values []int32, shift uint) {
	add := func(v int32) { t[uint32(v)>>(shift&31)%uint32(len(t))]++ }
	for ; len(values) >= 4; values = values[4:] {
		add(values[0])
		add(values[1])
		add(values[2])
		add(values[3])
	}
	for _, v := range values {
		add(v)
	}
}

// fold fills cells, a power of two of them, with the counts of the bits from shift up.
func (t *bitTable) fold(cells []int, shift int) {
	clear(cells)
	for i, count := range t {
		cells[i>>(shift&31)&(len(cells)-1)] += int(count)
	}
}

// symbolFlatness returns the p-value of symbols from the counts of their top
// and bottom 8 bits. When there are too many symbols to count each, a narrow
// signal still shows in the top bits and a faulty ADC in the bottom ones.
func symbolFlatness(top, bottom []int, lsbs int) float64 {
	values := sum(top)
	cells := len(top)
	for cells*minExpected > values && cells > 1 {
		cells /= 2
	}
	if cells == 1 {
		return 1
	}
	var byTop, byBottom [1 << binBits]int
	for i, count := range top {
		byTop[i*cells/len(top)] += count
	}
	p := chiSquare(byTop[:cells])
	if cells == 1<<lsbs {
		return p
	}
	for i, count := range bottom {
		byBottom[i%cells] += count
	}
	p = min(p, chiSquare(byBottom[:cells]))
	return p * (2 - p) // Šidák's correction for taking the worse of two
}

// chiSquare returns the p-value of counts that should be equal.
func chiSquare(counts []int) float64 {
	expected := float64(sum(counts)) / float64(len(counts))
	statistic := 0.0
	for _, count := range counts {
		excess := float64(count) - expected
		statistic += excess * excess / expected
	}
	return mathext.GammaIncRegComp(float64(len(counts)-1)/2, statistic/2)
}

func sum(counts []int) (total int) {
	for _, count := range counts {
		total += count
	}
	return total
}
