package connect_test

import (
	"context"
	"fmt"
	"log"

	"rbglab/device/connect"
	"rbglab/device/emulator"
)

func Example() {
	// The emulator stands in for a scope at an address such as tcp://192.168.1.20:5555.
	scope, err := emulator.Start(emulator.Config{Kind: "rigol", Listen: "127.0.0.1:0", Points: 12000})
	if err != nil {
		log.Panic(err)
	}
	defer scope.Close()

	ctx := context.Background()
	source, err := connect.Open(ctx, connect.Config{Address: scope.Address()}, connect.Options{})
	if err != nil {
		log.Panic(err)
	}
	defer source.Close()
	chunk, err := source.Read(ctx)
	if err != nil {
		log.Panic(err)
	}
	info := source.Info()
	fmt.Println(info.Name, "simulated:", info.Simulated)
	fmt.Println(len(chunk.Codes), "codes of", info.ADCBits, "bits,", source.Status().State)
	// Output:
	// DS1054Z simulated: true
	// 12000 codes of 8 bits, connected
}
