package bitfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/format/input"
)

// trialBits is how much of an input is read with some options before they are suggested.
const trialBits = 1 << 18

// unsettled is an input that other options may read. No error of this package names a value for an
// option by itself: it lists candidates, and [unsettled.advise] tries them.
type unsettled struct {
	problem    *advice.Error
	candidates []Options   // to be added to the user's
	firstOnly  bool        // they come to the same
	condition  string      // under which they are right, such as "if they are finished numbers, "
	otherwise  advice.Text // what else the user can do
	unfit      string      // what it means if no candidate makes sense
	sure       bool        // the input holds bits in any case
}

func (u *unsettled) Error() string { return u.Unwrap().Error() }
func (u *unsettled) Unwrap() error { return u.problem.Try("%v", u.otherwise) }

// Advice is that of the cause.
func (u *unsettled) Advice() advice.Text { return advice.Textf("%v", u.Unwrap()) }

// askWidth is the error for integers, whose width the user has to confirm.
func askWidth(problem *advice.Error, candidate Options) error {
	return &unsettled{
		problem: problem, candidates: []Options{candidate}, otherwise: useExtract,
		condition: "if they are a generator's finished numbers of that width, ",
		unfit:     "but do not vary over that range as a generator's numbers would",
	}
}

// advise returns the error with each candidate that reads the start of the input and makes sense of it.
func (u *unsettled) advise(in *input.Input, o Options) error {
	var offers []any
	for _, c := range u.candidates {
		with := o
		with.Format = cmp.Or(c.Format, o.Format)
		with.SymbolBits = cmp.Or(c.SymbolBits, o.SymbolBits)
		width := max(with.SymbolBits, 1)
		t, err := try(in, with)
		if err != nil || !t.makesSense(width) || t.doubtful && u.firstOnly {
			continue
		}
		offers = append(offers, advice.Textf("%v (%s ...)", c.flags(o), t.firstValues(width)))
		if u.firstOnly {
			break
		}
	}
	switch {
	case len(offers) == 0 && u.unfit != "":
		return advice.Errorf("%v, %s", u.problem, u.unfit).Try("%v", u.otherwise)
	case len(offers) == 0:
		return u.Unwrap()
	}
	give := advice.Textf("give")
	if o.DecimalBytes { // the user is reading a source, which has no such settings
		give = advice.Textf("give it to %v with", advice.TestBits)
	}
	offered := advice.Textf(u.condition+"%v %v"+strings.Repeat(" or %v", len(offers)-1),
		slices.Insert(offers, 0, any(give))...)
	if u.firstOnly {
		return u.problem.Try("%v; %v", u.otherwise, offered)
	}
	if u.condition == "" {
		return u.problem.Try("%v, or %v", offered, u.otherwise)
	}
	return u.problem.Try("%v; %v", offered, u.otherwise)
}

// flags names the options that the user has not given yet.
func (o Options) flags(given Options) advice.Text {
	format, width := advice.BitFormat.To(o.Format), advice.SymbolBits.To(o.SymbolBits)
	switch {
	case o.SymbolBits == 0:
		return advice.Textf("%v", format)
	case o.Format == "" || o.Format == given.Format:
		return advice.Textf("%v", width)
	}
	return advice.Textf("%v %v", format, width)
}

// trial is the start of an input, as some options read it.
type trial struct {
	*Reader
	packed []byte
	length int
}

func try(in *input.Input, o Options) (trial, error) {
	r, err := detect(in, o)
	if err != nil {
		return trial{}, err
	}
	t := trial{Reader: r, packed: make([]byte, trialBits/8)}
	t.length, err = r.ReadBits(t.packed, trialBits)
	if errors.Is(err, io.EOF) && t.length > 0 {
		err = nil
	}
	return t, err
}

// symbol returns the bits at a place as a number.
func (t trial) symbol(place, width int) (v uint64) {
	for i := range width {
		v = v<<1 | uint64(bitpack.Bit(t.packed, place*width+i))
	}
	return v
}

// makesSense reports whether the highest bit of a symbol takes both values, as it does not if an outlier
// has set the width, and whether the symbols do more than count. A poor generator passes this, and fails later.
func (t trial) makesSense(width int) bool {
	const fewest = 32
	count, high, counted := t.length/width, 0, 0
	levels := map[uint64]bool{}
	for i := range count {
		levels[t.symbol(i, width)] = true
		high += int(bitpack.Bit(t.packed, i*width))
		if i > 0 && t.symbol(i, width) == t.symbol(i-1, width)+1 {
			counted++
		}
	}
	areLevels := width > 1 && len(levels) == 2 && levels[0] // such as 0 and 255
	return count < fewest || 20*min(high, count-high) >= count && 5*counted < 2*count && !areLevels
}

func (t trial) firstValues(width int) string {
	var values []string
	for i := range min(t.length/width, max(4, 12/width)) {
		values = append(values, fmt.Sprint(t.symbol(i, width)))
	}
	return strings.Join(values, " ")
}
