package extractor

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// A wide code comes more often than the smooth shape of the signal accounts for. The histogram is
// cut into stretches of 8 codes, and in each the shape is the best polynomial of degree 4. What is
// left has three components, each normal if the codes are equally wide.

const (
	stretchCodes = 8

	// A stretch is judged only if the counts of 4 codes change by no more than this from each 4 to the
	// next, in it and beside it. No polynomial follows the edge of a laser's histogram, or a clipped end.
	maxSteepness = 3
	// A step or a spike within the histogram may still spoil two stretches.
	maxOutliers  = 2
	outlierRatio = 10

	maxWidthChance = 1e-9 // of calling even codes uneven

	// Less than these parts of a step takes tens of billions of bits to show.
	minAlternation = 0.01
	minScatter     = 0.02

	maxCoreSamples = 1 << 20 // bounds the time, since each number of cores takes a pass

	// alternationGain is the first component of counts that are in turn 1 above and 1 below the shape.
	alternationGain = 2.578633485
)

// roughness holds the orthonormal polynomials of degrees 5 to 7 on 8 points, turned so
// that only the first responds to a difference between even and odd codes.
var roughness = [3][stretchCodes]float64{
	{0.094012679, -0.362620334, 0.496924161, -0.335759568, 0.335759568, -0.496924161, 0.362620334, -0.094012679},
	{0.061545745, -0.307728727, 0.553911709, -0.307728727, -0.307728727, 0.553911709, -0.307728727, 0.061545745},
	{-0.117851130, 0.353553391, -0.117851130, -0.589255651, 0.589255651, 0.117851130, -0.353553391, 0.117851130},
}

// chiSum is a χ² statistic. Errors of width with a mean square of v raise it by v·gain.
type chiSum struct{ statistic, freedom, gain float64 }

func (c chiSum) plus(d chiSum) chiSum {
	return chiSum{c.statistic + d.statistic, c.freedom + d.freedom, c.gain + d.gain}
}

func (c chiSum) excess() float64 { return c.statistic - c.freedom }

func (c chiSum) meanSquare() float64 { return max(0, ratio(c.excess(), c.gain)) }

// deviations orders statistics whose chances are too small to compute.
func (c chiSum) deviations() float64 { return ratio(c.excess(), math.Sqrt(2*c.freedom)) }

func (c chiSum) rarerThan(chance float64) bool {
	return c.excess() > 0 && mathext.GammaIncRegComp(c.freedom/2, c.statistic/2) < chance
}

// unevenness is how the widths depart from a step, or those of the cores from each other.
type unevenness struct {
	all         chiSum // of the three components of each stretch
	alternating chiSum // of the first, summed over the stretches
	evenWider   bool
}

// stretch has for each core the components of its counts, which chance gives the variance noise.
type stretch struct {
	components [][3]float64
	noise      float64
	level      float64 // the mean count of a code in one core
}

func componentsOf(counts [stretchCodes]float64) (components [3]float64) {
	for i, polynomial := range roughness {
		for code, count := range counts {
			components[i] += polynomial[code] * count
		}
	}
	return components
}

func (s stretch) statistic() (sum float64) {
	for _, c := range s.components {
		sum += c[0]*c[0] + c[1]*c[1] + c[2]*c[2]
	}
	return sum / s.noise
}

// sumStretches adds up stretches, of whose cores so many are free to differ.
func sumStretches(stretches []stretch, free int) (u unevenness) {
	if len(stretches) == 0 {
		return u
	}
	alternation := make([]float64, len(stretches[0].components))
	var noise, level float64
	for _, s := range withoutOutliers(stretches) {
		freedom := 3 * float64(free)
		u.all = u.all.plus(chiSum{s.statistic(), freedom, freedom * s.level * s.level / s.noise})
		for core, c := range s.components {
			alternation[core] += c[0]
		}
		noise += s.noise
		level += s.level
	}
	u.alternating.freedom = float64(free)
	u.alternating.gain = float64(free) * alternationGain * alternationGain * level * level / noise
	for _, sum := range alternation {
		u.alternating.statistic += sum * sum / noise
	}
	u.evenWider = alternation[0] > 0
	return u
}

// withoutOutliers drops the roughest stretches, if they are far rougher than that of the median sample.
func withoutOutliers(stretches []stretch) []stretch {
	slices.SortFunc(stretches, func(a, b stretch) int { return cmp.Compare(a.statistic(), b.statistic()) })
	half := 0.0
	for _, s := range stretches {
		half += s.level / 2
	}
	median := 0
	for ; half > stretches[median].level; median++ {
		half -= stretches[median].level
	}
	// A narrow peak may hold the median sample itself.
	median = min(median, max(len(stretches)-1-maxOutliers, len(stretches)/2))
	for range maxOutliers {
		if last := len(stretches) - 1; stretches[last].statistic() > outlierRatio*stretches[median].statistic() {
			stretches = stretches[:last]
		}
	}
	return stretches
}

// alternation is the part of a step by which even codes are too wide or too narrow, if they clearly are.
func (u unevenness) alternation() float64 {
	if !u.alternating.rarerThan(maxWidthChance) {
		return 0
	}
	return math.Sqrt(u.alternating.meanSquare())
}

// rms is the root mean square of the widths' errors, in steps.
func (u unevenness) rms() float64 {
	alternating := u.alternation() * u.alternation()
	scattered := u.all.meanSquare() - alternating*alternationGain*alternationGain/3
	if !u.all.rarerThan(maxWidthChance) && alternating > 0 {
		scattered = 0
	}
	return math.Sqrt(alternating + max(0, scattered))
}

func (u unevenness) clear() bool {
	return u.alternation() >= minAlternation || u.all.rarerThan(maxWidthChance) && u.rms() >= minScatter
}

func (u unevenness) deviations() float64 { return max(u.all.deviations(), u.alternating.deviations()) }

// widthGauge measures the widths of the codes in a window.
type widthGauge struct {
	window
	starts []int   // the first level of each stretch that is judged; all are even
	dwell  float64 // how many times the variance of a count exceeds its mean
}

func newWidthGauge(w window) widthGauge {
	g := widthGauge{window: w, dwell: dwell(w.records)}
	// One stretch lies in the middle of the signal, which may be too narrow for a second.
	middle := 2*int(math.Round((w.mean+0.5)/2)) - stretchCodes/2
	const margin = stretchCodes / 2
	for start := (middle + stretchCodes) % stretchCodes; start <= w.high; start += stretchCodes {
		if start >= margin && start+stretchCodes+margin <= len(w.counts) && isGentle(w.counts[start-margin:]) {
			g.starts = append(g.starts, start)
		}
	}
	return g
}

// isGentle judges the first 16 counts.
func isGentle(counts []int) bool {
	for from := 0; from < 12; from += 4 {
		a, b := sum(counts[from:][:4]), sum(counts[from+4:][:4])
		if a == 0 || max(a, b) > maxSteepness*min(a, b) {
			return false
		}
	}
	return true
}

// dwell allows for a slow signal, which gives each code that it meets several times running.
// If a code is repeated with chance r, the variance of its count is (1+r)/(1−r) times that of independent samples.
func dwell(records [][]int32) float64 {
	steps, repeats := 0, 0
	for _, record := range records {
		for i := 1; i < len(record); i++ {
			steps++
			if record[i] == record[i-1] {
				repeats++
			}
		}
	}
	return float64(steps+repeats+1) / float64(steps-repeats+1)
}

// whole measures the converter as if it had one core.
func (g widthGauge) whole() unevenness {
	var stretches []stretch
	for _, start := range g.starts {
		var counts [stretchCodes]float64
		for code := range counts {
			counts[code] = float64(g.counts[start+code])
		}
		level := float64(sum(g.counts[start:][:stretchCodes])) / stretchCodes
		stretches = append(stretches, stretch{[][3]float64{componentsOf(counts)}, g.dwell * level, level})
	}
	return sumStretches(stretches, 1)
}

// cores returns the number of cores that differ most clearly, and how. It is 1 if none do.
func (g widthGauge) cores() (cores int, u unevenness) {
	cores = 1
	if len(g.starts) == 0 {
		return cores, u
	}
	size := 1 << bits.Len(uint(g.high-g.low))
	groups := inStep(lastSamples(g.records, maxCoreSamples), max(minLoneRecord, maxCores*size))
	for n := 2; n <= maxCores; n++ {
		var total unevenness
		for _, group := range groups {
			part := g.between(countByCore(group, n, g.code(g.low), size))
			total = unevenness{all: total.all.plus(part.all), alternating: total.alternating.plus(part.alternating)}
		}
		if total.clear() && total.deviations() > u.deviations() {
			cores, u = n, total
		}
	}
	return cores, u
}

// between measures each core's counts, which begin at the lowest level seen, against the mean of all.
func (g widthGauge) between(counts [][]int32) unevenness {
	var stretches []stretch
	for _, start := range g.starts {
		s := stretch{components: make([][3]float64, len(counts))}
		var mean [stretchCodes]float64
		for _, core := range counts {
			for code := range mean {
				mean[code] += float64(core[start-g.low+code]) / float64(len(counts))
			}
		}
		for code, count := range mean {
			s.level += count / stretchCodes
			for _, polynomial := range roughness {
				s.noise += g.dwell * count * polynomial[code] * polynomial[code] / 3
			}
		}
		for i, core := range counts {
			var excess [stretchCodes]float64
			for code := range excess {
				excess[code] = float64(core[start-g.low+code]) - mean[code]
			}
			s.components[i] = componentsOf(excess)
		}
		if s.level > 0 {
			stretches = append(stretches, s)
		}
	}
	return sumStretches(stretches, len(counts)-1)
}
