package textio

import (
	"fmt"
	"strconv"
)

// Roughly writes a count to two digits: "77 thousand", "1.2 billion".
func Roughly(count float64) string {
	count, _ = strconv.ParseFloat(fmt.Sprintf("%.2g", count), 64)
	for _, name := range []string{"", " thousand", " million", " billion"} {
		if count < 1000 {
			return fmt.Sprintf("%g%s", count, name)
		}
		count /= 1000
	}
	return fmt.Sprintf("%.0f trillion", count)
}
