package laser_test

import (
	"context"
	"fmt"
	"log"

	"rbglab/device/laser"
)

func Example() {
	source := laser.New(laser.Config{Seed: 1})
	chunk, err := source.Read(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(source.Info().Name, chunk.Codes[:8])
	// Output: simulated laser [77 67 114 125 64 102 61 146]
}
