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

func (a *app) running(kind bench.JobKind) bool { return a.now.Job.Running && a.now.Job.Kind == kind }

// whenFree does something that would end the running job, asking first if there is one.
func (a *app) whenFree(verb string, do func()) {
	if !a.now.Job.Running {
		do()
		return
	}
	name := map[bench.JobKind]string{bench.BatteryJob: "The battery", bench.SweepJob: "The sweep", bench.DemoJob: "The message's test"}[a.now.Job.Kind]
	a.confirm(fmt.Sprintf("%s is still running. Stop it and %s?", name, verb), "stop and "+verb, do)
}

// runKey starts a job, or stops it if it is running.
func (a *app) runKey(kind bench.JobKind, verb, help string, start func()) binding {
	if a.running(kind) {
		return binding{"s", "s", "stop", help, func(string) { a.bench.Stop() }}
	}
	return binding{"s", "s", verb, help, func(string) { a.whenFree(verb, start) }}
}

// sourceEnds reports a file or a pipe.
func (a *app) sourceEnds() bool {
	d := a.now.Signal.Origin.Device
	return d != nil && d.Finite
}

// renewKey starts a job on new bits.
func (a *app) renewKey(start func()) binding {
	return binding{"n", "n", "new bits", "start on new bits; otherwise every run takes the same ones", func(string) {
		if a.sourceEnds() {
			a.tell(warn, "a file or a pipe has no other bits to give: o opens another source")
			return
		}
		a.whenFree("start anew", func() {
			a.bench.Renew()
			start()
		})
	}}
}

// statusLine has a title on the left and, on the right, the job's progress or else rest.
func (a *app) statusLine(kind bench.JobKind, title, rest string, width int) string {
	if !a.running(kind) {
		return spread(" "+title, rest+" ", width)
	}
	p := a.now.Job.Progress
	count, left := cmp.Or(p.Stage, "starting"), ""
	if reconnecting(a.now.Signal) {
		count = warn.on("reconnecting")
	}
	if p.Total == 0 {
		if p.Done > 0 {
			count += fmt.Sprint(" ", p.Done)
		}
		return spread(" "+title, count+"… ", width)
	}
	if count += fmt.Sprintf(" %*d/%d ", len(fmt.Sprint(p.Total)), p.Done, p.Total); p.Left > 0 && !reconnecting(a.now.Signal) {
		left = report.Duration(p.Left) + " left"
	}
	const narrowest, widest, timeWidth = 6, 40, 10
	left = padLeft(left, timeWidth) + " "
	bar := clamp(width-cells(title+count+left)-4, narrowest, widest)
	return spread(" "+title, count+progressBar(p.Done, p.Total, bar)+" "+left, width)
}

// failure says why the latest job ended early, if it was of that kind.
func (a *app) failure(kind bench.JobKind, width, most int) []string {
	job := a.now.Job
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
	return []string{" " + alert.on("STALE") + warn.on(fmt.Sprintf(" made from %s, %d-bit blocks", provenance(r.Origin, r.Origin.Extractor), r.Params.BlockBits))}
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
