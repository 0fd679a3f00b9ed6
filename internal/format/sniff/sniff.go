// Package sniff tells from its first bytes what a file, a pipe or a port holds.
//
// A format that announces itself is a row in signatures.go. For the rest,
// spelling.go tells how a text spells bits, and binary.go what bare bytes resemble. In any text,
// json.go finds JSON, heading.go the lines that number blocks, and styles.go numbers whose marks would be lost.
package sniff

import (
	"bytes"
	"fmt"
	"regexp"

	"rbglab/internal/base/textio"
)

// Content is what the head of an input shows.
type Content struct {
	Head     []byte
	Format   Format // "" if nothing announces one
	IsText   bool
	Text     []byte // the head as UTF-8
	Encoding textio.Encoding
	remedy   string
}

// Identify looks at the head of an input that is not gzipped, and at its size, which is negative if unknown.
func Identify(head []byte, size int64) Content {
	c := Content{Head: head}
	c.Text, c.Encoding, c.IsText = textio.Sniff(head)
	for _, s := range signatures {
		if s.matches(head) {
			c.Format = s.format
			c.remedy = s.remedy
			return c
		}
	}
	if isRohdeSchwarzData(head, size) {
		c.Format = RohdeSchwarzData
	}
	return c
}

// Refusal returns an error if the format is one that is not read. It names the export that is.
func (c Content) Refusal() error {
	if c.remedy == "" {
		return nil
	}
	return fmt.Errorf("this is %s, which is not read: %s", c.Format, c.remedy)
}

// csvVendors knows each maker's CSV by a line of its header.
var csvVendors = []struct {
	name string
	line *regexp.Regexp
}{
	{"Rigol CSV", regexp.MustCompile(`(?im)^\W*((X|Time\(s\))[",;\t ]+(CH\d|MATH)|(CH\d\W+)+Start\W+Increment)`)},
	{"Keysight CSV", regexp.MustCompile(`(?im)^\W*x-axis\W`)},
	{"LeCroy CSV", regexp.MustCompile(`(?im)^\W*(LECROY|Time\W+Ampl\W*$)`)},
	{"Siglent CSV", regexp.MustCompile(`(?im)^\W*(Record Length\W+Analog|Source\W+CH\d.*\s+\W*Second\W+V)`)},
	{"Tektronix CSV", regexp.MustCompile(`(?im)^\W*(Record Length\W+\d|Model\W+(DPO|MSO|MDO|TBS|TDS))`)},
}

// ScopeCSV names the format of a scope's table of volts, or returns "".
func (c Content) ScopeCSV() string {
	if !c.IsText {
		return ""
	}
	top := bytes.ReplaceAll(c.Text[:min(len(c.Text), 2048)], []byte("\r"), []byte("\n"))
	for _, v := range csvVendors {
		if v.line.Match(top) {
			return v.name
		}
	}
	return ""
}
