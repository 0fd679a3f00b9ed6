package tui

import (
	"rbglab/internal/advice"
	"rbglab/internal/report"
)

// screenWords words advice for the screen: a flag to start again with, and the key that does the same here.
var screenWords = advice.Vocabulary{
	Setting: func(s advice.Setting) string { return report.Flags.Setting(s) + keyHints[s] },
	Choice:  func(c advice.Choice) string { return report.Flags.Choice(c) + keyHints[c.Setting] },
	Action:  report.Flags.Action,
}

var keyHints = map[advice.Setting]string{advice.BlockBits: " (here: the key l)"}
