package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An emitter turns a program into instructions. It assigns vector registers
// itself because avo cannot spill: when they run out, the value that is needed
// last moves to the stack.
type emitter struct {
	isa
	holds   []*value         // by register
	uses    map[*value][]int // the steps still to read each value
	spilled map[*value]operand.Mem
	stack   reg.Register // the aligned start of the spill area
	slots   int
}

// newEmitter is called once in a kernel, ahead of its loops.
func (set isa) newEmitter() *emitter {
	stack := build.GP64()
	build.LEAQ(build.AllocLocal(partBytes).Offset(partBytes-1), stack)
	build.ANDQ(operand.I8(-partBytes), stack)
	return &emitter{isa: set, stack: stack}
}

func (e *emitter) emit(write func(p *program)) {
	var p program
	write(&p)
	e.holds, e.uses, e.spilled = make([]*value, e.registers), map[*value][]int{}, map[*value]operand.Mem{}
	for i, step := range p.steps {
		for _, arg := range step.args {
			e.uses[arg] = append(e.uses[arg], i)
		}
	}
	for _, step := range p.steps {
		switch step.kind {
		case scalar:
			step.code()
		case stored:
			build.VMOVUPS(e.inRegister(step.args[0]), step.memory)
			e.retire(step)
		case computed:
			a, b := e.inRegister(step.args[0]), e.anywhere(step.args[1])
			e.retire(step)
			step.instruction(b, a, e.claim(step))
		case fused:
			e.emitFused(step)
		}
	}
}

// emitFused overwrites an argument that is needed no more, or else a copy.
func (e *emitter) emitFused(step *value) {
	a, b, c := e.inRegister(step.args[0]), e.inRegister(step.args[1]), e.inRegister(step.args[2])
	dying := func(i int) bool { return len(e.uses[step.args[i]]) == 1 }
	overwrite := func(i int) { e.holds[slices.Index(e.holds, step.args[i])] = step }
	switch {
	case dying(2):
		step.fusion.overAddend(b, a, c)
		overwrite(2)
	case dying(1):
		step.fusion.overFactor(c, a, b)
		overwrite(1)
	case dying(0):
		step.fusion.overFactor(c, b, a)
		overwrite(0)
	default:
		result := e.claim(step)
		build.VMOVAPS(c, result)
		step.fusion.overAddend(b, a, result)
	}
	e.retire(step)
}

// retire frees the registers of the arguments that step was the last to read.
func (e *emitter) retire(step *value) {
	for _, arg := range step.args {
		e.uses[arg] = e.uses[arg][1:]
		if i := slices.Index(e.holds, arg); i >= 0 && len(e.uses[arg]) == 0 {
			e.holds[i] = nil
		}
	}
}

// home returns where in memory all lanes of v can be read.
func (e *emitter) home(v *value) (operand.Mem, bool) {
	if v.kind == loaded {
		return v.memory, true
	}
	m, ok := e.spilled[v]
	return m, ok
}

// anywhere leaves v in memory if this is its last use.
func (e *emitter) anywhere(v *value) operand.Op {
	if m, ok := e.home(v); ok && len(e.uses[v]) == 1 && !slices.Contains(e.holds, v) {
		return m
	}
	return e.inRegister(v)
}

func (e *emitter) inRegister(v *value) operand.Op {
	if i := slices.Index(e.holds, v); i >= 0 {
		return e.register(i)
	}
	r := e.claim(v)
	switch m, _ := e.home(v); v.kind {
	case broadcast:
		build.VBROADCASTSS(v.memory, r)
	case constant:
		bits := math.Float32bits(float32(v.number))
		build.VBROADCASTSS(table(fmt.Sprintf("float%08x", bits), bits), r)
	default:
		build.VMOVUPS(m, r)
	}
	return r
}

// claim finds a register for v.
func (e *emitter) claim(v *value) operand.Op {
	i := slices.Index(e.holds, nil)
	if i < 0 {
		victim := slices.MaxFunc(e.holds, func(a, b *value) int { return e.uses[a][0] - e.uses[b][0] })
		i = slices.Index(e.holds, victim)
		if _, saved := e.spilled[victim]; !saved && victim.kind >= computed {
			e.spilled[victim] = e.freeSlot()
			build.VMOVUPS(e.register(i), e.spilled[victim])
		}
	}
	e.holds[i] = v
	return e.register(i)
}

func (e *emitter) freeSlot() operand.Mem {
	taken := map[int]bool{}
	for v, m := range e.spilled {
		if len(e.uses[v]) > 0 {
			taken[m.Disp] = true
		}
	}
	size, slot := 4*e.width, 0
	for taken[slot*size] {
		slot++
	}
	if slot == e.slots {
		build.AllocLocal(size)
		e.slots++
	}
	return operand.Mem{Base: e.stack, Disp: slot * size}
}

func (set isa) register(i int) operand.Op {
	if set.wide() {
		return reg.Vector.Lookup(reg.Index(i), reg.S512)
	}
	return reg.Vector.Lookup(reg.Index(i), reg.S256)
}

var tables = map[string]operand.Mem{}

// table returns read-only data, which it defines on first use.
func table(name string, words ...uint32) operand.Mem {
	if _, ok := tables[name]; !ok {
		tables[name] = build.GLOBL(name, build.RODATA|build.NOPTR)
		for i, word := range words {
			build.DATA(4*i, operand.U32(word))
		}
	}
	return tables[name]
}
