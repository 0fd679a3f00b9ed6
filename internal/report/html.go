package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"

	"rbglab/sp80022"
)

//go:embed page.html
var pageTemplate string

// page is what the template shows.
type page struct {
	Title, Finding    string
	Heading, Findings []string
	Facts             []fact
	Summary, Data     table
	Pictures          []picture
}

type picture struct {
	Title, Name string
	Source      template.URL
}

func (r Report) html(w io.Writer) error {
	p := page{Title: r.title, Heading: r.heading, Findings: r.findings, Facts: r.facts, Summary: r.summary, Data: r.data}
	if r.finding != sp80022.Untested {
		p.Finding = r.finding.String()
	}
	for _, f := range r.figures() {
		var svg bytes.Buffer
		if err := f.svg(&svg); err != nil {
			return err
		}
		source := "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())
		p.Pictures = append(p.Pictures, picture{Title: f.title, Name: f.name, Source: template.URL(source)})
	}
	layout, err := template.New("page").Parse(pageTemplate)
	if err != nil {
		return err
	}
	return layout.Execute(w, p)
}
