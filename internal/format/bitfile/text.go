package bitfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"rbglab/internal/base/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/rows"
	"rbglab/internal/format/sniff"
)

// spellings has the formats that are text.
var spellings = map[string]sniff.Spelling{
	"ascii": sniff.Digits, "hex": sniff.Hex, "decimal": sniff.Decimal, "base64": sniff.Base64,
}

// textForm is how to read a text.
type textForm struct {
	name     string
	syntax   syntax
	expects  string // what a stray character is not
	hasBytes bool   // the syntax gives bytes, to which a width and an order may still apply
	hasOrder bool   // the syntax has applied them
}

// chooseForm returns the way to read a text whose head has been classified. On a port, every group must be whole.
func chooseForm(text sniff.Text, head []byte, o Options, live bool) (textForm, error) {
	switch text.Spelling {
	case sniff.Empty:
		return textForm{}, errNoBits
	case sniff.Decimal:
		return decimalForm(text, head, o)
	case sniff.Dieharder:
		o.SymbolBits = cmp.Or(o.SymbolBits, text.Width)
		return numberForm("dieharder's numbers", &numbers{radix: text.Radix, announced: text.Count}, text.Groups, o), nil
	case sniff.BitNumbers:
		n := &numbers{symbols: symbols{width: 1}, radix: 10, decimalComma: text.DecimalComma}
		return textForm{name: "text of the numbers 0 and 1", syntax: n.scan, expects: "0 or 1"}, nil
	case sniff.Digits, sniff.Binary:
		return binaryForm(text, o, live)
	case sniff.Hex:
		return hexForm(text, o, live), nil
	case sniff.Dump:
		first := textio.Lines(head)[len(text.Title)]
		return textForm{name: "hex dump", syntax: newDump(first).scan, expects: "a hex digit", hasBytes: true}, nil
	case sniff.Base64:
		return textForm{name: "base64", syntax: new(base64).scan, expects: "base64", hasBytes: true}, nil
	}
	return textForm{}, advice.Errorf("this is text (%s), but not 0/1 digits, hex or base64", textio.Quote(head)).
		Try("give %v ascii, hex or decimal to find the fault, or %v if its bytes are the bits; "+
			"if it has a generator's finished numbers, save them without other text; %v",
			advice.BitFormat, asPacked, useExtract)
}

func numberForm(name string, n *numbers, groups [][]byte, o Options) textForm {
	width, used := n.survey(groups)
	n.symbols = symbols{width: uint(o.SymbolBits), lsbFirst: o.LSBFirst}
	name = fmt.Sprintf("%s of %d bits", name, o.SymbolBits)
	if o.LSBFirst {
		name += ", least significant bit first"
	}
	// Uniform numbers fall so far short of their range once in e^20 times.
	if count := float64(len(groups)); width != 0 && count > 20 && (width < o.SymbolBits || (1-used)*count > 20) {
		name += ", although they do not fill that range, which biases the bits"
	}
	return textForm{name: name, syntax: n.scan, expects: "a number", hasOrder: true}
}

func decimalForm(text sniff.Text, head []byte, o Options) (textForm, error) {
	n := &numbers{radix: 10}
	groups := text.Groups
	if table, err := rows.Find(head, rows.Options{}); err == nil {
		clocks := table.Clocks()
		n.numbered = len(clocks) > 0
		n.decimalComma = table.HasDecimalCommas()
		if n.numbered && !slices.Equal(clocks, []int{0}) {
			return textForm{}, advice.Errorf("a column of the table only counts or tells the time").
				Try("if the others are finished numbers, save them alone; %v", useExtract)
		}
		if n.numbered || n.decimalComma {
			groups = table.Numbers(len(clocks))
		}
	}
	width, _ := n.survey(groups)
	if o.DecimalBytes && width == 8 {
		o.SymbolBits = width
	}
	switch {
	case o.SymbolBits != 0:
		name := "decimal numbers"
		if n.numbered {
			name = "beside a column that counts, " + name
		}
		return numberForm(name, n, groups, o), nil
	case width == 0:
		return textForm{}, advice.Errorf("the text holds numbers that are neither bits nor integers of up to 64 bits").
			Try("if they are a generator's finished numbers, save them as integers, one a line; %v", useExtract)
	case o.Format == "decimal":
		return textForm{}, advice.Errorf("decimal numbers do not show their width").
			Try("give it with %v (the first ones need %d)", advice.SymbolBits, width)
	}
	return textForm{}, advice.Errorf("are these integers a generator's finished numbers, or samples? "+
		"Finished numbers go to %v with %v %v, or their true width if that is more; %v",
		advice.TestBits, advice.BitFormat.To("decimal"), advice.SymbolBits.To(width), useExtract)
}

func binaryForm(text sniff.Text, o Options, live bool) (textForm, error) {
	n := &numbers{radix: 2}
	switch {
	case o.SymbolBits > 1:
		return numberForm("binary numbers", n, text.Groups, o), nil
	case text.Unpadded && o.Format == "":
		width, _ := n.survey(text.Groups)
		return textForm{}, errUnpadded(width)
	case text.Spelling == sniff.Binary:
		g := &groups{digitBits: 1, width: text.GroupDigits, strict: live}
		return textForm{name: "binary numbers", syntax: g.scan, expects: "0 or 1"}, nil
	}
	return textForm{name: "ASCII 0/1 text", syntax: scanDigits, expects: "0 or 1"}, nil
}

func errUnpadded(width int) error {
	err := advice.Errorf("the numbers differ in length, so their leading zeros are lost")
	if width == 0 || width > 64 {
		return err.Try("print them padded to one width")
	}
	return err.Try("print them padded to one width, or give %v that width, as in %v",
		advice.TestBits, advice.SymbolBits.To(width))
}

func hexForm(text sniff.Text, o Options, live bool) textForm {
	if o.SymbolBits > 8 || o.SymbolBits != 0 && text.GroupDigits != 0 && text.GroupDigits <= 2 {
		return numberForm("hex numbers", &numbers{radix: 16}, text.Groups, o)
	}
	g := &groups{digitBits: 4, width: text.GroupDigits, strict: live}
	form := textForm{name: "hex text", syntax: g.scan, expects: "a hex digit", hasBytes: true}
	if g.width > 2 { // a program that prints words may have swapped their bytes
		form.name += fmt.Sprintf(" in groups of %d digits, each from left to right", g.width)
	} else if g.width == 0 && text.Ragged() {
		form.name += ", although its lines differ in length, as when leading zeros are lost"
	}
	return form
}

// readText reads bits that are spelled out.
func (r *Reader) readText(in content, c sniff.Content, o Options) error {
	text := sniff.Classify(c.Text, in.whole(), spellings[o.Format])
	if text.Spelling == sniff.Unknown && o.SymbolBits != 0 {
		return r.readTextAsBinary(in, c, o)
	}
	form, err := chooseForm(text, c.Text, o, false)
	if err != nil {
		return err
	}
	s := newScanner(c.Encoding.Decode(in), c.Text, form)
	if err := s.skipLines(c.Text, len(text.Title)); err != nil {
		return err
	}
	r.say("%s", form.name)
	r.decodeWith(s.decode)
	switch {
	case form.hasBytes && (o.LSBFirst || o.SymbolBits != 0):
		o.Format = "packed"
		if err := r.readBinary(content{Reader: wholeBytes{r.decoded}, size: unknown}, c, o); err != nil {
			return err
		}
	case o.LSBFirst && !form.hasOrder:
		r.say("in the order written (%v is for bytes)", advice.LSBFirst)
	}
	titles := slices.DeleteFunc(slices.Clone(text.Title), sniff.IsBlankOrComment)
	if len(titles) == 1 {
		r.say("under the title %s", textio.Quote(titles[0]))
	} else if len(titles) > 1 && text.Spelling != sniff.Dieharder {
		r.say("under %d title lines", len(titles))
	}
	if c.Encoding.Name != "" {
		r.say("%s", c.Encoding.Name)
	}
	return nil
}

func (r *Reader) readTextAsBinary(in content, c sniff.Content, o Options) error {
	err := r.readBinary(in, sniff.Content{}, o)
	r.say("although the bytes read as text (%s)", textio.Quote(c.Text))
	return err
}

// wholeBytes is a stream that must not end in a filled-up byte.
type wholeBytes struct{ *stream }

func (w wholeBytes) Read(p []byte) (int, error) {
	n, err := w.stream.Read(p)
	if n == 0 || len(w.unread) > 0 || w.err == nil || w.bits%8 == 0 {
		return n, err
	}
	if errors.Is(w.err, io.EOF) {
		w.err = errors.New("the hex ends in half a byte: complete or remove it")
	}
	return n - 1, w.err
}
