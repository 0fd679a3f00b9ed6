package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"rbglab/sp80022"
)

//go:embed page.html
var page string

type picture struct {
	Title  string
	Name   string
	Source template.URL
}

func (r Report) html(w io.Writer) error {
	var pictures []picture
	for _, f := range r.allFigures() {
		var svg bytes.Buffer
		if err := f.svg(&svg); err != nil {
			return err
		}
		source := "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())
		pictures = append(pictures, picture{Title: f.title, Name: f.name, Source: template.URL(source)})
	}
	var plots []*plot.Plot
	if r.plots != nil {
		plots, _ = r.plots()
	}
	for _, p := range plots {
		canvas := vgsvg.New(13*vg.Centimeter, 8*vg.Centimeter)
		p.Draw(draw.New(canvas))
		var svg bytes.Buffer
		if _, err := canvas.WriteTo(&svg); err != nil {
			return err
		}
		pictures = append(pictures, picture{p.Title.Text, "", template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes()))})
	}
	finding := ""
	if r.finding != sp80022.Untested {
		finding = r.finding.String()
	}
	layout, err := template.New("page").Parse(page)
	if err != nil {
		return err
	}
	return layout.Execute(w, struct {
		Title, Finding    string
		Heading, Findings []string
		Facts             []fact
		Summary, Data     table
		Pictures          []picture
	}{r.title, finding, r.heading, r.findings, r.facts, r.summary, r.data, pictures})
}
