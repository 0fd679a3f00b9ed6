package lab

import (
	"runtime/debug"
	"sync"
)

var frequentCollection struct {
	sync.Mutex
	users        int
	usualPercent int
}

// collectGarbageOften holds until its result is called. It is for work whose
// memory is a few large arrays: they cost little to collect, and at the usual
// pace the process would grow to twice their size.
func collectGarbageOften() (stop func()) {
	c := &frequentCollection
	c.Lock()
	defer c.Unlock()
	if c.users == 0 {
		c.usualPercent = debug.SetGCPercent(10)
	}
	c.users++
	return func() {
		c.Lock()
		defer c.Unlock()
		c.users--
		if c.users == 0 {
			debug.SetGCPercent(c.usualPercent)
		}
	}
}
