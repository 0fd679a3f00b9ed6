package sealed_test

import (
	"crypto/rand"
	"fmt"
	"strings"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
)

// Errors are ignored for brevity.
func Example() {
	codec, _ := embedding.NewCodec(embedding.Key{{K: 55, G: 5}}, 1_000_000)
	secret, _ := sealed.NewSecret(rand.Reader)
	sender, _ := sealed.NewSender(codec, secret, strings.NewReader("meet at the laser"), rand.Reader)
	receiver, _ := sealed.NewReceiver(codec, secret)

	block := make([]byte, 125_000)
	for more, _ := sender.Next(); more; more, _ = sender.Next() {
		_, _ = rand.Read(block) // a fresh block of the carrier
		_ = sender.Seal(block)
		if frame, ok := receiver.Open(block); ok {
			fmt.Printf("%s\n", frame.Data)
		}
	}
	// Output: meet at the laser
}
