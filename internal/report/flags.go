package report

import (
	"fmt"
	"slices"
	"strings"

	"rbglab/internal/advice"
)

// Flags words advice for the command line and for reports.
var Flags = advice.Vocabulary{
	Setting: flagName,
	Choice: func(c advice.Choice) string {
		if slices.Contains(profileOnly, c.Setting) {
			return fmt.Sprintf("%s = %#v in a profile", c.Setting, c.Value)
		}
		return fmt.Sprintf("%s %v", flagName(c.Setting), c.Value)
	},
	Action: func(a advice.Action) string { return "`rbglab " + commands[a] + "`" },
}

// profileOnly are the settings that have no flag.
var profileOnly = []advice.Setting{"start", "stop", "dtr", "settle", "family"}

var commands = map[advice.Action]string{
	advice.ListPorts:    "ports",
	advice.ListProfiles: "profiles",
	advice.CheckSource:  "check",
	advice.ExtractBits:  "extract",
	advice.TestBits:     "test",
	advice.RunSource:    "run",
	advice.MakeKey:      "keygen",
	advice.HideMessage:  "hide",
}

func flagName(s advice.Setting) string {
	if slices.Contains(profileOnly, s) {
		return "the profile's " + string(s)
	}
	return "--" + strings.ReplaceAll(string(s), "_", "-")
}
