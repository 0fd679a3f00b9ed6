package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rbglab/device/connect"
	"rbglab/embedding"
	"rbglab/extractor"
	"rbglab/internal/base/progress"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/sp80022"
)

const awkwardName = `=SUM(A1)<script>\input{x}^^M50%_é|[a](b)`

// results returns a trial and a sweep of the simulated laser, under an awkward name.
func results(t *testing.T) (lab.Result, lab.SweepResult) {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	source := acquire.Source{Config: connect.Config{Address: "sim", Seed: new(uint64(1)), Points: 2000}}
	in, err := acquire.OpenSource(t.Context(), source, extractor.DefaultSettings())
	must(err)
	params := sp80022.DefaultParams()
	params.BlockBits = 50_000
	battery, err := sp80022.New(params)
	must(err)
	s := lab.NewSequence(in, lab.Extent{BlockBits: params.BlockBits, Blocks: 4})
	defer s.Close()
	must(s.Spool())
	plan := lab.Plan{
		Battery: battery, Payload: lab.Payload{Key: embedding.Key{{K: 55, G: 5}}}, Audit: true, WholeRun: true,
	}
	trial, err := lab.NewTrial(s, plan, &progress.Meter{})
	must(err)
	must(trial.Run(t.Context(), ""))
	must(trial.Repair(t.Context(), lab.Skip))
	sweepPlan := lab.SweepPlan{Battery: battery, K: []int{3, 27, 55}, Scheme: embedding.Scheme{G: 5}}
	sweep, err := lab.NewSweep(sweepPlan, 1, &progress.Meter{})
	must(err)
	must(sweep.Run(t.Context(), s))
	r, swept := trial.Result(), sweep.Result()
	r.Origin.Name, swept.Originals[0].Origin.Name = awkwardName, awkwardName
	return r, swept
}

func render(t *testing.T, r Report, extension string) string {
	t.Helper()
	var out strings.Builder
	write, err := Format("report" + extension)
	if err == nil {
		err = write(r, &out)
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestEveryFormatSaysHowToRepeatTheRun(t *testing.T) {
	trial, sweep := results(t)
	for extension := range formats {
		for _, r := range []Report{OfTrial(trial), OfSweep(sweep)} {
			text := strings.ToLower(render(t, r, extension))
			for _, want := range []string{
				trial.Original.SHA256, "seed 1", "simulated", "version", "lsbs", "50000", trial.Time.Format("2006-"),
			} {
				if !strings.Contains(text, want) || strings.Contains(text, "nan") && !strings.HasPrefix(extension, ".htm") {
					t.Errorf("%s as %s lacks %q, or has a NaN", r.title, extension, want)
				}
			}
		}
	}
}

func TestNamesStayText(t *testing.T) {
	trial, _ := results(t)
	r := OfTrial(trial)
	page := render(t, r, ".html")
	if strings.Contains(page, "<script") || !strings.Contains(page, "&lt;script&gt;") ||
		strings.Count(page, `src="data:image/svg`) != len(trialFigures(trial)) {
		t.Error("the page has live markup, or lacks a plot")
	}
	text := render(t, r, ".md")
	if !strings.Contains(text, `\<script\>\\input{x}^^M50%\_é\|\[a\](b)`) ||
		!strings.Contains(text, "| :-- | --: |") {
		t.Errorf("Markdown: %s", text)
	}
	tex := render(t, r, ".tex")
	_, body, _ := strings.Cut(tex, `\begin{table}`)
	want := `\textless{}script\textgreater{}\textbackslash{}input\{x\}` +
		`\textasciicircum{}\textasciicircum{}M50\%\_e\textbar{}`
	if !strings.Contains(body, want) || strings.Contains(tex, "^^") {
		t.Errorf("LaTeX: %s", tex)
	}
	lines, err := csv.NewReader(strings.NewReader(render(t, r, ".csv"))).ReadAll()
	if err != nil || len(lines) != 1+2*188 {
		t.Fatalf("%d lines of CSV, %v", len(lines), err)
	}
	if cell := lines[1][slices.Index(lines[0], "source")]; !strings.HasPrefix(cell, "'"+awkwardName) {
		t.Errorf("a spreadsheet would take %q for a formula", cell)
	}
}

// Scripts written against format 1 must find every field of its fixtures, with the same type.
func TestJSONKeepsTheFieldsOfFormatOne(t *testing.T) {
	trial, sweep := results(t)
	for name, r := range map[string]Report{"trial-1.json": OfTrial(trial), "sweep-1.json": OfSweep(sweep)} {
		fixture, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		now := fieldsOf(t, []byte(render(t, r, ".json")))
		for field := range fieldsOf(t, fixture) {
			if !now[field] {
				t.Errorf("%s: %s is gone", name, field)
			}
		}
	}
}

func fieldsOf(t *testing.T, document []byte) map[string]bool {
	fields := map[string]bool{}
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch v := value.(type) {
		case map[string]any:
			for name, inner := range v {
				walk(path+"."+name, inner)
			}
		case []any:
			for _, inner := range v {
				walk(path+"[]", inner)
			}
		default:
			fields[fmt.Sprintf("%s (%T)", path, v)] = true
		}
	}
	var root any
	if err := json.NewDecoder(bytes.NewReader(document)).Decode(&root); err != nil {
		t.Fatal(err)
	}
	walk("", root)
	return fields
}

func TestOnlyATerminalGetsTheFindingInColour(t *testing.T) {
	trial, _ := results(t)
	t.Setenv("TERM", "xterm")
	for _, c := range []struct {
		width   int
		noColor string
		want    string
	}{{80, "", "\x1b[1;32mNo fault found"}, {80, "1", "No fault found"}, {0, "", "No fault found"}} {
		t.Setenv("NO_COLOR", c.noColor)
		var text strings.Builder
		if err := OfTrial(trial).Text(&text, c.width); err != nil || !strings.HasPrefix(text.String(), c.want) {
			t.Errorf("%+v: got %.30q, %v", c, text.String(), err)
		}
	}
}
