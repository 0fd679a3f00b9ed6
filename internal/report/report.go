// Package report writes the result of a trial, a sweep or an assessment for
// people and for programs. Every format but a lone plot carries what is needed
// to repeat the run.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"rbglab/internal/base/version"
	"rbglab/sp80022"
)

// Report is a result laid out once, for every format.
type Report struct {
	title    string
	heading  []string        // a few lines on what was tested
	finding  sp80022.Finding // that heading[0] states; Untested if it states none
	facts    []fact          // all that is needed to repeat it
	summary  table           // for people
	figure   table           // as the paper prints it
	data     table           // every row, unrounded
	findings []string
	legend   string // of the summary, if there are answers
	answers  []fact // all findings but the last, for the text to align; nil if it gives the findings as they are
	document any    // for JSON

	figures    func() []figure // made only for the formats that show them
	chosenPlot string          // the name of the one for an .svg or a .pdf; "" for the first
}

type fact struct{ Name, Value string }

type table struct {
	Groups []group // over the header, spanning all its columns; may be nil
	Header []string
	Rows   [][]string
	Footer [][]group
	Text   map[int]bool // the columns that hold words, not numbers
}

// group is a cell across several columns.
type group struct {
	Title string
	Span  int
}

var formats = map[string]func(Report, io.Writer) error{
	".json": Report.JSON, ".csv": Report.csv, ".md": Report.markdown, ".tex": Report.latex,
	".html": Report.html, ".htm": Report.html, ".txt": Report.archive,
}

// Format returns the writer of the format that a file's extension names.
func Format(path string) (func(Report, io.Writer) error, error) {
	extension := strings.ToLower(filepath.Ext(path))
	if IsPicture(path) {
		return onePlot(plotFormats[extension]), nil
	}
	write, known := formats[extension]
	if !known {
		return nil, fmt.Errorf("the name %s does not tell a report's format: "+
			"end it in .json, .csv, .md, .tex, .html or .txt, or in .svg or .pdf for a plot", path)
	}
	return write, nil
}

// JSON writes the report for programs.
func (r Report) JSON(w io.Writer) error { return JSON(w, r.document) }

// JSON writes the fields of each struct as one object, under the format's number and the version.
func JSON(w io.Writer, parts ...any) error {
	object := fmt.Appendf(nil, `{"format":1,"version":%q`, version.String())
	for _, part := range parts {
		fields, err := json.Marshal(part)
		if err != nil {
			return err
		}
		fields = fields[1 : len(fields)-1] // without its braces
		if len(fields) > 0 {
			object = append(append(object, ','), fields...)
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(json.RawMessage(append(object, '}')))
}

// Document returns the fields of the report's JSON, to be written among others.
func (r Report) Document() any { return r.document }
