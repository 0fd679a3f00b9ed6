package sp80022

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"rbglab/internal/base/textio"
)

// WriteSTSReport writes the finalAnalysisReport.txt of sts-2.1.2, for scripts
// that parse it. The generator is the name of the input. The report follows
// that program's rounding and flags, which differ from those of [Tally.Summary].
func (t *Tally) WriteSTSReport(w io.Writer, generator string) error {
	var out strings.Builder
	rule := strings.Repeat("-", 78) + "\n"
	out.WriteString(rule + "RESULTS FOR THE UNIFORMITY OF P-VALUES AND THE PROPORTION OF PASSING SEQUENCES\n" + rule)
	out.WriteString("   generator is <" + textio.Printable(generator) + ">\n" + rule)
	out.WriteString(" C1  C2  C3  C4  C5  C6  C7  C8  C9 C10  P-VALUE  PROPORTION  STATISTICAL TEST\n" + rule)

	general, excursions := -1, -1 // sample sizes; -1 while no such test has been seen
	for i, row := range t.rows {
		if !t.params.includes(row.Test) {
			continue
		}
		c := t.stsCounts(i)
		name, _, _ := strings.Cut(row.Name, ".")
		out.WriteString(stsLine(&c, name))
		if needsCycles(row.Test) {
			excursions = c.tested
		} else {
			general = max(general, c.tested)
		}
	}
	out.WriteString(stsFooter(general, excursions))
	_, err := io.WriteString(w, out.String())
	return err
}

// stsCounts counts a row as sts-2.1.2 does. It prints each p-value with six
// decimals and reads it back in single precision, so that 0.010000 fails and
// 0.700000 falls in the bin below. In excursion rows it takes 0.000000 for n/a.
func (t *Tally) stsCounts(row int) rowCounts {
	var c rowCounts
	var text []byte
	for block := range t.blocks {
		text = appendPValue(text[:0], t.at(block, row))
		p, err := strconv.ParseFloat(string(text), 32)
		notApplicable := err != nil || p == 0 && needsCycles(t.rows[row].Test)
		if !notApplicable {
			c.add(p, 1)
		}
	}
	return c
}

func stsLine(c *rowCounts, name string) string {
	line := ""
	for _, n := range c.histogram {
		line += fmt.Sprintf("%3d ", n)
	}
	if expected := c.tested / histogramBins; expected == 0 { // an integer division there too
		line += "    ----    "
	} else {
		p := uniformity(c.squaresAbout(float64(expected)))
		line += fmt.Sprintf(" %8.6f %s ", p, stsFlag(p < minUniformity))
	}
	if c.tested == 0 {
		return line + " ------     " + name + "\n"
	}
	passed := c.tested - c.failed
	outside := passed < stsBound(c.tested, -3) || passed > stsBound(c.tested, 3)
	return line + fmt.Sprintf("%4d/%-4d %s  %s\n", passed, c.tested, stsFlag(outside), name)
}

func stsFlag(raised bool) string {
	if raised {
		return "*"
	}
	return " "
}

// stsBound is the number of passing blocks some standard deviations from the
// mean, rounded down. The conversion forbids a fused multiply-add, which could
// move a bound that falls on a whole number.
func stsBound(blocks int, deviations float64) int {
	s, pass := float64(blocks), 1-float64(significance)
	return int((pass + float64(deviations*math.Sqrt(pass*significance/s))) * s)
}

func stsFooter(general, excursions int) string {
	const (
		most = "The minimum pass rate for each statistical test with the exception of the\nrandom excursion (variant) test"
		rest = "The minimum pass rate for the random excursion (variant) test"
	)
	rule := strings.Repeat("- ", 40) + "-\n"
	text := "\n\n" + rule
	if general == 0 {
		text += most + " is undefined.\n\n"
	} else if general > 0 {
		text += fmt.Sprintf("%s is approximately = %d for a\nsample size = %d binary sequences.\n\n",
			most, stsBound(general, -3), general)
	}
	if excursions == 0 {
		text += rest + " is undefined.\n\n"
	} else if excursions > 0 {
		text += fmt.Sprintf("%s\nis approximately = %d for a sample size = %d binary sequences.\n\n",
			rest, stsBound(excursions, -3), excursions)
	}
	return text + "For further guidelines construct a probability table using the MAPLE program\n" +
		"provided in the addendum section of the documentation.\n" + rule
}
