package tui_test

import (
	"context"
	"log"
	"os"

	"rbglab/profiles"
	"rbglab/tui"
)

// The screen on the simulated laser. It needs a terminal, so this is only compiled.
func ExampleRun() {
	profile := profiles.Default()
	profile.Source.Address = "sim"
	if err := tui.Run(context.Background(), profile, tui.Options{Results: os.Stdout}); err != nil {
		log.Print(err)
	}
}
