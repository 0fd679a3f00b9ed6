// Rbglab is a terminal bench instrument for physical random bit generators.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"rbglab/internal/cli"
)

// grace is how long the program has to keep its results before a further signal
// kills it. It outlasts the two signals that one hang-up or timeout can bring.
const grace = 3 * time.Second

func main() {
	// A closed pipe becomes a write error, so that ports are closed and drafts removed.
	signal.Ignore(syscall.SIGPIPE)
	stops := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		stops = append(stops, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), stops...)
	context.AfterFunc(ctx, func() { time.AfterFunc(grace, stop) })
	status := cli.Main(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}
