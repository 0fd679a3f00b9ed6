// Package asmgen holds the programs that write the project's assembly, one
// folder for each package that has some. It is a module of its own so that avo
// stays out of the instrument's dependencies. Run `go generate ./...` at the root.
package asmgen
