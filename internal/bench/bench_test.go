package bench

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/device/emulator"
	"rbglab/embedding"
	"rbglab/internal/base/outfile"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/testbits"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
	"rbglab/internal/runs"
	"rbglab/profiles"
	"rbglab/sp80022"
)

func benchProfile() profiles.Profile {
	p := profiles.Default()
	p.Source = connect.Config{Address: "sim", Seed: new(uint64(1)), Points: 1 << 13}
	p.Key, p.Battery.BlockBits, p.Blocks = embedding.Key{{K: 20, G: 5}}, 40_000, 6
	return p
}

// openBench returns a bench that must leave no goroutine behind.
func openBench(t *testing.T, p profiles.Profile) *Bench {
	t.Helper()
	others := goleak.IgnoreCurrent()
	b := New(t.Context(), p, connect.Options{}, 2)
	t.Cleanup(func() {
		b.Close()
		goleak.VerifyNone(t, others)
	})
	return b
}

func snapshotWhen(t *testing.T, b *Bench, reached func(Snapshot) bool) Snapshot {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(5 * time.Millisecond) {
		s := b.Snapshot()
		if reached(s) {
			return s
		}
		if time.Now().After(deadline) {
			t.Fatalf("stuck with job %+v and signal error %v", s.Job, s.Signal.Err)
		}
	}
}

// afterJob starts a job and waits for it to end well.
func afterJob(t *testing.T, b *Bench, start func()) Snapshot {
	t.Helper()
	start()
	s := snapshotWhen(t, b, func(s Snapshot) bool { return !s.Job.Running })
	if s.Job.Err != nil {
		t.Fatal(s.Job.Err)
	}
	return s
}

func changeBench(t *testing.T, b *Bench, edit func(*profiles.Profile)) {
	t.Helper()
	if err := b.Change(edit); err != nil {
		t.Fatal(err)
	}
}

func TestBenchKeepsItsBitsUntilTheyChange(t *testing.T) {
	b := openBench(t, benchProfile())
	last := afterJob(t, b, b.StartBattery).Battery
	for _, step := range []struct {
		name     string
		change   func()
		sameBits bool
	}{
		{"key", func() { changeBench(t, b, func(p *profiles.Profile) { p.Key = embedding.Key{{K: 21}} }) }, true},
		{"order", func() { changeBench(t, b, func(p *profiles.Profile) { p.Extractor.Order++ }) }, false},
		{"renewal", b.Renew, false},
	} {
		step.change()
		if s := b.Snapshot(); !s.BatteryStale || s.Battery.Embedded.SHA256 != last.Embedded.SHA256 {
			t.Errorf("%s: the old table is not kept and marked stale", step.name)
		}
		s := afterJob(t, b, b.StartBattery)
		if same := s.Battery.Original.SHA256 == last.Original.SHA256; s.BatteryStale || same != step.sameBits {
			t.Errorf("%s: stale %v, same bits %v", step.name, s.BatteryStale, same)
		}
		last = s.Battery
	}

	// What the table says of itself is enough to repeat it without a bench.
	again := sha256.New()
	source := acquire.Source{Config: *last.Origin.Settings}
	extent := lab.Extent{BlockBits: last.Params.BlockBits, Blocks: last.Original.Blocks}
	_, err := lab.Extract(t.Context(), source, *last.Origin.Extractor, extent, again, &progress.Meter{})
	if err != nil {
		t.Fatal(err)
	}
	if hex.EncodeToString(again.Sum(nil)) != last.Original.SHA256 {
		t.Error("the table's own settings give other bits")
	}
}

func TestBenchRunKeepsToItsSettings(t *testing.T) {
	p := benchProfile()
	undisturbed := openBench(t, p)
	want := afterJob(t, undisturbed, undisturbed.StartBattery).Battery
	undisturbed.Close()

	b := openBench(t, p)
	s := afterJob(t, b, func() {
		b.StartBattery()
		changeBench(t, b, func(p *profiles.Profile) { p.Extractor.LSBs, p.Key = 8, nil })
	})
	if s.Battery.Embedded.SHA256 != want.Embedded.SHA256 || !s.BatteryStale {
		t.Errorf("a change reached the running battery; stale %v", s.BatteryStale)
	}
	if err := b.Change(func(p *profiles.Profile) { p.Extractor.Order = 99 }); err == nil ||
		b.Snapshot().Profile.Extractor.Order != 3 {
		t.Errorf("order 99 gives %v", err)
	}
}

func TestBenchStopsAndRefusesToRepairAPart(t *testing.T) {
	p := benchProfile()
	p.Blocks = profiles.MaxBlocks
	b := openBench(t, p)
	b.StartBattery()
	snapshotWhen(t, b, func(s Snapshot) bool { return s.Job.Progress.Done > 1 })
	if r := afterJob(t, b, b.Stop).Battery; !r.Partial || r.Original.Blocks < 2 || r.Embedded.Blocks != r.Original.Blocks {
		t.Errorf("partial %v with %d and %d blocks", r.Partial, r.Original.Blocks, r.Embedded.Blocks)
	}
	b.StartRepair(lab.Skip)
	if s := snapshotWhen(t, b, func(s Snapshot) bool { return !s.Job.Running }); s.Job.Err == nil {
		t.Error("a partial table was repaired")
	}
}

func TestBenchSweepResumes(t *testing.T) {
	p := benchProfile()
	p.Battery.Tests, p.SweepK = []sp80022.Test{sp80022.Rank}, []int{20, 27, 30}
	b := openBench(t, p)
	whole := afterJob(t, b, b.StartSweep).Sweep.Points
	if len(whole) != 3 || whole[1].Verdict != sp80022.Fail {
		t.Fatalf("got %+v", whole)
	}
	s := afterJob(t, b, func() {
		b.StartSweep()
		b.Stop()
	})
	if !reflect.DeepEqual(s.Sweep.Points, whole) {
		t.Errorf("a stopped repeat lost points: %+v", s.Sweep.Points)
	}
	changeBench(t, b, func(p *profiles.Profile) { p.SweepK = []int{20, 27, 28, 30} })
	if !b.Snapshot().SweepStale {
		t.Error("a sweep of another list is not stale")
	}
	s = afterJob(t, b, b.StartSweep)
	if tried := len(b.points); tried != 4 || !reflect.DeepEqual(slices.Delete(slices.Clone(s.Sweep.Points), 2, 3), whole) {
		t.Errorf("%d points were tried in all, giving %+v", tried, s.Sweep.Points)
	}
}

func TestBenchDemoIsOverheardUnlessSealed(t *testing.T) {
	p := benchProfile()
	p.Battery.BlockBits, p.Battery.Tests = 100_000, []sp80022.Test{sp80022.Frequency}
	b := openBench(t, p)
	text := []byte(strings.Repeat("Meet me at the laser at noon. ", 40))
	for _, seal := range []bool{false, true} {
		d := afterJob(t, b, func() { b.StartDemo(string(text), "", seal) }).Demo
		if !bytes.Equal(d.Received, text) || d.Carrying != 3 || d.Changed == 0 {
			t.Errorf("sealed %v: %d blocks and %d changed bits carried %q", seal, d.Carrying, d.Changed, d.Received)
		}
		want := text[:lab.Capacity(p, false)]
		if seal {
			want = nil
		}
		if !bytes.Equal(d.Overheard, want) {
			t.Errorf("sealed %v: overheard %q", seal, d.Overheard)
		}
	}
}

func TestBenchAdviceForAShortFileWorks(t *testing.T) {
	p := benchProfile()
	p.Source = connect.Config{Address: filepath.Join(t.TempDir(), "short.u8"), SampleFormat: "u8"}
	if err := os.WriteFile(p.Source.Address, testbits.Bytes("carrier-1", 1000), 0o600); err != nil {
		t.Fatal(err)
	}
	b := openBench(t, p)
	s := snapshotWhen(t, b, func(s Snapshot) bool { return s.TooShort != nil })
	if !strings.Contains(s.TooShort.Error(), "block_bits 4984") { // 997 values of 5 bits, in whole bytes
		t.Fatal(s.TooShort)
	}
	changeBench(t, b, func(p *profiles.Profile) { p.Battery.BlockBits = 4984 })
	if s := afterJob(t, b, b.StartBattery); s.TooShort != nil || s.Battery.Original.Blocks != 1 {
		t.Errorf("%v, %d blocks", s.TooShort, s.Battery.Original.Blocks)
	}
}

func TestBenchCarriesOnOverADroppedLink(t *testing.T) {
	server, err := emulator.Start(emulator.Config{Listen: "127.0.0.1:0", Seed: 1, Points: 12_000,
		Faults: []string{"dropped-link"}})
	if err != nil {
		t.Fatal(err)
	}
	p := benchProfile()
	p.Source = connect.Config{Address: server.Address(), Timeout: time.Minute}
	t.Setenv("RBGLAB_UNSAVED", t.TempDir())
	b := openBench(t, p)
	defer server.Close()
	s := afterJob(t, b, b.StartBattery)
	if s.Battery.Partial || s.Battery.Original.Blocks != p.Blocks || s.Signal.Origin.Status.Reconnects == 0 {
		t.Errorf("%d blocks, link %+v", s.Battery.Original.Blocks, s.Signal.Origin.Status)
	}
	changeBench(t, b, func(p *profiles.Profile) { p.Source = benchProfile().Source })
	if s := snapshotWhen(t, b, func(s Snapshot) bool { return s.Signal.Analysis.Samples > 0 }); !s.BatteryStale {
		t.Error("the table of another source is not stale")
	}
}

func TestBenchFreezesItsPicturesOnly(t *testing.T) {
	b := openBench(t, benchProfile())
	snapshotWhen(t, b, func(s Snapshot) bool { return s.Signal.Analysis.Samples > 0 })
	b.Freeze(true)
	changeBench(t, b, func(p *profiles.Profile) { p.Extractor.LSBs = 2 })
	frozen := b.Snapshot().Signal
	if len(frozen.Analysis.Symbols.Counts) != 4 {
		t.Errorf("the new setting is not drawn at once: %v", frozen.Analysis.Symbols)
	}
	later := snapshotWhen(t, b,
		func(s Snapshot) bool { return len(s.Signal.RateHistory) > len(frozen.RateHistory)+1 }).Signal
	if !slices.Equal(later.Trace, frozen.Trace) {
		t.Error("the trace moved")
	}
	b.Freeze(false)
	snapshotWhen(t, b, func(s Snapshot) bool { return !slices.Equal(s.Signal.Trace, frozen.Trace) })
}

func TestBenchJobSurvivesAPanic(t *testing.T) {
	b := openBench(t, benchProfile())
	b.start(BatteryJob, func(context.Context, jobSettings) error { panic("out of bits") })
	if s := snapshotWhen(t, b, func(s Snapshot) bool { return !s.Job.Running }); s.Job.Err == nil ||
		!strings.Contains(s.Job.Err.Error(), "out of bits") {
		t.Errorf("got %v", s.Job.Err)
	}
}

func TestSharedSourceEndsTheRecordAtWhatItMisses(t *testing.T) {
	var served atomic.Pointer[sharedSource]
	shared := &sharedSource{chunks: make(chan device.Chunk, 2), served: &served}
	served.Store(shared)
	offer := func(code int32) {
		if served.Load() == shared {
			shared.offer(device.Chunk{Codes: []int32{code}}, int64(code)+1)
		}
	}
	for code := range int32(4) { // the third finds no room, and after that none is wanted
		offer(code)
	}
	var got []device.Chunk
	for range 3 {
		chunk, _ := shared.Read(t.Context())
		got = append(got, chunk)
		if len(got) == 1 {
			offer(4)
		}
	}
	want := []device.Chunk{{Codes: []int32{0}, First: true}, {Codes: []int32{1}}, {Codes: []int32{4}, First: true}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
}

// emulatedBench has tested the profile's blocks from an instrument, which cannot give them again.
func emulatedBench(t *testing.T) *Bench {
	t.Helper()
	t.Setenv("RBGLAB_UNSAVED", t.TempDir())
	server := testbits.Must(emulator.Start(emulator.Config{Listen: "127.0.0.1:0", Seed: 1, Points: 12_000}))
	t.Cleanup(func() { _ = server.Close() })
	p := benchProfile()
	p.Source = connect.Config{Address: server.Address(), Timeout: time.Minute}
	p.Battery.Tests = []sp80022.Test{sp80022.Frequency}
	b := New(t.Context(), p, connect.Options{}, 1)
	t.Cleanup(b.Close)
	afterJob(t, b, b.StartBattery)
	return b
}

func TestRunSavedAfterwardsHasTheSameBitsAndTimes(t *testing.T) {
	b := emulatedBench(t)
	before := b.Snapshot()
	dir := filepath.Join(t.TempDir(), "run")
	if before.Kept.Unsaved != 6 || !before.Kept.Movable {
		t.Errorf("before saving: %+v", before.Kept)
	}
	if err := b.SaveRun(dir, emptyReports); err != nil {
		t.Fatal(err)
	}
	after := afterJob(t, b, func() {})
	saved := sha256.Sum256(testbits.Must(os.ReadFile(filepath.Join(dir, runs.OriginalFile))))
	if hex.EncodeToString(saved[:]) != before.Battery.Original.SHA256 || after.Kept.Unsaved != 0 ||
		!after.Folder.Finished {
		t.Errorf("the folder has other bits, or %+v, %+v", after.Kept, after.Folder)
	}
	if left := testbits.Must(os.ReadDir(os.Getenv("RBGLAB_UNSAVED"))); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
	if !reflect.DeepEqual(after.Battery.History.Spans, before.Battery.History.Spans) {
		t.Errorf("the history %+v became %+v", before.Battery.History.Spans, after.Battery.History.Spans)
	}

	changeBench(t, b, func(p *profiles.Profile) { p.Blocks = 8 })
	longer := afterJob(t, b, b.StartBattery)
	if longer.Kept.Unsaved != 2 || longer.Folder != nil {
		t.Errorf("two blocks beyond the folder give %+v, %+v", longer.Kept, longer.Folder)
	}
	if left := b.Abandon(); blocksIn(t, left) < 8 {
		t.Errorf("only %d blocks outlast a hang-up", blocksIn(t, left))
	}
}

func TestFileIsAssessedAsTheCommandDoes(t *testing.T) {
	p := benchProfile()
	p.Source = connect.Config{Address: filepath.Join(t.TempDir(), "noise.u8"), SampleFormat: "u8"}
	if err := os.WriteFile(p.Source.Address, testbits.Bytes("carrier-1", 20_000), 0o600); err != nil {
		t.Fatal(err)
	}
	plan := assess.EntropyPlan{Samples: assess.StandardSamples, Settings: p.Extractor}
	want := testbits.Must(assess.MeasureEntropy(t.Context(), acquire.Source{Config: p.Source}, plan, &progress.Meter{})).Entropy
	b := openBench(t, p)
	b.SetPace(Seldom)
	got := snapshotWhen(t, b, func(s Snapshot) bool {
		e := s.Signal.Assessment.Entropy
		return e != nil && e.Samples == 20_000
	}).Signal.Assessment.Entropy
	if !reflect.DeepEqual(*got, want) {
		t.Errorf("got %+v, want %+v", *got, want)
	}
}

func emptyReports(lab.Result) (json, html func(io.Writer) error) {
	empty := func(io.Writer) error { return nil }
	return empty, empty
}

func TestSaveThatFailsKeepsTheBits(t *testing.T) {
	b := emulatedBench(t)
	before := b.Snapshot()
	file := filepath.Join(t.TempDir(), "file")
	if err := errors.Join(os.WriteFile(file, nil, 0o666), b.SaveRun(filepath.Join(file, "run"), emptyReports)); err != nil {
		t.Fatal(err)
	}
	after := snapshotWhen(t, b, func(s Snapshot) bool { return !s.Job.Running })
	if after.Job.Err == nil || after.Kept != before.Kept || after.Battery.Original.SHA256 != before.Battery.Original.SHA256 {
		t.Errorf("error %v, %+v", after.Job.Err, after.Kept)
	}
}

// blocksIn returns how many blocks a run's capture gives.
func blocksIn(t *testing.T, dir string) int {
	t.Helper()
	folder := testbits.Must(runs.Open(dir))
	extent := lab.Extent{BlockBits: folder.Profile.Battery.BlockBits}
	source := acquire.Source{Config: folder.Capture()}
	done := testbits.Must(lab.Extract(t.Context(), source, folder.Profile.Extractor, extent, io.Discard, &progress.Meter{}))
	return int(done.Bits) / extent.BlockBits
}

func TestOnlyTheOriginalBlocksThatWereWrittenCountAsSaved(t *testing.T) {
	b := emulatedBench(t)
	changeBench(t, b, func(p *profiles.Profile) { p.Blocks = 2 })
	afterJob(t, b, b.StartBattery)
	for _, step := range []struct {
		which   lab.Bits
		unsaved int
	}{{lab.EmbeddedBits, 6}, {lab.OriginalBits, 4}} {
		out := testbits.Must(outfile.Create(filepath.Join(t.TempDir(), "bits"), outfile.Options{}))
		testbits.Must(b.SaveBits(step.which, out)())
		if kept := b.Snapshot().Kept; kept.Unsaved != step.unsaved {
			t.Errorf("after saving bits %d: %+v", step.which, kept)
		}
	}

	dir := filepath.Join(t.TempDir(), "run")
	if err := b.SaveRun(dir, emptyReports); err != nil {
		t.Fatal(err)
	}
	if s := afterJob(t, b, func() {}); s.Battery.Original.Blocks != 2 || s.Kept.Unsaved != 0 || blocksIn(t, dir) < 6 {
		t.Errorf("a shorter run has the samples of %d blocks: %+v", blocksIn(t, dir), s.Kept)
	}
}

func TestBitsOfOtherSettingsDoNotMove(t *testing.T) {
	b := emulatedBench(t)
	changeBench(t, b, func(p *profiles.Profile) { p.Extractor.LSBs = 2 })
	if kept := b.Snapshot().Kept; kept.Unsaved != 6 || kept.Movable || kept.Reused {
		t.Errorf("with other LSBs: %+v", kept)
	}
}

// savedRun runs the battery into a new folder, and returns that.
func savedRun(t *testing.T, b *Bench) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "run")
	if err := b.SaveRun(dir, emptyReports); err != nil {
		t.Fatal(err)
	}
	afterJob(t, b, func() {})
	return dir
}

func TestAnAbandonedBenchLeavesItsUnsavedSamples(t *testing.T) {
	b := emulatedBench(t)
	changeBench(t, b, func(p *profiles.Profile) { p.Blocks = 9 })
	afterJob(t, b, b.StartBattery)
	dir := b.Abandon()
	if wanted := testbits.Must(runs.Open(dir)).Profile.Blocks; blocksIn(t, dir) < 9 || wanted != 9 {
		t.Errorf("a run of %d blocks has the samples of %d", wanted, blocksIn(t, dir))
	}
}

func TestBlocksThatAMessageReadsBeyondASavedRunOutlastAHangUp(t *testing.T) {
	b := emulatedBench(t)
	dir := savedRun(t, b)
	capture := testbits.Must(os.ReadFile(filepath.Join(dir, runs.CaptureFile)))
	sent := afterJob(t, b, func() { b.StartDemo("at noon", "", false) })
	if sent.Kept.Unsaved != 14 || !sent.Kept.Movable {
		t.Errorf("a message in 20 blocks leaves %+v", sent.Kept)
	}
	left := testbits.Must(runs.Open(b.Abandon()))
	again := New(t.Context(), benchProfile(), connect.Options{}, 1)
	defer again.Close()
	if err := again.ShowRun(left); err != nil {
		t.Fatal(err)
	}
	if got := afterJob(t, again, func() {}).Battery.Original; got.SHA256 != sent.Demo.Original.SHA256 {
		t.Errorf("the run that is left has other bits, in %d blocks", got.Blocks)
	}
	if !bytes.Equal(capture, testbits.Must(os.ReadFile(filepath.Join(dir, runs.CaptureFile)))) {
		t.Error("the finished run was written to")
	}
}

func TestARepairTakesNoFreshBlocksAfterBitsWereLost(t *testing.T) {
	b := emulatedBench(t)
	dir := savedRun(t, b)
	if err := os.Remove(filepath.Join(dir, runs.CaptureFile)); err != nil {
		t.Fatal(err)
	}
	ended := func(s Snapshot) bool { return !s.Job.Running }
	b.StartDemo("at noon", "", false) // it fails in the middle of a block
	snapshotWhen(t, b, ended)
	b.StartRepair(lab.Replace)
	if err := snapshotWhen(t, b, ended).Job.Err; err == nil || !strings.Contains(err.Error(), "lost bits") {
		t.Errorf("got %v", err)
	}
}

func TestALeftRunIsResumedAndReadOn(t *testing.T) {
	b := emulatedBench(t)
	p := b.Snapshot().Profile
	left := testbits.Must(runs.Open(b.Abandon()))
	b = New(t.Context(), p, connect.Options{}, 1)
	defer b.Close()
	if err := b.ResumeRun(left, p.Source.Address, emptyReports); err != nil {
		t.Fatal(err)
	}
	if s := afterJob(t, b, func() {}); !s.Folder.Finished {
		t.Errorf("got %+v", s.Folder)
	}
	changeBench(t, b, func(p *profiles.Profile) { p.Blocks = 12 })
	if s := afterJob(t, b, b.StartBattery); s.Battery.Original.Blocks != 12 || s.Kept.Unsaved != 6 {
		t.Errorf("%d blocks, %+v", s.Battery.Original.Blocks, s.Kept)
	}
}

func TestAPauseBetweenJobsIsNotInTheHistory(t *testing.T) {
	b := emulatedBench(t)
	paused := time.Now()
	changeBench(t, b, func(p *profiles.Profile) { p.Blocks = 10 })
	for _, span := range afterJob(t, b, b.StartBattery).Battery.History.Spans {
		if span.Began.Before(paused) && span.Ended.After(paused) {
			t.Errorf("block %d was read from %v to %v", span.FirstBlock, span.Began, span.Ended)
		}
	}
}
