package embedding_test

import (
	"crypto/rand"
	"fmt"
	"log"

	"rbglab/embedding"
)

func Example() {
	key := embedding.Key{{K: 59, G: 5, Taps: embedding.Taps(1, 23)}}
	codec, err := embedding.NewCodec(key, 1_000_000)
	if err != nil {
		log.Fatal(err)
	}
	block := make([]byte, 125_000)
	_, _ = rand.Read(block)
	codec.Embed(block, []byte("chaos"), 5*8)

	message := make([]byte, (codec.Capacity()+7)/8)
	codec.Decode(block, message)
	fmt.Printf("%v: %d bits a block, starting %q\n", key, codec.Capacity(), message[:5])
	// Output: K=59 G=5 taps 1,24: 15625 bits a block, starting "chaos"
}
