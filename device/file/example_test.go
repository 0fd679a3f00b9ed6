package file_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"rbglab/device"
	"rbglab/device/file"
)

func ExampleRead() {
	const csv = "x-axis,1\nsecond,Volt\n0e-9,0.16\n1e-9,-0.08\n2e-9,0.00\n3e-9,0.48\n"
	source, err := file.Read(strings.NewReader(csv), "scope.csv", file.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer source.Close()
	chunk, _ := source.Read(context.Background())
	fmt.Println(source.Info().Identity, source.Info().SampleRate, chunk.Codes)
	// Output: Keysight CSV 1e+09 [3 0 1 7]
}

func ExampleNewCapture() {
	f, _ := os.CreateTemp("", "*.npy")
	defer os.Remove(f.Name())
	defer f.Close()

	capture, _ := file.NewCapture(f, device.Info{Name: "ADC", ADCBits: 8})
	_ = capture.Write(device.Chunk{Codes: []int32{86, 141, 95}, First: true})
	_ = capture.Close()

	replay, _ := file.Open(f.Name(), file.Options{})
	defer replay.Close()
	fmt.Println(replay.Read(context.Background()))
	// Output: {[86 141 95] true} <nil>
}
