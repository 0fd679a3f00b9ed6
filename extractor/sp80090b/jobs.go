package sp80090b

import (
	"cmp"
	"context"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
)

// checkEvery is how many steps a slow loop takes between looks at its context.
// A function that finds the context ended returns early with a meaningless
// result, which runJobs throws away.
const checkEvery = 1 << 16

func cancelled(ctx context.Context, step int) bool { return step%checkEvery == 0 && ctx.Err() != nil }

// finding is what an estimator returns.
type finding struct {
	track     Track
	estimator Estimator
	entropy   float64
	skipped   string // why there is no entropy
	steps     steps
	repeat    Repeat // of LRS only
}

// steps are intermediate values under the names that NIST's program prints,
// which show where a result departs from it.
type steps map[string]float64

// job is work that one core does, for one estimator or for two that share it.
type job struct {
	track Track
	cost  int // relative, for the order of starting and for progress
	run   func(context.Context) []finding
}

// jobOn returns the job of one estimator that spends about unitCost nanoseconds on each symbol.
func jobOn[S interface{ len() int }](track Track, s S, unitCost int, estimate func(context.Context, S) finding) job {
	run := func(ctx context.Context) []finding { return []finding{estimate(ctx, s)} }
	return job{track: track, cost: unitCost * (s.len() / 64), run: run}
}

func planJobs(samples []byte, bits int, alphabet []byte) []job {
	switch len(alphabet) {
	case 1:
		run := func(context.Context) []finding { return constantFindings(len(samples)) }
		return []job{{track: Literal, cost: 1, run: run}}
	case 2:
		return binaryJobs(Literal, rankSamples(samples, alphabet).plane(0))
	}
	return append(literalJobs(rankSamples(samples, alphabet)), binaryJobs(Bitstring, packSamples(samples, bits))...)
}

func literalJobs(s symbols) []job {
	tuples := func(ctx context.Context) []finding { return symbolTuples(ctx, s) }
	return []job{
		jobOn(Literal, s, 1, symbolMCV),
		{track: Literal, cost: 90 * (s.len() / 64), run: tuples},
		jobOn(Literal, s, 40, symbolMultiMCW),
		jobOn(Literal, s, 40, symbolLag),
		jobOn(Literal, s, 150, symbolMultiMMC),
		jobOn(Literal, s, 50, symbolLZ78Y),
	}
}

func binaryJobs(track Track, b bitstring) []job {
	tuples := func(ctx context.Context) []finding { return bitTuples(ctx, b) }
	return []job{
		jobOn(track, b, 1, bitMCV),
		jobOn(track, b, 1, collision),
		jobOn(track, b, 1, markov),
		jobOn(track, b, 2, compression),
		{track: track, cost: 60 * (b.len() / 64), run: tuples},
		jobOn(track, b, 4, bitMultiMCW),
		jobOn(track, b, 8, bitLag),
		jobOn(track, b, 25, bitMultiMMC),
		jobOn(track, b, 1, bitLZ78Y),
	}
}

// constantFindings stands for all the estimators when only one value occurs.
func constantFindings(samples int) []finding {
	findings := []finding{mcv(samples, samples)}
	for _, estimator := range estimators[1:] {
		f := finding{estimator: estimator, skipped: "every sample is the same"}
		if estimator == LRS {
			f.repeat = Repeat{Length: samples - 1, First: 0, Second: 1}
		}
		findings = append(findings, f)
	}
	return findings
}

// runJobs returns the findings of all jobs, in the order of [Assessment.Estimates].
func runJobs(ctx context.Context, jobs []job, options Options) ([]finding, error) {
	// The longest start first, so that the workers end together.
	slices.SortStableFunc(jobs, func(a, b job) int { return cmp.Compare(b.cost, a.cost) })
	total := 0
	for _, j := range jobs {
		total += j.cost
	}

	var (
		group    errgroup.Group
		mutex    sync.Mutex
		findings []finding
		done     int
	)
	group.SetLimit(cmp.Or(max(options.Workers, 0), runtime.GOMAXPROCS(0)))
	for _, j := range jobs {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			found := j.run(ctx)
			if err := ctx.Err(); err != nil {
				return err
			}
			mutex.Lock()
			defer mutex.Unlock()
			for _, f := range found {
				f.track = j.track
				findings = append(findings, f)
			}
			done += j.cost
			if options.Progress != nil {
				options.Progress(float64(done) / float64(total))
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	slices.SortFunc(findings, func(a, b finding) int { return cmp.Compare(a.place(), b.place()) })
	return findings, nil
}

func (f finding) place() int {
	place := slices.Index(estimators, f.estimator)
	if f.track == Bitstring {
		place += len(estimators)
	}
	return place
}
