package tui

import (
	"cmp"
	"fmt"

	"rbglab/extractor"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/internal/textio"
)

// What the screens that start work on the bench have in common.

var jobNames = map[bench.JobKind]string{
	bench.BatteryJob: "The battery",
	bench.SweepJob:   "The sweep",
	bench.DemoJob:    "The message's test",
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
	name := jobNames[a.state.Job.Kind]
	a.confirm(fmt.Sprintf("%s is still running. Stop it and %s?", name, verb), "stop and "+verb, do)
}

// runKey starts a job, or stops it if it is running.
func (a *app) runKey(kind bench.JobKind, verb, help string, start func()) binding {
	if a.running(kind) {
		return binding{"s", "s", "stop", help, func(string) { a.bench.Stop() }}
	}
	return binding{"s", "s", verb, help, func(string) { a.confirmStop(verb, start) }}
}

// sourceEnds reports a file or a pipe.
func (a *app) sourceEnds() bool {
	d := a.state.Signal.Origin.Device
	return d != nil && d.Finite
}

// renewKey starts a job on new bits.
func (a *app) renewKey(start func()) binding {
	return binding{"n", "n", "new bits", "start on new bits; otherwise every run takes the same ones", func(string) {
		if a.sourceEnds() {
			a.notify(warn, "a file or a pipe has no other bits to give: o opens another source")
			return
		}
		a.confirmStop("start anew", func() {
			a.bench.Renew()
			start()
		})
	}}
}

// statusLine has a title on the left and, on the right, the job's progress or else rest.
func (a *app) statusLine(kind bench.JobKind, title, rest string, width int) string {
	if !a.running(kind) {
		return justify(" "+title, rest+" ", width)
	}
	p := a.state.Job.Progress
	count, left := cmp.Or(p.Stage, "starting"), ""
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
func provenance(o lab.Origin, settings *extractor.Settings) string {
	text := sourceName(o)
	if o.IsSimulated() {
		text = "SIMULATED " + text
	}
	if settings != nil {
		text += fmt.Sprintf(", order %d, %s", settings.Order, textio.Count(settings.LSBs, "LSB"))
	}
	return text
}
