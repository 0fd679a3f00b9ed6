package sp80022

import (
	"fmt"

	"rbglab/sp80022/internal/kernel"
)

const (
	templateSubBlocks = 8
	maxTemplates      = 148

	// With fewer matches expected in a sub-block, their number is too far from
	// normal and good data is rejected too often.
	minTemplateMatches = 20
)

// nonOverlappingTemplate counts each aperiodic m-bit template in eight
// sub-blocks (section 2.7). Matches of such a template cannot overlap, so one
// histogram of all m-bit windows has the counts of every template.
func nonOverlappingTemplate(params Params) method {
	m, length := params.NonOverlappingTemplate, params.BlockBits/templateSubBlocks
	templates := templatesOfLength(m)
	details := make([]string, len(templates))
	for i, template := range templates {
		details[i] = fmt.Sprintf("%0*b", m, template)
	}
	windows, match := length-m+1, 1/float64(int(1)<<m)
	mean := float64(windows) * match
	variance := float64(length) * (match - float64(2*m-1)*match*match)

	minBits := templateSubBlocks * (minTemplateMatches<<m + m - 1)
	return method{details: details, minBits: minBits, start: func() testFunc {
		histogram := kernel.NewWindows(m)
		return func(s *sequence, p []float64) {
			clear(p)
			for i := range templateSubBlocks {
				counts := histogram.Count(s.Bits, i*length, i*length+windows)
				for row, template := range templates {
					p[row] += square(float64(counts[template]) - mean)
				}
			}
			for row, squares := range p {
				p[row] = chiSquareTail(squares/variance, templateSubBlocks)
			}
		}
	}}
}

// templatesOfLength lists aperiodic templates in ascending order. Where there
// are too many it takes them at even steps, the same ones as sts-2.1.2.
func templatesOfLength(m int) []int {
	var all []int
	for template := range 1 << m {
		if aperiodic(template, m) {
			all = append(all, template)
		}
	}
	step := max(1, len(all)/maxTemplates)
	chosen := make([]int, min(len(all), maxTemplates))
	for i := range chosen {
		chosen[i] = all[i*step]
	}
	return chosen
}

// aperiodic reports whether no proper prefix of the template is also its suffix.
func aperiodic(template, m int) bool {
	for k := 1; k < m; k++ {
		if template>>(m-k) == template&(1<<k-1) {
			return false
		}
	}
	return true
}
