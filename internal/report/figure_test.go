package report

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"rbglab/internal/base/testbits"
)

func TestEveryPlotComesInEveryForm(t *testing.T) {
	trial, sweep := results(t)
	for _, r := range []Report{
		OfTrial(trial),
		OfSweep(sweep),
		OfEntropy(assessed(t, 1e9, slices.Repeat(randomCodes(300), 10))),
		OfEntropy(assessed(t, 0, make([]int32, 100))),
		OfEntropy(assessed(t, 0, slices.Collect(slices.Chunk(randomCodes(200), 2))...)),
	} {
		files := r.PlotFiles()
		if len(files) == 0 {
			t.Errorf("%s has no plot", r.title)
		}
		for _, file := range files {
			var out bytes.Buffer
			if err := file.Write(&out); err != nil || !IsPlotFile(file.Name) {
				t.Fatalf("%s: %v, or plotNames lacks it", file.Name, err)
			}
			checkPlotFile(t, file.Name, out.String())
		}
	}
}

func checkPlotFile(t *testing.T, name, text string) {
	var err error
	switch {
	case strings.HasSuffix(name, ".pdf"):
		if !strings.HasPrefix(text, "%PDF-") {
			t.Errorf("%s is no PDF", name)
		}
		return
	case strings.HasSuffix(name, ".svg"):
		err = xml.Unmarshal([]byte(text), new(struct{}))
	default:
		_, err = csv.NewReader(strings.NewReader(text)).ReadAll()
	}
	finite := !strings.Contains(text, "NaN") && !strings.Contains(text, "Inf")
	if err != nil || !finite || !strings.Contains(text, "simulated") {
		t.Errorf("%s: %v, or it has a NaN, or does not say simulated", name, err)
	}
}

func TestTheNumbersOfAPlot(t *testing.T) {
	f := figure{
		x: axis{label: "time (s)"},
		y: axis{label: "mean, in codes"},
		series: []series{
			{name: "mean", x: []float64{0.5, 1}, y: []float64{1.0 / 3, math.NaN()}},
			histogramSeries([]int{7, 9}, -0.5, 1.5),
		},
	}
	var out strings.Builder
	const want = "series,time (s),\"mean, in codes\"\nmean,0.5,0.333333333333333\nmean,1,\ncount,0,7\ncount,1,9\n"
	if err := f.csv(&out); err != nil || out.String() != want {
		t.Errorf("got %q, %v", &out, err)
	}
}

func TestAPictureShowsTheChosenPlot(t *testing.T) {
	r := OfEntropy(assessed(t, 1e9, randomCodes(2000)))
	labels := map[string]string{"": "min-entropy", "spectrum": "frequency (MHz)", "autocorrelation": "(ns)"}
	for plot, want := range labels {
		if !strings.Contains(render(t, r.WithPlot(plot), ".svg"), want) {
			t.Errorf("plot %q lacks %q", plot, want)
		}
	}
	err := testbits.Must(Format("x.pdf"))(r.WithPlot("ratio"), io.Discard)
	if err == nil || !strings.Contains(err.Error(), "choose from estimates, spectrum") {
		t.Errorf("a plot of another report: %v", err)
	}
}

func TestThinningKeepsEverySpike(t *testing.T) {
	line := make([]vg.Point, 100_000)
	for i := range line {
		line[i].X = vg.Length(i) / 1000
	}
	line[30_001].Y, line[30_002].Y = 9, -9
	kept := thinned(line)
	if len(kept) > 2000 || !slices.Contains(kept, line[30_001]) || !slices.Contains(kept, line[30_002]) {
		t.Errorf("%d points are left, or a spike is gone", len(kept))
	}
}
