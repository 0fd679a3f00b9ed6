// Package numlist reads and writes lists of numbers such as "9,10,20..30".
package numlist

import (
	"fmt"
	"strconv"
	"strings"
)

// Format writes numbers as Parse reads them, or "none".
func Format(numbers []int) string {
	if len(numbers) == 0 {
		return "none"
	}
	return strings.Trim(strings.ReplaceAll(fmt.Sprint(numbers), " ", ","), "[]")
}

// Parse reads numbers and ranges from 1 to highest, such as "9,10,20..30".
func Parse(text string, highest int) ([]int, error) { return ParseWithin(text, 1, highest) }

// ParseWithin is Parse for numbers from lowest to highest.
func ParseWithin(text string, lowest, highest int) ([]int, error) {
	var numbers []int
	for _, item := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(", ;[]\t\r\n", r) }) {
		first, last, isRange := strings.Cut(item, "..")
		if !isRange {
			last = first
		}
		from, errFrom := strconv.Atoi(first)
		to, errTo := strconv.Atoi(last)
		switch {
		case errFrom != nil || errTo != nil || to < from:
			return nil, fmt.Errorf("%q is no number or rising range: write a list like 9,10,20..30", item)
		case from < lowest || to > highest || len(numbers) > highest:
			return nil, fmt.Errorf("%s is out of range: use %d to %d", item, lowest, highest)
		}
		for n := from; n <= to; n++ {
			numbers = append(numbers, n)
		}
	}
	return numbers, nil
}
