package textio

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"
)

// tailSize is how much of a text is held back. Its last quarter may be a footer.
const tailSize = 8 << 10

// WithoutFooter returns a text less the lines of words with which it ends, such as "done" or "Total: 500".
// If there are any, it tells onFooter the first of them when the reading gets near.
func WithoutFooter(r io.Reader, onFooter func(line []byte)) io.Reader {
	return &footerless{r: bufio.NewReaderSize(r, HeadSize+tailSize), onFooter: onFooter}
}

type footerless struct {
	r        *bufio.Reader
	onFooter func([]byte)
	tail     io.Reader // once r has ended
}

func (f *footerless) Read(p []byte) (int, error) {
	if f.tail != nil {
		return f.tail.Read(p)
	}
	tail, err := f.r.Peek(tailSize + 1)
	if err == nil {
		return f.r.Read(p[:min(len(p), f.r.Buffered()-tailSize)])
	}
	if errors.Is(err, io.EOF) {
		if start := footerStart(tail); start < len(tail) {
			f.onFooter(Lines(tail[start:])[0])
			tail = tail[:start]
		}
	}
	f.tail = io.MultiReader(bytes.NewReader(tail), failing{err})
	return f.tail.Read(p)
}

var (
	// These lines may be in the very characters of the data.
	closingLine = regexp.MustCompile(`(?i)^(----|====|\*\*\*\*|____|\x60{3}|(done|ok|end|eof|finished|stopped)[.!]*$)`)
	totalLine   = regexp.MustCompile(`^\pL[\pL ]+: `)
	wordedLine  = regexp.MustCompile(`\pL\pL|\pL *[:=]|^\^C`)
	// These words stand where a sample should.
	absentSample = regexp.MustCompile(`(?i)(^|[^\pL])(nan|inf|infinity|ovf|over|overrange|overload)($|[^\pL])`)
)

// footerStart goes back over the lines that have words in characters which the data before them does not use.
// A line of data with a stray character is no footer: its reader has to report it.
func footerStart(tail []byte) int {
	const fewest = 32 // characters that show which ones the data uses
	earliest := len(tail) * 3 / 4
	data := tail[len(tail)/2 : earliest]
	if len(data) < fewest {
		return len(tail)
	}
	used := alphabetOf(data)
	start := len(tail)
	for end := len(tail); end > earliest; {
		begin := bytes.LastIndexAny(tail[:end], "\r\n") + 1
		line := bytes.Trim(tail[begin:end], " \t,;\"\x00\x1a")
		end = begin - 1
		if len(line) == 0 || IsComment(line) {
			continue
		}
		if !isFooter(line, &used) {
			return start
		}
		start = begin
	}
	return len(tail) // so many lines are no footer
}

func isFooter(line []byte, used *[256]bool) bool {
	foreign := 0
	for _, c := range line {
		if !used[c] {
			foreign++
		}
	}
	isForeign := foreign > 1 && 10*foreign >= len(line) || 3*foreign >= len(line) || !used[':'] && totalLine.Match(line)
	// In base64, only a blank tells words from data.
	isForeign = isForeign || used['/'] && used['_'] && !used[' '] && bytes.ContainsRune(line, ' ')
	return isForeign && wordedLine.Match(line) && !absentSample.Match(line) || closingLine.Match(line)
}

// alphabetOf returns the characters of some data, with the rest of any set of digits that they belong to.
func alphabetOf(data []byte) (used [256]bool) {
	var letters, hexLetters int
	for _, c := range data {
		if lower := c | 0x20; !used[c] && 'a' <= lower && lower <= 'z' {
			letters++
			if lower <= 'f' {
				hexLetters++
			}
		}
		used[c] = true
	}
	others := "0123456789+-."
	if letters > 16 {
		others += "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz/=_"
	} else if hexLetters >= 4 {
		others += "ABCDEFabcdef"
	}
	for _, c := range []byte(others) {
		used[c] = true
	}
	return used
}
