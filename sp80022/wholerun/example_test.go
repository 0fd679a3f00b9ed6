package wholerun_test

import (
	"bytes"
	"context"
	"crypto/sha3"
	"fmt"
	"io"
	"log"

	"rbglab/sp80022"
	"rbglab/sp80022/wholerun"
)

func ExampleTally() {
	bits := sha3.SumSHAKE256([]byte("carrier-1"), 20_000)
	copy(bits[9000:], bits[8488:9000]) // a buffer of 512 bytes comes twice

	tally := wholerun.NewTally(0)
	tally.Add(bits, 8*len(bits), nil)
	result := tally.Result(wholerun.Source{})
	fmt.Println(result.Finding)
	fmt.Println(result.Faults[0].Test, result.Faults[0].Lag, result.Faults[0].Cause)
	// Output:
	// fault
	// duplicates 4096 as from a buffer sent twice
}

func ExampleTally_besideTheBattery() {
	params := sp80022.DefaultParams()
	battery, err := sp80022.New(params)
	if err != nil {
		log.Fatal(err)
	}
	file := bytes.NewReader(sha3.SumSHAKE256([]byte("carrier-1"), 2*params.BlockBits/8))
	next := func(block []byte) error {
		_, err := io.ReadFull(file, block)
		return err
	}
	rows, whole := sp80022.NewTally(battery), wholerun.NewTally(0)
	err = battery.RunSharing(context.Background(), 0, next, func(block []byte, p []float64, work *sp80022.Work) error {
		rows.AddBlock(block, p)
		whole.Add(block, params.BlockBits, work)
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(whole.Result(wholerun.Source{}).Finding, "in", rows.Blocks(), "blocks")
	// Output: none in 2 blocks
}
