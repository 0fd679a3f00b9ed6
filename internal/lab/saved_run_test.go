package lab

import (
	"os"
	"slices"
	"testing"

	"rbglab/internal/base/testbits"
)

func TestTheFaultThatStoppedARunIsInItsHistory(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/run-1")); err != nil {
		t.Fatal(err)
	}
	run := testbits.Must(OpenSavedRun(dir))
	run.manifest.Link.Faults = 1 // after the second of its four blocks
	open := func() (Feed, error) { return Source{Config: run.Profile.Source}.Open(t.Context()) }
	sequence := testbits.Must(run.Record(t.Context(), open, &Meter{}))
	defer sequence.Close()
	defer run.Close(Result{Partial: true}, nil)
	if err := sequence.each(t.Context(), &Meter{}, "reading", func([]byte) error { return nil }); err != nil {
		t.Fatal(err)
	}
	var faults []int
	for _, span := range sequence.timeline().Spans {
		faults = append(faults, span.Faults)
	}
	if !slices.Equal(faults, []int{0, 0, 1, 0}) {
		t.Errorf("got %v", faults)
	}
}
