// Rbglab is a terminal bench instrument for physical random bit generators.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"rbglab/internal/cli"
)

func main() {
	// A closed pipe becomes a write error, so that ports are closed and drafts removed.
	signal.Ignore(syscall.SIGPIPE)
	stops := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		stops = append(stops, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), stops...)
	status := cli.Main(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}
