// Package lab joins sources, the extractor, the embedding and the battery into
// the experiments that the commands and the screen both run.
//
// An [Input] is a stream of bits and a [Sequence] cuts it into blocks. A [Trial]
// tests a sequence before and after embedding and can repair it; a [Sweep] is a
// trial for each K. Blocks are numbered from 1 in everything exported.
package lab

// DefaultBlocks is the paper's 1 Gb, taken from a source that never ends.
const DefaultBlocks = 1000
