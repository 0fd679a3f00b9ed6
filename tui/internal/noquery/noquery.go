// Package noquery keeps bubbletea from asking the terminal for its background
// colour. Its init function does that before main, for every command; a
// terminal that does not answer costs five seconds and whatever was typed.
//
// The question is left out when CI is set. Go initialises ready packages in the
// order of their import paths, and this one needs only syscall, so it comes
// before time, os and all that depends on them. It must import nothing else.
package noquery

import "syscall"

const variable = "CI"

var before, wasSet = syscall.Getenv(variable)

func init() { _ = syscall.Setenv(variable, "1") }

// Restore puts the variable back, which would otherwise also switch colours
// off. Call it from the init function of a package that imports bubbletea.
func Restore() {
	if wasSet {
		_ = syscall.Setenv(variable, before)
	} else {
		_ = syscall.Unsetenv(variable)
	}
}
