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

// panel is the bench as every screen has it: its latest state, and the way to start and stop its jobs.
type panel struct {
	*shell
	bench   *bench.Bench
	options Options
	state   bench.Snapshot

	fastest bench.Pace // at which the entropy is ever assessed
	tab     int
	tour    *tour
	message *messageScreen // the tour sends with it
}

func (p *panel) refresh() {
	p.state = p.bench.Snapshot()
	p.bench.SetPace(min(p.assessmentPace(), p.fastest))
}

// assessmentPace spends time on the entropy only where it is shown, and leaves a job its cores.
func (p *panel) assessmentPace() bench.Pace {
	switch {
	case p.tab == entropyTab && !p.state.Job.Running:
		return bench.Often
	case p.tab == entropyTab, p.tab == signalTab && !p.state.Job.Running:
		return bench.Seldom
	}
	return bench.Never
}

var jobNames = map[bench.JobKind]string{
	bench.BatteryJob: "The battery",
	bench.SweepJob:   "The sweep",
	bench.DemoJob:    "The message's test",
	bench.SaveJob:    "Saving the bits",
	bench.RecordJob:  "The recording",
	bench.StreamJob:  "Writing the stream",
	bench.TuneJob:    "The tuning",
}

func (p *panel) running(kind bench.JobKind) bool {
	return p.state.Job.Running && p.state.Job.Kind == kind
}

// confirmStop does something that would end the running job, asking first if there is one.
func (p *panel) confirmStop(verb string, do func()) {
	if !p.state.Job.Running {
		do()
		return
	}
	text := fmt.Sprintf("%s is still running. Stop it and %s?", jobNames[p.state.Job.Kind], verb)
	p.confirm(text, "stop and "+verb, do)
}

// confirmDrop is confirmStop for something that also drops the kept bits. It asks if they cannot be had again.
func (p *panel) confirmDrop(verb string, do func()) {
	blocks := p.state.Kept.Unsaved
	if blocks == 0 {
		p.confirmStop(verb, func() {
			if p.state.Kept.Unsaved > 0 { // they came while the question was open
				p.confirmDrop(verb, do)
				return
			}
			do()
		})
		return
	}
	text := fmt.Sprintf("Not saved: %s from %s. Lose them and %s?", textio.Count(blocks, "block"), p.state.Kept.Source,
		verb)
	if p.state.Job.Running {
		text = jobNames[p.state.Job.Kind] + " is still running. " + text
	}
	p.open(&question{p.shell, text, []binding{
		onKey("y", "lose them and "+verb, "", do),
		onKey("v", "save bits", "", saver{p}.saveBits),
	}})
}

// startDropsBits reports whether the next battery, sweep or message would drop bits that cannot be had again.
func (p *panel) startDropsBits() bool { return p.state.Kept.Unsaved > 0 && !p.state.Kept.Reused }

// confirmStart starts a battery, a sweep or a message, asking first if something would be lost.
func (p *panel) confirmStart(verb string, start func()) {
	if !p.state.Kept.Reused {
		p.confirmDrop(verb, start)
		return
	}
	p.confirmStop(verb, start)
}

// runKey starts a job, or stops it if it is running.
func (p *panel) runKey(kind bench.JobKind, verb, help string, start func()) binding {
	if p.running(kind) {
		return onKey("s", "stop", help, p.bench.Stop)
	}
	return onKey("s", verb, help, func() { p.confirmStart(verb, start) })
}

// footerJobLine shows the progress of a job that has no screen of its own.
func (p *panel) footerJobLine(width int) []string {
	kind := p.state.Job.Kind
	if !p.running(bench.SaveJob) && !p.running(bench.RecordJob) && !p.running(bench.StreamJob) &&
		!p.running(bench.TuneJob) {
		return nil
	}
	return []string{p.statusLine(kind, alert.render(jobNames[kind])+"  "+keyStyle.render("x")+faint.render(" stop"), "",
		width)}
}

// renewKey starts a job on new bits.
func (p *panel) renewKey(start func()) binding {
	return onKey("n", "", "start on new bits; otherwise every run takes the same ones", func() {
		if p.state.Signal.Origin.Kind.Ends() {
			p.notify(warn, "a file or a pipe has no other bits to give: o opens another source")
			return
		}
		p.confirmDrop("start anew", func() {
			p.bench.Renew()
			start()
		})
	})
}

// statusLine has a title on the left and, on the right, the job's progress or else rest.
func (p *panel) statusLine(kind bench.JobKind, title, rest string, width int) string {
	if !p.running(kind) {
		return justify(" "+title, rest+" ", width)
	}
	now := p.state.Job.Progress
	count := cmp.Or(now.Stage, "starting")
	left := ""
	if reconnecting(p.state.Signal) {
		count = warn.render("reconnecting")
	}
	if now.Total == 0 {
		if now.Done > 0 {
			count += fmt.Sprint(" ", now.Done)
		}
		return justify(" "+title, count+"… ", width)
	}
	count += fmt.Sprintf(" %*d/%d ", len(fmt.Sprint(now.Total)), now.Done, now.Total)
	if now.Left > 0 && !reconnecting(p.state.Signal) {
		left = report.Duration(now.Left) + " left"
	}
	const narrowest, widest, timeWidth = 6, 40, 10
	left = padLeft(left, timeWidth) + " "
	bar := clamp(width-cells(title+count+left)-4, narrowest, widest)
	return justify(" "+title, count+progressBar(now.Done, now.Total, bar)+" "+left, width)
}

// failure says why the latest job ended early, if it was of that kind.
func (p *panel) failure(kind bench.JobKind, width, most int) []string {
	job := p.state.Job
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
		text += ", " + report.Extraction(*settings)
	}
	return text
}
