package tui_test

import (
	"context"
	"log"

	"rbglab/device/connect"
	"rbglab/internal/bench"
	"rbglab/profiles"
	"rbglab/tui"
)

// The screen on the simulated laser. It needs a terminal, so this is only compiled.
func ExampleRun() {
	bench := bench.New(context.Background(), profiles.Default(), connect.Options{}, 0)
	defer bench.Close()
	if err := tui.Run(context.Background(), bench, tui.Options{}); err != nil {
		log.Print(err)
	}
}
