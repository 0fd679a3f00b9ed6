package acquire

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rbglab/device/connect"
	"rbglab/internal/format/bitfile"
)

func TestOfWideIntegersSideBySideTheFirstAreRead(t *testing.T) {
	var text strings.Builder
	var want []int32
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		v := rng.Int32N(1_000_000)
		fmt.Fprintf(&text, "%d,%d,%d,%d\n", v, v*3%999_983, v*5%999_983, v*7%999_983)
		want = append(want, v&0xffff)
	}
	source := Source{
		Config:  connect.Config{Address: "-"},
		Options: connect.Options{Stdin: strings.NewReader(text.String())},
	}
	feed, err := source.OpenAny(t.Context(), bitfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer feed.Close()
	if chunk, err := feed.Read(t.Context()); err != nil || !slices.Equal(chunk.Codes, want) {
		t.Errorf("got %d codes, %v; want the low bits of the first column", len(chunk.Codes), err)
	}
}
