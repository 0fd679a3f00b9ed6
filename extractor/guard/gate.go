package guard

import "fmt"

const (
	// gateStep is how many samples the gate examines at a time, however many have come.
	gateStep = 1024

	// A lull is a dropout if it is dark for so long, or is so long when the source ends.
	longestDark = 4096
	// Any lull is one at this length, so that nobody waits for ever.
	longestLull = openingSamples
)

// lull is the samples around weak stretches, from one up to another.
type lull struct {
	from, to int64

	// Its first weak stretch.
	began int64
	gauge *gauge
	level float64
}

// gate leaves out the lulls of a source. The detector's noise goes on in the dark, where no health check need
// fail. Nor can the codes tell darkness from a pause of a healthy laser, so only a long lull is a fault.
type gate struct {
	source tape
	ended  bool // the source has

	fitted bool
	gauges []*gauge
	health healthWatch
	reach  int64 // how far back a lull may yet begin

	totals   [2 * maxStretch / minStretch]sums // a ring of those up to each stretch of minStretch
	examined int64                             // samples of the source
	lit      int64                             // those up to the last that was not dark
	released int64                             // those that were passed on or left out
	lulls    []lull                            // that reach beyond those

	closed bool
	fault  *Fault // that closed it, if the source's end did not
}

func (g *gate) fit(opening []int32) {
	g.gauges = newGauges(opening)
	g.fitted = true
	for _, gauge := range g.gauges {
		g.reach = max(g.reach, 2*gauge.stretch)
	}
}

// step adds to a tape what the next samples let pass. The source must have gateStep more, or have ended.
func (g *gate) step(passed *tape) {
	to := min(g.examined+gateStep, g.source.end())
	last := to < g.examined+gateStep
	for g.fault == nil && g.examined+minStretch <= to {
		g.fault = g.examineNext(to)
	}
	if l := g.lullAt(g.examined); g.fault == nil && last && l != nil && to-l.began >= longestDark {
		g.fault = l.dropout("up to the end")
	}
	g.closed = last || g.fault != nil
	switch {
	case g.fault != nil:
		g.release(passed, g.lullAt(g.examined).from)
	case last:
		g.release(passed, to)
	default:
		g.release(passed, to-g.reach)
	}
	g.source.forget(min(g.released, g.examined-2*seamSamples))
}

func (g *gate) totalsAt(sample int64) *sums {
	return &g.totals[uint64(sample)/minStretch%uint64(len(g.totals))]
}

// examineNext measures the stretches that end minStretch samples further on. It reads up to a sample at most.
func (g *gate) examineNext(to int64) *Fault {
	from, end := g.examined, g.examined+minStretch
	before := *g.totalsAt(from)
	now := before.plus(g.source.span(max(0, from-1), end)[0], g.source.span(from, end))
	*g.totalsAt(end) = now
	g.examined = end

	var dark *lull
	for _, gauge := range g.gauges {
		start := end - gauge.stretch
		stretch := now.minus(*g.totalsAt(start))
		if start < 0 || !gauge.isWeak(stretch) {
			continue
		}
		level := gauge.level(stretch)
		// The stretches on each side may be dark in part.
		weak := lull{from: max(0, start-gauge.stretch), to: end + gauge.stretch, began: start, gauge: gauge, level: level}
		g.mark(weak)
		if level < darkLevel*gauge.usual {
			dark = &weak
		}
	}
	if dark == nil {
		g.lit = end
	}

	l := g.lullAt(end)
	switch {
	case l == nil:
		return nil
	case end-g.lit >= longestDark:
		dark.began = l.began
		return dark.dropout("for thousands of samples")
	case end-l.began >= longestLull:
		return l.dropout("for a million samples")
	case now.steps == before.steps && g.health.checkRuns(g.source.records(max(0, end-2*seamSamples), to)) != nil:
		return &Fault{Check: "dropout", Detail: fmt.Sprintf(
			"near sample %d the codes stand still at %d: check the cable, the channel and that the source is on",
			from, g.source.span(from, end)[0])}
	}
	return nil
}

// mark joins a lull with those that it touches.
func (g *gate) mark(l lull) {
	for last := len(g.lulls) - 1; last >= 0 && g.lulls[last].to >= l.from; last-- {
		earlier := g.lulls[last]
		earlier.from, earlier.to = min(earlier.from, l.from), max(earlier.to, l.to)
		l, g.lulls = earlier, g.lulls[:last]
	}
	g.lulls = append(g.lulls, l)
}

// lullAt returns the latest lull if it goes on beyond a sample, or else nil.
func (g *gate) lullAt(sample int64) *lull {
	if last := len(g.lulls) - 1; last >= 0 && g.lulls[last].to > sample {
		return &g.lulls[last]
	}
	return nil
}

func (l *lull) dropout(howLong string) *Fault {
	return &Fault{Check: "dropout", Detail: fmt.Sprintf(
		"from near sample %d the signal is weak %s, and %s fell from %.1f to %.1f: "+
			"check that the source is on and steady, and reaches the detector",
		l.began, howLong, l.gauge.name(), l.gauge.usual, l.level)}
}

// release adds the samples up to one to a tape, less the lulls.
func (g *gate) release(passed *tape, to int64) {
	for g.released < to {
		switch {
		case len(g.lulls) == 0:
			g.pass(passed, to)
		case g.released < g.lulls[0].from:
			g.pass(passed, min(to, g.lulls[0].from))
		case g.released < g.lulls[0].to:
			codes, first := g.source.run(g.released, min(to, g.lulls[0].to))
			passed.skip(len(codes), first)
			g.released += int64(len(codes))
		default:
			g.lulls = g.lulls[1:]
		}
	}
}

func (g *gate) pass(passed *tape, to int64) {
	codes, first := g.source.run(g.released, to)
	passed.add(codes, first)
	g.released += int64(len(codes))
}

// beforeFade returns where on a tape the signal began to fade into the gate's fault, but no sooner than earliest.
func (g *gate) beforeFade(passed *tape, earliest int64) int64 {
	end := passed.end()
	gauge := g.lullAt(g.examined).gauge
	for end-gauge.stretch >= earliest && gauge.levelOf(passed.span(end-gauge.stretch, end)) < fadingLevel*gauge.usual {
		end -= gauge.stretch
	}
	return end
}
