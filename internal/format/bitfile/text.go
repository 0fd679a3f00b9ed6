package bitfile

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"golang.org/x/text/runes"
	"golang.org/x/text/transform"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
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
	doubtful bool   // the name has an "although"
	evidence Evidence
}

// chooseForm returns the way to read a text whose head has been classified. On a port, every group must be whole.
func chooseForm(text sniff.Text, head []byte, o Options, live bool) (textForm, error) {
	switch text.Spelling {
	case sniff.Empty:
		if bytes.ContainsRune(head, '#') {
			return textForm{}, errors.New("the input has only comments and no bits: remove any # before the data")
		}
		return textForm{}, errNoBits
	case sniff.Decimal:
		return decimalForm(text, o)
	case sniff.Dieharder:
		o.SymbolBits = cmp.Or(o.SymbolBits, text.Width)
		form := numberForm("dieharder's numbers", &numbers{radix: text.Radix, announced: text.Count}, text.Groups, o)
		form.evidence = Spelled
		return form, nil
	case sniff.BitNumbers, sniff.Signs:
		n := &numbers{symbols: symbols{width: 1}, radix: 10, decimalComma: text.DecimalComma}
		form := textForm{name: "text of the numbers 0 and 1", syntax: n.scan, expects: "0 or 1", evidence: TwoLevels}
		if n.signs = text.Spelling == sniff.Signs; n.signs {
			form.name = "text of the numbers -1 and +1, " + signsAreBits
			form.expects = "-1 or +1"
		}
		return form, nil
	case sniff.Digits, sniff.Binary:
		return binaryForm(text, o, live)
	case sniff.Hex:
		return hexForm(text, o, live)
	case sniff.Dump:
		scan := newDump(textio.Lines(head)[len(text.Title)]).scan
		return textForm{name: "hex dump", syntax: scan, expects: "a hex digit", hasBytes: true, evidence: Spelled}, nil
	case sniff.Base64:
		return textForm{name: "base64", syntax: newBase64(text.Groups).scan, expects: "base64", hasBytes: true,
			evidence: Spelled}, nil
	}
	lines := textio.Lines(head)
	middle := len(lines) / 2
	for sniff.IsBlankOrComment(lines[middle]) && middle > 0 {
		middle--
	}
	return textForm{}, advice.Errorf("this is text, but line %d (%s) is not 0/1 digits, hex, base64 or integers",
		middle+1, textio.Quote(lines[middle])).Try("save the generator's output in one of those forms; %v", useExtract)
}

func numberForm(name string, n *numbers, groups [][]byte, o Options) textForm {
	width, used := n.survey(groups)
	n.symbols = symbols{width: uint(o.SymbolBits), lsbFirst: o.LSBFirst}
	form := textForm{name: fmt.Sprintf("%s of %d bits", name, o.SymbolBits), syntax: n.scan, expects: "a number"}
	form.hasOrder = true
	if o.LSBFirst {
		form.name += ", least significant bit first"
	}
	// Uniform numbers fall so far short of their range once in e^20 times.
	if count := float64(len(groups)); width != 0 && count > 20 && (width < o.SymbolBits || (1-used)*count > 20) {
		form.name += ", although they do not fill that range, which biases the bits"
		form.doubtful = true
	}
	return form
}

func decimalForm(text sniff.Text, o Options) (textForm, error) {
	n := &numbers{radix: 10, decimalComma: text.DecimalComma}
	width, _ := n.survey(text.Groups)
	if o.DecimalBytes && width == 8 {
		o.SymbolBits = width
	}
	switch {
	case o.SymbolBits != 0:
		return numberForm("decimal numbers", n, text.Groups, o), nil
	case width == 0:
		return textForm{}, advice.Errorf("the numbers (%s) are neither bits nor integers of up to 64 bits",
			example(text.Groups)).Try("if they are a generator's finished numbers, save them as integers; %v",
			useExtract)
	}
	return textForm{}, askWidth(advice.Errorf("the text holds integers (%s) that need %d bits", example(text.Groups),
		width),
		Options{Format: "decimal", SymbolBits: width})
}

// A sample with a leading zero is no number, and one of 16 digits no code.
var runOfBits = regexp.MustCompile(`^([01]{16}|0[01]+$)`)

func binaryForm(text sniff.Text, o Options, live bool) (textForm, error) {
	n := &numbers{radix: 2}
	form := textForm{name: "ASCII 0/1 text", syntax: scanDigits, expects: "0 or 1"}
	switch {
	case o.SymbolBits > 1:
		return numberForm("binary numbers", n, text.Groups, o), nil
	case text.Unpadded && o.Format == "":
		return textForm{}, askPadding(n, text.Groups)
	case text.Spelling == sniff.Binary:
		g := &groups{digitBits: 1, width: text.GroupDigits, strict: live}
		return textForm{name: "binary numbers", syntax: g.scan, expects: "0 or 1", evidence: Spelled}, nil
	case sniff.Share(text.Groups, runOfBits.Match) > 0.2:
		form.evidence = Spelled
	case sniff.Share(text.Groups, func(group []byte) bool { return len(group) == 1 }) > 0.9:
		form.evidence = TwoLevels
	}
	return form, nil
}

func askPadding(n *numbers, groups [][]byte) *unsettled {
	u := &unsettled{problem: advice.Errorf("%v", errUnpadded), otherwise: advice.Textf(padThem), sure: true}
	if width, _ := n.survey(groups); width > 1 {
		u.candidates = []Options{{SymbolBits: width}}
	}
	return u
}

func hexForm(text sniff.Text, o Options, live bool) (textForm, error) {
	n := &numbers{radix: 16}
	if o.SymbolBits > 8 || o.SymbolBits != 0 && text.GroupDigits != 0 && text.GroupDigits <= 2 {
		return numberForm("hex numbers", n, text.Groups, o), nil
	}
	if !live && text.GroupDigits != 0 && text.Ragged() && sniff.Share(text.Groups, hasLeadingZero) == 0 {
		u := askPadding(n, text.Groups)
		u.sure = sniff.Share(text.Groups, numberCell.Match) < 0.5 // "adc:1000:512" is hex too
		return textForm{}, u
	}
	g := &groups{digitBits: 4, width: text.GroupDigits, strict: live}
	form := textForm{name: "hex text", syntax: g.scan, expects: "a hex digit", hasBytes: true, evidence: Spelled}
	if g.width > 2 { // a program that prints words may have swapped their bytes
		form.name += fmt.Sprintf(" in groups of %d digits, each from left to right", g.width)
	} else if g.width == 0 && text.Ragged() {
		form.name += ", although its lines differ in length, as when leading zeros are lost"
		form.doubtful = true
	}
	return form, nil
}

func hasLeadingZero(group []byte) bool {
	digits := bytes.TrimPrefix(bytes.ToLower(group), []byte("0x"))
	return len(digits) > 1 && digits[0] == '0'
}

// openText starts a pass over the part of a text that spells bits. It returns the lines above
// a table or JSON, which are nil for any other text.
func (r *Reader) openText(in *input.Input, o Options) (text content, titles [][]byte, err error) {
	onFooter := func(line []byte) { r.footer.Store(new(textio.Quote(line))) }
	if j, ok := in.FindJSON(); ok && (!j.Bare || o.Format != "ascii") {
		text.Reader, err = r.chooseList(func() *sniff.Items { return j.Walk(in.OpenText(onFooter)) }, o)
		if err == nil {
			text.head, text.Reader, err = textio.Head(text.Reader)
		}
		return text, [][]byte{}, err
	}
	if err := in.CheckStyle(); err != nil {
		return text, nil, err
	}
	text.Reader = in.OpenText(onFooter)
	if h := sniff.FindHeading(in.Text); h != nil {
		text.Reader = r.withoutHeadings(text.Reader, h)
	}
	if bytes.ContainsRune(in.Text, typesetMinus) {
		text.Reader = transform.NewReader(text.Reader, runes.Map(plainMinus))
	}
	text.head, text.Reader, err = textio.Head(text.Reader)
	if err != nil {
		return text, nil, err
	}
	lines := textio.Lines(text.head)
	if len(text.head) == textio.HeadSize && len(lines) > 1 && len(lines[len(lines)-1]) < sniff.LongestItem {
		lines = lines[:len(lines)-1]
	}
	if hasOwnLayout(lines, o) {
		return text, nil, checkOneChannel(o)
	}
	c, err := r.chooseColumns(lines, o)
	if c == nil {
		return text, nil, err
	}
	text.head, text.Reader, err = textio.Head(c.reader(text.Reader))
	return text, lines[:c.top], err
}

// withoutHeadings blanks the headings of a text, so that its lines keep their numbers.
func (r *Reader) withoutHeadings(text io.Reader, h *sniff.Heading) io.Reader {
	buffered := bufio.NewReaderSize(text, pieceSize)
	return &pieces{fill: func(buf []byte) ([]byte, error) {
		piece, err := buffered.Peek(pieceSize)
		if end := bytes.LastIndexAny(piece, "\r\n") + 1; end > 0 && err == nil {
			piece = piece[:end]
		}
		_, _ = buffered.Discard(len(piece)) // it is there
		for {
			at := bytes.Index(piece, h.Key)
			if at < 0 {
				return append(buf, piece...), err
			}
			start := bytes.LastIndexAny(piece[:at], "\r\n") + 1
			_, line, _ := textio.ScanLines(piece[start:], true)
			buf = append(buf, piece[:start]...)
			if h.Takes(line) {
				r.heading.Store(new(textio.Quote(h.First)))
			} else {
				buf = append(buf, line...)
			}
			piece = piece[start+len(line):]
		}
	}}
}

const typesetMinus = '\u2212'

func plainMinus(c rune) rune {
	if c == typesetMinus {
		return '-'
	}
	return c
}

// hasOwnLayout knows dieharder's text, and a dump, whose offsets follow from its bytes as the labels of a table do not.
func hasOwnLayout(lines [][]byte, o Options) bool {
	top := lines[:min(len(lines), 80)]
	for len(top) > 0 && len(top[len(top)-1]) > sniff.LongestItem {
		top = top[:len(top)-1]
	}
	text := sniff.Classify(bytes.Join(top, []byte("\n")), true, spellings[o.Format])
	if text.Spelling != sniff.Dump {
		return text.Spelling == sniff.Dieharder
	}
	return isDump(top[len(text.Title):])
}

// readText reads bits that are spelled out.
func (r *Reader) readText(in *input.Input, o Options) error {
	body, titles, err := r.openText(in, o)
	if err != nil {
		return err
	}
	whole := len(body.head) < textio.HeadSize
	text := sniff.Classify(body.head, whole, spellings[o.Format])
	if titles != nil && text.Spelling != sniff.Dump { // a table's titles are known, so what is left is data or damage
		text.Title = nil
	}
	switch {
	case text.Spelling == sniff.Unknown && o.SymbolBits != 0 && !bytes.Contains(body.head, []byte("\n")):
		return r.readBytes(in, o)
	case text.Spelling == sniff.Empty && !whole:
		return errors.New("the first 64 KiB are comments and blank lines, and bits must begin within them: remove some")
	}
	form, err := chooseForm(text, body.head, o, false)
	if err != nil {
		return err
	}
	s := newScanner(body, body.head, form)
	if err := s.skipLines(body.head, len(text.Title)); err != nil {
		return err
	}
	r.say("%s", form.name)
	r.evidence = form.evidence
	r.single = text.Spelling == sniff.Digits
	r.doubtful = form.doubtful
	if end := sameEnd(text, body.head); end != "" && o.SymbolBits == 0 && form.evidence == Spelled {
		r.doubt("every line %s, as if that were a label", end)
	}
	r.decodeWith(s.decode)
	switch {
	case form.hasBytes && (o.LSBFirst || o.SymbolBits != 0):
		o.Format = "packed"
		if err := r.readBinary(content{Reader: wholeBytes{r.decoded}, size: unknown}, in.Content, o); err != nil {
			return err
		}
	case o.LSBFirst && !form.hasOrder:
		r.say("in the order written (%v is for bytes)", advice.LSBFirst)
	}
	titles = slices.DeleteFunc(slices.Concat(titles, text.Title), sniff.IsBlankOrComment)
	if len(titles) == 1 {
		r.sayLater("under the title %s", textio.Quote(titles[0]))
	} else if len(titles) > 1 && text.Spelling != sniff.Dieharder {
		r.sayLater("under %d title lines", len(titles))
	}
	if in.Encoding.Name != "" {
		r.sayLater("%s", in.Encoding.Name)
	}
	return nil
}

// sameEnd says with which digits all lines begin or end, if any. They are tested, since a generator may be stuck.
func sameEnd(text sniff.Text, head []byte) string {
	const enough = 32
	lines := slices.DeleteFunc(textio.Lines(head)[len(text.Title):], sniff.IsBlankOrComment)
	if len(lines) < enough || text.Spelling != sniff.Hex {
		return ""
	}
	var start, end []byte
	for i, line := range lines[1 : len(lines)-1] {
		line = bytes.TrimPrefix(bytes.ToLower(bytes.Trim(line, sniff.Separators+":")), []byte("0x"))
		if i == 0 {
			start, end = line, line
		}
		for !bytes.HasPrefix(line, start) {
			start = start[:len(start)-1]
		}
		for !bytes.HasSuffix(line, end) {
			end = end[1:]
		}
	}
	if len(start) > 0 {
		return "begins with " + textio.Quote(start)
	} else if len(end) > 0 {
		return "ends with " + textio.Quote(end)
	}
	return ""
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
