// Package lab joins sources, the extractor, the embedding and the battery into
// the experiments that the commands and the screen both run.
//
// An [Input] is a stream of bits and a [Sequence] cuts it into blocks. A [Trial]
// tests a sequence before and after embedding and can repair it; a [Sweep] is a
// trial for each K. A [Bench] runs all of these behind a live source for the
// screen. Blocks are numbered from 1 in everything exported.
package lab

import (
	"fmt"
	"runtime/debug"
)

// DefaultBlocks is the paper's 1 Gb, taken from a source that never ends.
const DefaultBlocks = 1000

// guarded turns a panic into an error. In a goroutine of its own, a panic would
// end the program with the terminal still in raw mode and the port open.
func guarded(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error, please report it: %v\n%s", cause, debug.Stack())
		}
	}()
	return work()
}
