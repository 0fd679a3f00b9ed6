package bitfile

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/table"
)

// sampleRows is how many rows show what the columns of a text hold, and exampleCells how many a message shows.
const sampleRows, exampleCells = 200, 5

// layout is the shape of the lines of a text: which fields count or label them, and which may be bits.
type layout struct {
	*splitter
	columns []column
	top     int // the lines above the first row
	sample  [][]byte
	// numbered says that the titles are numbers, which a reader of whole lines would take for data.
	numbered bool
}

type column struct {
	cells   [][]byte // of the sample, less empty ones
	pattern *regexp.Regexp
	word    []byte // the text of a label that is always the same
	width   int    // of most cells
	isLabel bool
	named   bool // a label that never begins with a digit
	counts  bool // in hex
}

var (
	bitCell    = regexp.MustCompile(`^([-+]?[01]([.,]0*)?([eE][-+]?0+)?|(0[bB])?[01]+)$`)
	numberCell = regexp.MustCompile(`^[-+\x{2212}]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?$`)
	hexCell    = regexp.MustCompile(`^(0[xX])?[[:xdigit:]]+$|^([[:xdigit:]]{2}:){3}`)
	base64Cell = regexp.MustCompile(`^[\w+/-]{12,}=*$|^[\w+/-]{6,}=+$`)
	stampCell  = regexp.MustCompile(`^\d`)
	anyCell    = regexp.MustCompile(``)
	phrase     = regexp.MustCompile(`\S+( \S+)*`)
)

// matches looks at no more than the start of a long cell.
func matches(pattern *regexp.Regexp, cell []byte) bool {
	return pattern.Match(cell[:min(len(cell), 64)])
}

func startsAsNumber(cell []byte) bool { return len(cell) > 0 && nibbles[cell[0]] < 10 }

func isEmpty(cell []byte) bool {
	return len(cell) == 0 || len(cell) == 3 && bytes.EqualFold(cell, []byte("nan"))
}

// findLayout looks at the lines of a head. It returns nil unless they have several fields.
func findLayout(lines [][]byte) *layout {
	l := &layout{splitter: newSplitter(sniff.HasDecimalCommas(lines[len(lines)/2:]))}
	width := l.findSample(lines)
	if width < 2 {
		return nil
	}
	l.columns = make([]column, width)
	for _, line := range l.sample {
		for i, f := range l.split(nil, line) {
			cell := f.in(line)
			if i == maxFields-1 {
				cell = cell[:l.wordLength(cell)]
			}
			if len(cell) > 0 {
				l.columns[i].cells = append(l.columns[i].cells, cell)
			}
		}
	}
	for i := range l.columns {
		c := &l.columns[i]
		c.learn()
		c.counts = c.pattern == hexCell && table.Column{Values: c.values()}.Drifts()
	}
	l.findConstantLabels()
	l.top = slices.IndexFunc(lines, func(line []byte) bool {
		fields := l.split(nil, line)
		return !sniff.IsBlankOrComment(line) && len(fields) >= min(width, table.MaxChannels) && l.fits(line, fields)
	})
	if l.top < 0 {
		return nil
	}
	l.numbered = len(lines) > l.top+2 && table.NumbersPlaces(l.words(lines[l.top])) &&
		!table.NumbersPlaces(l.words(lines[l.top+1]))
	if l.numbered {
		l.top++
		return l
	}
	// Right under the titles, a line with any cell of data is a damaged row, and must not vanish as one more title.
	if l.top >= 2 && l.hasData(lines[l.top-1]) && !l.hasData(lines[l.top-2]) && len(l.cells(lines[l.top-2])) == width ||
		l.top >= 1 && width > table.FewColumns && l.isMostlyData(lines[l.top-1]) {
		l.top--
	}
	return l
}

func (l *layout) words(line []byte) (words [][]byte) {
	for _, f := range l.split(nil, line) {
		words = append(words, f.in(line))
	}
	return words
}

// isMostlyData knows a first row with a name before it, as in "bits = [0, 1, 1, 0,".
func (l *layout) isMostlyData(line []byte) bool {
	words, data := l.words(line), l.columns[len(l.columns)/2]
	isData := func(word []byte) bool { return startsAsNumber(word) && matches(data.pattern, word) }
	return !data.isLabel && len(words) > table.FewColumns && sniff.Share(words, isData) >= 0.75 &&
		!sniff.IsBlankOrComment(line) && !table.NumbersPlaces(words[1:])
}

func (l *layout) hasData(line []byte) bool {
	for i, cell := range l.cells(line) {
		if i < len(l.columns) && !l.columns[i].isLabel && len(cell) > 0 && matches(l.columns[i].pattern, cell) {
			return !sniff.IsBlankOrComment(line)
		}
	}
	return false
}

// findSample takes the later lines among those with the usual number of fields, and returns that number.
// Lines count by their length, since a few long ones may stand under many titles.
func (l *layout) findSample(lines [][]byte) (width int) {
	var byWidth [maxFields + 1][][]byte
	var sizes [maxFields + 1]int
	var fields []field
	total := 0
	for _, line := range lines {
		if !sniff.IsBlankOrComment(line) {
			fields = l.split(fields[:0], line)
			byWidth[len(fields)] = append(byWidth[len(fields)], line)
			sizes[len(fields)] += len(line)
			total += len(line)
		}
	}
	// One column may end long before another, so a quarter of the text is enough, unless it is a single line.
	wider := 0
	for width = maxFields; width > 0; width-- {
		wider += sizes[width]
		if count := len(byWidth[width]); count > 1 && 4*wider > total || count == 1 && 2*wider > total {
			break
		}
	}
	rows := byWidth[width]
	l.sample = rows[max(len(rows)/2, len(rows)-sampleRows):]
	return width
}

func (c *column) learn() {
	c.pattern = anyCell
	c.isLabel = true
	if !slices.ContainsFunc(c.cells, func(cell []byte) bool { return !isEmpty(cell) }) {
		return
	}
	c.cells = slices.DeleteFunc(c.cells, isEmpty)
	byLength := func(a, b []byte) int { return len(a) - len(b) }
	c.width = len(slices.SortedFunc(slices.Values(c.cells), byLength)[len(c.cells)/2])
	for _, pattern := range []*regexp.Regexp{bitCell, numberCell, hexCell, base64Cell, stampCell} {
		if sniff.Share(c.cells, func(cell []byte) bool { return matches(pattern, cell) }) > 0.95 {
			c.pattern = pattern
			c.isLabel = pattern == stampCell
			return
		}
	}
	// A column with much damage is still data, whose reader will say where.
	c.isLabel = sniff.Share(c.cells, func(cell []byte) bool {
		return matches(numberCell, cell) || matches(hexCell, cell)
	}) <= 0.5
	c.named = c.isLabel && !slices.ContainsFunc(c.cells, startsAsNumber)
	// The head may have only one long row, whose name the next has to share.
	if c.isLabel && (c.isConstant() || len(c.cells) == 1 && !bytes.ContainsAny(c.cells[0], "0123456789")) {
		c.word = c.cells[0]
	}
}

func (c *column) isConstant() bool {
	differs := func(cell []byte) bool { return !bytes.Equal(cell, c.cells[0]) }
	return len(c.cells) > 1 && !slices.ContainsFunc(c.cells, differs)
}

// findConstantLabels knows the name or number of a board before the data, or a stamp that stands still.
// What looks like the data beside it may be a part of the generator that is stuck, and is left in.
func (l *layout) findConstantLabels() {
	last := len(l.columns) - 1
	for last > 0 && (l.columns[last].isLabel || l.columns[last].isConstant()) {
		last--
	}
	data := l.columns[last]
	for i := range l.columns[:last] {
		c := &l.columns[i]
		isName := c.pattern == hexCell && data.pattern != hexCell
		isOtherWidth := c.width > data.width+2 || c.width != data.width && data.pattern != numberCell
		if c.isConstant() && len(l.sample) >= table.EnoughRows/2 && (isName || isOtherWidth) {
			c.isLabel = true
		}
	}
}

// checkLabels refuses lines that take turns under a few names, such as "raw:" and "whitened:", and so mix two streams.
func (l *layout) checkLabels() error {
	firstData := slices.IndexFunc(l.columns, func(c column) bool { return !c.isLabel && c.pattern != anyCell })
	lastData := len(l.columns) - 1
	for lastData > firstData && l.columns[lastData].isLabel {
		lastData--
	}
	for _, c := range l.columns[:max(lastData, 0)] {
		counts := map[string]int{}
		for _, cell := range c.cells {
			counts[string(cell)]++
		}
		names := slices.Sorted(maps.Keys(counts))
		if firstData >= 0 && c.isLabel && c.pattern == anyCell && len(names) > 1 && len(names) <= table.MaxChannels &&
			len(c.cells) >= 2*len(names) && 4*slices.Max(slices.Collect(maps.Values(counts))) <= 3*len(c.cells) {
			return fmt.Errorf("the lines have different labels, such as %s and %s: "+
				"save the lines of one label, or both streams on each line",
				textio.Quote([]byte(names[0])), textio.Quote([]byte(names[1])))
		}
	}
	return nil
}

// fits reports whether every field of a line is like those of its column.
func (l *layout) fits(line []byte, fields []field) bool {
	for i, f := range fields[:min(len(fields), len(l.columns), maxFields-1)] {
		c, cell := &l.columns[i], f.in(line)
		// A title such as "a" is hex too.
		isShort := len(cell) > 0 && !c.isLabel && !c.counts && 2*len(cell) <= c.width && cell[0] > '9'
		switch {
		case len(cell) == 0 && i == 0 && len(c.cells) == len(l.sample): // as pandas titles an index
			return false
		case isEmpty(cell):
		case len(l.sample) < table.EnoughRows && !c.isLabel && !isShort && matches(hexCell, cell):
			// In so few rows, hex may all look decimal and numbers may all look binary.
		case c.word != nil && !bytes.Equal(cell, c.word), !matches(c.pattern, cell), isShort:
			return false
		}
	}
	return len(fields) <= len(l.columns) || len(l.columns) > table.MaxChannels
}

// titles returns the title of each column, or nil. Over a stream, a sentence may have as many words by chance.
func (l *layout) titles(lines [][]byte, isStream bool) [][]byte {
	for _, line := range slices.Backward(lines[:l.top]) {
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		line = bytes.TrimLeft(line, "#% ")
		cells := l.cells(line)
		if len(cells) >= len(l.columns) {
			return cells
		}
		words := bytes.Fields(line)
		isStream = isStream || len(l.columns) > table.FewColumns && len(l.cells(l.sample[0])) > 1
		if len(words) > len(l.columns) {
			words = phrase.FindAll(line, -1)
		}
		if len(cells) == 1 && len(words) == len(l.columns) && !isStream {
			return words
		}
		break
	}
	return nil
}

// table describes the columns that are not empty.
func (l *layout) table(lines [][]byte, isStream bool) (t table.Table) {
	titles := l.titles(lines, isStream)
	leading := true
	isLong := func(c column) bool { return c.width >= 256 }
	for i, c := range l.columns {
		if len(c.cells) == 0 {
			continue
		}
		d := table.Column{Place: i + 1}
		if titles != nil {
			d.Titles = []string{string(titles[i])}
		} else if i > 0 && bytes.ContainsAny(l.columns[i-1].word, ":=") &&
			(i+1 == len(l.columns) || l.columns[i+1].isLabel) {
			d.Titles = []string{strings.TrimRight(string(l.columns[i-1].word), ":=")}
		}
		// Before a line so long that the head has few, a short number is its count.
		isCount := leading && len(l.sample) < table.EnoughRows && c.width <= 20 &&
			slices.ContainsFunc(l.columns, isLong)
		if !c.isLabel && !isCount {
			d.Content = c.content()
			d.Example = example(l.firstCells(lines, i))
			// In a long row of like numbers, one that counts is a fault of the generator.
			isLast := i > 0 && i == len(l.columns)-1
			endsUnlike := isLast && c.pattern == numberCell && l.columns[i-1].pattern != numberCell
			if leading || endsUnlike || titles != nil || len(l.columns) <= table.FewColumns+1 {
				d.Values = c.values()
			}
			leading = leading && d.Drifts()
		}
		t.Columns = append(t.Columns, d)
	}
	return t
}

func (l *layout) firstCells(lines [][]byte, column int) (cells [][]byte) {
	for _, line := range lines[l.top:min(l.top+exampleCells, len(lines))] {
		if fields := l.split(nil, line); column < len(fields) {
			cells = append(cells, fields[column].in(line))
		}
	}
	return cells
}

func (c *column) content() table.Content {
	isFraction := func(cell []byte) bool {
		_, _, whole := (&numbers{radix: 10}).parse(cell)
		return !whole && bytes.ContainsAny(cell, ".,-")
	}
	switch {
	case c.pattern == numberCell && sniff.Share(c.cells, isFraction) > 0.1:
		return table.Reals
	case c.pattern == numberCell, c.pattern == anyCell:
		return table.Integers
	}
	return table.Bits
}

// example shows the first of some cells.
func example(cells [][]byte) string {
	return textio.Quote(bytes.Join(cells[:min(len(cells), exampleCells)], []byte(" ")))
}

func (c *column) values() (values []float64) {
	for _, cell := range c.cells {
		v, err := strconv.ParseFloat(strings.Replace(string(cell[:min(len(cell), 64)]), ",", ".", 1), 64)
		if c.pattern == hexCell {
			var n uint64
			n, err = strconv.ParseUint(strings.TrimPrefix(strings.ToLower(string(cell)), "0x"), 16, 53)
			v = float64(n)
		}
		if err != nil {
			v = math.NaN()
		}
		values = append(values, v)
	}
	return values
}

// isCutStream reports whether a few columns are one stream that was printed in groups, as in "a3f1
// 09bc" or "0x5f, 0x12,".
func (l *layout) isCutStream() bool {
	line := bytes.TrimSpace(l.sample[0])
	if len(l.sample) < table.EnoughRows/2 && len(line) < 256 {
		return true // too short for a table
	}
	last := l.columns[len(l.columns)-1]
	beside := l.columns[len(l.columns)-2]
	areGroups := last.width == beside.width && last.width > 1 && last.pattern != numberCell &&
		len(last.cells) > 0 && matches(hexCell, last.cells[0])
	// Beside a number or a stamp, anything longer than a byte is a column of its own.
	if first := l.columns[0]; last.width > 2 && (first.isLabel || first.width != last.width) {
		return false
	}
	return areGroups && (bytes.HasSuffix(line, []byte(",")) || len(l.cells(line)) == 1)
}
