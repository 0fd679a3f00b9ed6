package main

import (
	"github.com/mmcloughlin/avo/operand"
)

// A program is straight-line arithmetic on registers full of lanes. It is
// written once and then emitted as assembly (emit.go) or as Go (plain.go).
type program struct {
	steps     []*value
	constants map[float64]*value
	signTable *value
}

type kind int

const (
	loaded    kind = iota // a register's worth of memory, read when first needed
	broadcast             // one number in memory, for every lane
	constant
	computed // instruction(args[0], args[1])
	fused    // ±args[0]·args[1] ± args[2]
	stored
	scalar // code for the general registers, run in its turn
)

// A value is a step of a program, or an input to one.
type value struct {
	kind        kind
	args        []*value
	memory      operand.Mem
	number      float64
	instruction func(...operand.Op)
	fusion      *fusion
	code        func()
	goText      string // in Go: an input's name, or a format taking the args
}

func (p *program) step(v *value) *value {
	p.steps = append(p.steps, v)
	return v
}

func load(m operand.Mem) *value  { return &value{kind: loaded, memory: m} }
func splat(m operand.Mem) *value { return &value{kind: broadcast, memory: m} }

func (p *program) store(m operand.Mem, v *value) {
	p.step(&value{kind: stored, memory: m, args: []*value{v}})
}
func (p *program) do(code func()) { p.step(&value{kind: scalar, code: code}) }

func (p *program) constant(x float64) *value {
	if p.constants == nil {
		p.constants = map[float64]*value{}
	}
	if p.constants[x] == nil {
		p.constants[x] = &value{kind: constant, number: x}
	}
	return p.constants[x]
}

func (p *program) apply(instruction func(...operand.Op), goText string, a, b *value) *value {
	return p.step(&value{kind: computed, instruction: instruction, goText: goText, args: []*value{a, b}})
}

func (p *program) fuse(f *fusion, a, b, c *value) *value {
	return p.step(&value{kind: fused, fusion: f, goText: f.goText, args: []*value{a, b, c}})
}

// A pair is a complex number in every lane.
type pair struct{ re, im *value }

func loadPair(m operand.Mem) pair { return pair{load(m), load(m.Offset(partBytes))} }

func (p *program) storePair(m operand.Mem, z pair) {
	p.store(m, z.re)
	p.store(m.Offset(partBytes), z.im)
}
