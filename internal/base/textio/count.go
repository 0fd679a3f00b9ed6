package textio

import "strconv"

// Count writes a number with its unit: "1 block", "50,450 bits".
func Count[N int | int64](n N, unit string) string {
	digits := strconv.FormatInt(int64(n), 10)
	if n >= 10_000 {
		for i := len(digits) - 3; i > 0; i -= 3 {
			digits = digits[:i] + "," + digits[i:]
		}
	}
	if n != 1 {
		unit += "s"
	}
	return digits + " " + unit
}
