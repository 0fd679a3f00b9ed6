package tui

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"rbglab/embedding"
	"rbglab/extractor"
	"rbglab/internal/base/numlist"
	"rbglab/internal/base/textio"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/profiles"
)

// embedScreen edits the key and shows it at work on the source's bits.
type embedScreen struct {
	*panel
	row     int
	problem error // why the last change was refused

	// What the key was before another scheme was chosen, to come back to.
	lastScheme embedding.Scheme
	schedule   embedding.Key

	// The diagram holds on to its bits, so that it can be read.
	bits   []byte
	bitsOf extractor.Settings
	source string
}

// The rows of the form.
const (
	schemeRow = iota
	kRow
	gRow
	tapsRow
	messageRow
	embedRows
)

// The choices in its first row.
const (
	noEmbedding = iota
	scheme1
	scheme2
	scheduled
)

func (*embedScreen) title() string { return "Embed" }

func (e *embedScreen) keys() []binding {
	return []binding{
		scrollKeys(&e.row, embedRows, "choose", "choose a setting"),
		{"left right shift+left shift+right", "←→", "change", "change it; with shift, by ten", func(key string) {
			step := direction(key)
			if strings.HasPrefix(key, "shift") && e.row != schemeRow {
				step *= 10
			}
			e.problem = e.step(step)
		}},
		onKey("enter", "type", "type K, G or the taps", func() { e.problem = e.edit() }),
		onKey("n", "other bits", "draw the diagram on the latest bits", func() { e.bits = nil }),
	}
}

func (e *embedScreen) kind() int {
	switch key := e.state.Profile.Key; {
	case len(key) == 0:
		return noEmbedding
	case len(key) > 1:
		return scheduled
	case len(key[0].Taps) > 0:
		return scheme2
	}
	return scheme1
}

// scheme returns the key if it is a single scheme, the only kind that the form edits.
func (e *embedScreen) scheme() (embedding.Scheme, error) {
	switch e.kind() {
	case noEmbedding:
		return embedding.Scheme{}, errors.New("nothing is embedded: choose scheme 1 or 2 in the first row")
	case scheduled:
		return embedding.Scheme{}, errors.New("a schedule is edited in its file: choose scheme 1 or 2 in the first row")
	}
	return e.state.Profile.Key[0], nil
}

func (e *embedScreen) set(key ...embedding.Scheme) error {
	return e.change(func(p *profiles.Profile) { p.Key = key })
}

func (e *embedScreen) step(by int) error {
	switch e.row {
	case schemeRow:
		return e.stepKind(by)
	case messageRow:
		return e.change(func(p *profiles.Profile) { p.RandomMessage = !p.RandomMessage })
	}
	s, err := e.scheme()
	switch {
	case err != nil:
		return err
	case e.row == kRow:
		s.K += by
	case e.row == gRow:
		s.G += by
	case len(s.Taps) == 0:
		return errors.New("scheme 1 takes all the taps: press enter to list some, which makes it scheme 2")
	default:
		s.Taps = slices.Clone(s.Taps)
		s.Taps[len(s.Taps)-1] += by
	}
	return e.set(s)
}

func (e *embedScreen) stepKind(by int) error {
	switch key := e.state.Profile.Key; e.kind() {
	case scheduled:
		e.schedule = key
	case scheme2:
		e.lastScheme = key[0]
	case scheme1:
		e.lastScheme.K = key[0].K
		e.lastScheme.G = key[0].G
	}
	s := e.lastScheme
	kinds := scheduled
	if s.K == 0 {
		s = paperScheme
	}
	if e.schedule != nil {
		kinds++
	}
	switch cycle(e.kind(), by, kinds) {
	case noEmbedding:
		return e.set()
	case scheduled:
		return e.set(e.schedule...)
	case scheme1:
		s.Taps = nil
	case scheme2:
		if len(s.Taps) == 0 || s.Validate() != nil {
			const paperTap = 24 // Fig. 3: m = 1, q = 23
			s.Taps = slices.Compact([]int{1, min(paperTap, (s.K+1)/2)})
		}
	}
	return e.set(s)
}

func (e *embedScreen) edit() error {
	if e.row == schemeRow || e.row == messageRow {
		return e.step(1)
	}
	s, err := e.scheme()
	switch {
	case err != nil:
		return err
	case e.row == kRow:
		e.askNumber("K", fmt.Sprintf("The length of a segment, %d to %d.", embedding.MinK, embedding.MaxK), s.K,
			func(k int) error {
				s.K = k
				return e.set(s)
			})
	case e.row == gRow:
		e.askNumber("G", "The gap between segments. Below 0 they overlap.", s.G, func(g int) error {
			s.G = g
			return e.set(s)
		})
	default:
		hint := fmt.Sprintf("Positions from 1 to %d, such as 1,3,5..8, or all. The paper's m=1, q=23 is 1,24.", s.K-1)
		e.ask("Taps", hint, newField(tapList(s)), func(text string) (err error) {
			if s.Taps, err = numlist.Parse(strings.TrimPrefix(text, "all"), s.K-1); err != nil {
				return err
			}
			return e.set(s)
		})
	}
	return nil
}

func tapList(s embedding.Scheme) string {
	if len(s.Taps) == 0 {
		return "all"
	}
	return numlist.Format(s.Taps)
}

func (e *embedScreen) view(width, height int) []string {
	remarks := e.remarks(width)
	lines := append(scrolled(e.form(), e.row, max(height-len(remarks), 1)), remarks...)
	const lowestDiagram = 5
	if rest := height - len(lines); rest >= lowestDiagram {
		lines = append(lines, e.diagram(width, rest)...)
	}
	return lines
}

func (e *embedScreen) form() []string {
	p := e.state.Profile
	rows := [embedRows]struct{ name, value, meaning string }{
		schemeRow: {"Scheme", [...]string{"none", "1", "2", "schedule"}[e.kind()], [...]string{
			"the battery tests the original alone", "bit K becomes the parity of all bits before it",
			"bit K becomes the parity of the taps", p.Key.String(),
		}[e.kind()]},
		kRow:       {"K", "-", "bits in a segment"},
		gRow:       {"G", "-", "bits between segments; below 0 they overlap"},
		tapsRow:    {"Taps", "-", "positions within the segment"},
		messageRow: {"Message", "none", "the parity alone (Eqs. 1 and 2)"},
	}
	if s, err := e.scheme(); err == nil {
		rows[kRow].value = fmt.Sprint(s.K)
		rows[gRow].value = fmt.Sprint(s.G)
		rows[tapsRow].value = tapList(s)
	}
	if p.RandomMessage {
		rows[messageRow].value = "random"
		rows[messageRow].meaning = "a random bit is added to each parity (Eq. 3)"
	}
	var lines []string
	for i, row := range rows {
		value := "  " + row.value + "  "
		if i == e.row {
			value = withArrows(row.value)
		}
		const valueWidth = 14
		lines = append(lines, cursorMark(i == e.row)+" "+pad(row.name, 8)+pad(value, max(valueWidth, cells(value)))+" "+
			faint.render(row.meaning))
	}
	return lines
}

// remarks gives what the key yields, and two lines for what is wrong with it.
func (e *embedScreen) remarks(width int) []string {
	p := e.state.Profile
	yield := ""
	remark := ""
	if len(p.Key) > 0 {
		yield = fmt.Sprintf("  Ratio     %s of the bits, %s a block; 2^%d choices of taps",
			strong.render(report.Percent(p.Key.Ratio())), textio.Count(lab.Capacity(p, false), "byte"),
			p.Key.KeySpaceBits())
		if cause := p.Key.Weakness(); cause != "" && !p.RandomMessage {
			remark = "expect a fail: " + cause
		}
	}
	look := warn
	if e.problem != nil {
		look = bad
		remark = screenWords.Explain(e.problem)
	}
	const lines = 2
	return append([]string{yield}, fitHeight(truncateLines(labelled(look.bold().render("  ! "), look,
		remark, width), lines), lines)...)
}

func (e *embedScreen) diagram(width, height int) []string {
	signal := e.state.Signal
	p := e.state.Profile
	if len(e.bits) < len(signal.Bits)/2 || e.bitsOf != signal.Settings || e.source != signal.Origin.Name {
		e.bits = signal.Bits
		e.bitsOf = signal.Settings
		e.source = signal.Origin.Name
	}
	title := "The source's bits, a segment to a line"
	segments := lab.Illustrate(p.Key, p.RandomMessage, e.bits)
	switch {
	case len(p.Key) == 0:
		return box(title, "", []string{"", faint.render(" Nothing is embedded.")}, width, height)
	case len(segments) == 0:
		return box(title, "", []string{"", faint.render(" The source has not given bits enough for a segment.")}, width,
			height)
	}
	return box(title, diagramLegend(segments[0]), diagram(segments, p.RandomMessage, width-2, height-2), width, height)
}
