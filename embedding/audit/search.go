package audit

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// job is one search at one period.
type job struct {
	propose proposer
	period  int
}

// maxProposals bounds the work that a flawed block can cause in one job.
const maxProposals = 4

func (j job) run(s *scratch, b *block) *step {
	proposed := j.propose(s, b, j.period)
	for _, p := range proposed[:min(len(proposed), maxProposals)] {
		if hit, ok := b.confirm(p); ok {
			return &hit
		}
	}
	return nil
}

// search returns the finding of the first job that has one, however the workers
// race, and the jobs after it. A worker's panic is raised again in the caller.
func search(ctx context.Context, b *block, jobs []job, workers []scratch) (hit *step, rest []job, err error) {
	var (
		next, first atomic.Int64 // the job to take, and the lowest with a finding
		mutex       sync.Mutex
		panicked    string
		group       sync.WaitGroup
	)
	first.Store(int64(len(jobs)))
	for w := range workers {
		group.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					mutex.Lock()
					defer mutex.Unlock()
					panicked = fmt.Sprintf("%v\n%s", cause, debug.Stack())
				}
			}()
			for i := next.Add(1) - 1; i < first.Load() && ctx.Err() == nil; i = next.Add(1) - 1 {
				if found := jobs[i].run(&workers[w], b); found != nil {
					mutex.Lock()
					if i < first.Load() {
						first.Store(i)
						hit, rest = found, jobs[i+1:]
					}
					mutex.Unlock()
				}
			}
		})
	}
	group.Wait()
	if panicked != "" {
		panic(panicked)
	}
	return hit, rest, ctx.Err()
}
