package file

import (
	"bytes"
	"slices"
	"strings"

	"rbglab/internal/textio"
)

// A list is samples along one line, as MATLAB writes a row vector and Python prints a list.

func separatesList(r rune) bool { return r <= ' ' || strings.ContainsRune(",;[]{}()", r) }

// isList reports whether the head of a text is a single line of more numbers than a row would have.
func isList(head []byte) bool {
	head = bytes.TrimSpace(head)
	if len(textio.Lines(head)) > 1 && !bytes.HasPrefix(head, []byte("[")) {
		return false
	}
	// Nested brackets are a table. With another separator in use, commas are decimal commas.
	if bytes.Count(head, []byte("[")) > 1 || bytes.Contains(head, []byte(",")) && bytes.ContainsAny(head, ";\t") {
		return false
	}
	items := bytes.FieldsFunc(head, separatesList)
	return len(items) > 2 && !slices.ContainsFunc(items[:2], func(item []byte) bool {
		_, _, ok := number(trimCell(item))
		return !ok
	})
}

// scanList is a bufio.SplitFunc for the items of a list.
func scanList(data []byte, atEOF bool) (advance int, item []byte, err error) {
	rest := bytes.TrimLeftFunc(data, separatesList)
	skipped := len(data) - len(rest)
	if end := bytes.IndexFunc(rest, separatesList); end >= 0 {
		return skipped + end, rest[:end], nil
	}
	if atEOF && len(rest) > 0 {
		return len(data), rest, nil
	}
	return skipped, nil, nil
}
