package wholerun

const (
	maxCores       = 16
	maxCountedBits = 8   // of a wider symbol, the lowest
	minSymbolCount = 100 // expected of each value, for χ² to hold far out
)

// symbolsTest asks whether all values of a symbol are equally common: Pearson's χ²,
// apart for each index of a sample modulo 1, 2, 4, 8 and 16, as the cores of an
// interleaved converter take turns. Symbols of one bit are left to the position test.
type symbolsTest struct {
	width, counted int
	symbols        int64
	counts         *symbolCounts
}

type symbolCounts [maxCores << maxCountedBits]int64 // by core and value

func newSymbolsTest(width int) symbolsTest {
	if width < 2 {
		return symbolsTest{}
	}
	return symbolsTest{width: width, counted: min(width, maxCountedBits), counts: new(symbolCounts)}
}

func (t *symbolsTest) add(s stretch) {
	if t.counts == nil {
		return
	}
	width, mask := int64(t.width), uint64(1)<<t.counted-1
	counts, symbol := t.counts, t.symbols
	for end := s.endBit() / width; symbol < end; {
		word := s.word(symbol * width)
		shift := 64 - width
		for last := min(end, symbol+64/width); symbol < last; symbol++ {
			core, value := uint(symbol)%maxCores, uint(uint8(word>>(shift&63)&mask))
			counts[core<<maxCountedBits|value]++
			shift -= width
		}
	}
	t.symbols = symbol
}

func (t *symbolsTest) looks() []look {
	const choices = 5 // of the number of cores
	values := 1 << t.counted
	var looks []look
	for cores := 1; cores <= maxCores && t.symbols >= int64(cores*values*minSymbolCount); cores *= 2 {
		chi2 := 0.0
		for core := range cores {
			counts, total := make([]float64, values), 0.0
			for phase := core; phase < maxCores; phase += cores {
				for value, count := range t.counts[phase<<maxCountedBits:][:values] {
					counts[value] += float64(count)
					total += float64(count)
				}
			}
			expected := total / float64(values)
			for _, count := range counts {
				chi2 += square(count-expected) / expected
			}
		}
		dof := float64(cores * (values - 1))
		looks = append(looks, chiSquareLook(Fault{Test: Symbols, Cores: cores}, chi2, dof, choices))
	}
	return looks
}
