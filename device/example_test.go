package device_test

import (
	"context"
	"fmt"
	"log"

	"rbglab/device"
	"rbglab/device/laser"
)

// A record may come in several chunks. First marks where the next one begins.
func ExampleSource() {
	var source device.Source = laser.New(laser.Config{Seed: 1, RecordSamples: 1000})
	defer source.Close()

	records, samples := 0, 0
	for samples < 3000 {
		chunk, err := source.Read(context.Background())
		if err != nil {
			log.Panic(err)
		}
		if chunk.First {
			records++
		}
		samples += len(chunk.Codes)
	}
	lowest, highest := source.Info().Range()
	fmt.Println(records, "records of codes from", lowest, "to", highest)
	// Output: 3 records of codes from 0 to 255
}
