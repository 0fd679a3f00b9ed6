package spectrum

import "unsafe"

const cacheLine = 64

// An arena is memory that is handed out in pieces, each on a cache line. It is
// passed by value, so every transform starts afresh on the same bytes, whatever
// its precision.
type arena []byte

func newArena(bytes int) arena {
	memory := make([]byte, bytes+cacheLine)
	skip := int(-uintptr(unsafe.Pointer(&memory[0])) % cacheLine)
	return memory[skip:][:bytes:bytes]
}

// size returns the bytes that take uses up.
func size[E any](count int) int {
	var element E
	return roundUp(count*int(unsafe.Sizeof(element)), cacheLine)
}

// take cuts count elements off the arena. They hold no pointers and are not cleared.
func take[E any](a *arena, count int) []E {
	piece := (*a)[:size[E](count)]
	*a = (*a)[len(piece):]
	return unsafe.Slice((*E)(unsafe.Pointer(&piece[0])), count)
}

func newVectors[T float](count int) []vector[T] {
	memory := newArena(size[vector[T]](count))
	return take[vector[T]](&memory, count)
}

func divideUp(a, b int) int { return (a + b - 1) / b }
func roundUp(a, b int) int  { return divideUp(a, b) * b }
