package profiles_test

import (
	"fmt"
	"log"

	"rbglab/profiles"
)

func ExampleLoad() {
	p, err := profiles.Load("fig3-k59")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Key, p.Blocks)
	// Output: K=59 G=5 taps 1,24 1000
}
