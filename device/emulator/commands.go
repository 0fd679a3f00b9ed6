package emulator

import (
	"fmt"
	"slices"
	"strconv"
)

// fixed is a query whose reply never changes.
func fixed(header, reply string) command {
	return command{header: header, query: func() string { return reply }}
}

// action is a command that takes no argument.
func action(header string, do func()) command {
	return command{header: header, set: func(string) bool {
		do()
		return true
	}}
}

// choice is a setting that takes one of some keywords, and replies as spell writes them.
func choice(header string, index *int, spell func(string) string, keywords ...string) command {
	return command{
		header: header,
		query:  func() string { return spell(keywords[*index]) },
		set: func(argument string) bool {
			i := slices.IndexFunc(keywords, func(keyword string) bool { return spells(argument, keyword) })
			if i >= 0 {
				*index = i
			}
			return i >= 0
		},
	}
}

// integer is a setting from 1 to highest.
func integer(header string, value *int, highest int) command {
	return command{
		header: header,
		query:  func() string { return strconv.Itoa(*value) },
		set: func(argument string) bool {
			x, err := strconv.ParseFloat(argument, 64)
			ok := err == nil && x >= 1 && x <= float64(highest)
			if ok {
				*value = int(x)
			}
			return ok
		},
	}
}

// boolean is a setting that is on or off.
func boolean(header string, value *bool) command {
	return command{
		header: header,
		query:  func() string { return bit(*value) },
		set: func(argument string) bool {
			on := argument == "1" || spells(argument, "ON")
			off := argument == "0" || spells(argument, "OFF")
			if on || off {
				*value = on
			}
			return on || off
		},
	}
}

func bit(on bool) string {
	if on {
		return "1"
	}
	return "0"
}

// numbered returns a keyword for each channel.
func numbered(format string) []string {
	var keywords []string
	for channel := 1; channel <= channels; channel++ {
		keywords = append(keywords, fmt.Sprintf(format, channel))
	}
	return keywords
}
