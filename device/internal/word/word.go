// Package word stands in for rbglab/internal/word until its users import that.
package word

import "rbglab/internal/word"

// Names lists the formats, for messages.
const Names = word.Names

// Format is the encoding of one sample.
type Format = word.Format

// Parse returns the format that has one of the Names.
func Parse(name string) (Format, bool) { return word.Parse(name) }
