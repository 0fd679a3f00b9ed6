package numlist

import (
	"slices"
	"testing"
)

func FuzzParse(f *testing.F) {
	f.Add("9,10, 20..30")
	f.Add("[3,17]")
	f.Fuzz(func(t *testing.T, text string) {
		numbers, err := Parse(text, 100)
		if err != nil || len(numbers) == 0 || len(numbers) > 100 {
			return
		}
		again, err := Parse(Format(numbers), 100)
		if err != nil || !slices.Equal(again, numbers) || slices.Min(numbers) < 1 || slices.Max(numbers) > 100 {
			t.Fatalf("%v came back as %v, %v", numbers, again, err)
		}
	})
}
