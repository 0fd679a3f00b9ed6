package sp80022

import (
	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/sp80022/internal/spectrum"
)

// memoryBudget bounds what one battery allocates, in bytes. Long blocks get
// fewer workers, and blocks too long for one worker are refused.
const memoryBudget = 2 << 30

// memory estimates, from above, the bytes that a battery needs once and for
// each worker.
func (p Params) memory() (shared, perWorker int64) {
	if p.includes(FFT) {
		shared, perWorker = spectrum.Memory(p.BlockBits)
	}
	const (
		copies      = 3 + slotsPerWorker // words, run starts and their running counts; blocks in flight
		smallTables = 6 << 20
	)
	perWorker += copies*int64(bitpack.Bytes(p.BlockBits)) + smallTables
	return shared, perWorker + 8<<max(p.Serial, p.ApproximateEntropy+1)
}

// maxWorkers is the number of workers that fit the budget.
func (p Params) maxWorkers() int {
	shared, perWorker := p.memory()
	return int((memoryBudget - shared) / perWorker)
}

func (p Params) checkMemory() error {
	if p.maxWorkers() >= 1 {
		return nil
	}
	shared, perWorker := p.memory()
	return advice.Errorf("%v needs %d MiB of memory and the limit is %d MiB",
		advice.BlockBits.To(p.BlockBits), (shared+perWorker)>>20+1, memoryBudget>>20).
		Try("use shorter blocks, or leave FFT out of %v", advice.Tests)
}
