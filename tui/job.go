package tui

import (
	"cmp"
	"fmt"

	"rbglab/extractor"
	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/report"
)

// What the screens that start work on the bench have in common.

var jobNames = map[bench.JobKind]string{
	bench.BatteryJob: "The battery",
	bench.SweepJob:   "The sweep",
	bench.DemoJob:    "The message's test",
	bench.SaveJob:    "Saving the bits",
	bench.RecordJob:  "The recording",
	bench.StreamJob:  "Writing the stream",
}

func (a *app) running(kind bench.JobKind) bool {
	return a.state.Job.Running && a.state.Job.Kind == kind
}

// confirmStop does something that would end the running job, asking first if there is one.
func (a *app) confirmStop(verb string, do func()) {
	if !a.state.Job.Running {
		do()
		return
	}
	text := fmt.Sprintf("%s is still running. Stop it and %s?", jobNames[a.state.Job.Kind], verb)
	a.confirm(text, "stop and "+verb, do)
}

// confirmDrop is confirmStop for something that also drops the kept bits. It asks if they cannot be had again.
func (a *app) confirmDrop(verb string, do func()) {
	blocks := a.state.Kept.Unsaved
	if blocks == 0 {
		a.confirmStop(verb, do)
		return
	}
	text := fmt.Sprintf("Not saved: %s from %s. Lose them and %s?", textio.Count(blocks, "block"), a.state.Kept.Source,
		verb)
	if a.state.Job.Running {
		text = jobNames[a.state.Job.Kind] + " is still running. " + text
	}
	a.open(&question{a, text, []binding{
		onKey("y", "lose them and "+verb, "", do),
		onKey("v", "save bits", "", a.saveBits),
	}})
}

// startDropsBits reports whether the next battery, sweep or message would drop bits that cannot be had again.
func (a *app) startDropsBits() bool { return a.state.Kept.Unsaved > 0 && !a.state.Kept.Reused }

// confirmStart starts a battery, a sweep or a message, asking first if something would be lost.
func (a *app) confirmStart(verb string, start func()) {
	if a.startDropsBits() {
		a.confirmDrop(verb, start)
		return
	}
	a.confirmStop(verb, start)
}

// runKey starts a job, or stops it if it is running.
func (a *app) runKey(kind bench.JobKind, verb, help string, start func()) binding {
	if a.running(kind) {
		return onKey("s", "stop", help, a.bench.Stop)
	}
	return onKey("s", verb, help, func() { a.confirmStart(verb, start) })
}

// fileJobLine shows the progress of a job that writes a file, and so has no screen of its own.
func (a *app) fileJobLine(width int) []string {
	kind := a.state.Job.Kind
	if !a.running(bench.SaveJob) && !a.running(bench.RecordJob) && !a.running(bench.StreamJob) {
		return nil
	}
	return []string{a.statusLine(kind, alert.render(jobNames[kind])+"  "+keyStyle.render("x")+faint.render(" stop"), "",
		width)}
}

// renewKey starts a job on new bits.
func (a *app) renewKey(start func()) binding {
	return onKey("n", "", "start on new bits; otherwise every run takes the same ones", func() {
		if a.state.Signal.Origin.Kind.Ends() {
			a.notify(warn, "a file or a pipe has no other bits to give: o opens another source")
			return
		}
		a.confirmDrop("start anew", func() {
			a.bench.Renew()
			start()
		})
	})
}

// statusLine has a title on the left and, on the right, the job's progress or else rest.
func (a *app) statusLine(kind bench.JobKind, title, rest string, width int) string {
	if !a.running(kind) {
		return justify(" "+title, rest+" ", width)
	}
	p := a.state.Job.Progress
	count := cmp.Or(p.Stage, "starting")
	left := ""
	if reconnecting(a.state.Signal) {
		count = warn.render("reconnecting")
	}
	if p.Total == 0 {
		if p.Done > 0 {
			count += fmt.Sprint(" ", p.Done)
		}
		return justify(" "+title, count+"… ", width)
	}
	count += fmt.Sprintf(" %*d/%d ", len(fmt.Sprint(p.Total)), p.Done, p.Total)
	if p.Left > 0 && !reconnecting(a.state.Signal) {
		left = report.Duration(p.Left) + " left"
	}
	const narrowest, widest, timeWidth = 6, 40, 10
	left = padLeft(left, timeWidth) + " "
	bar := clamp(width-cells(title+count+left)-4, narrowest, widest)
	return justify(" "+title, count+progressBar(p.Done, p.Total, bar)+" "+left, width)
}

// failure says why the latest job ended early, if it was of that kind.
func (a *app) failure(kind bench.JobKind, width, most int) []string {
	job := a.state.Job
	if job.Kind != kind || job.Err == nil {
		return nil
	}
	return paragraph(bad, screenWords.Explain(job.Err), width, most)
}

// staleLine names the settings that a result was made under, once they are no longer the present ones.
func staleLine(stale bool, r lab.Result) []string {
	if !stale {
		return nil
	}
	return []string{" " + alert.render("STALE") + warn.render(fmt.Sprintf(" made from %s, %d-bit blocks",
		provenance(r.Origin, r.Origin.Extractor), r.Params.BlockBits))}
}

// provenance says where bits came from: "SIMULATED laser, order 3, 5 LSBs".
func provenance(o acquire.Origin, settings *extractor.Settings) string {
	text := sourceName(o)
	if o.IsSimulated() {
		text = "SIMULATED " + text
	}
	if settings != nil {
		text += fmt.Sprintf(", order %d, %s", settings.Order, textio.Count(settings.LSBs, "LSB"))
	}
	return text
}
