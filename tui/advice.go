package tui

import (
	"fmt"

	"rbglab/device"
	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/report"
	"rbglab/internal/runs"
)

// A control is where the screen changes a setting.
type control struct {
	label string // of its row or prompt
	place string // how to get there
}

const (
	inSourceForm = "key e"
	inTestsForm  = "key t"
	inBitsForm   = "key o, A file of bits"
	inMethodForm = "key m on Signal"
	onEntropy    = "on Entropy"
)

// controls has every setting that the screen can change. Forms take their labels from here.
var controls = map[advice.Setting]control{
	"address":           {"Address", inSourceForm},
	advice.Driver:       {"Driver", inSourceForm},
	advice.SampleFormat: {"Sample format", inSourceForm},
	advice.Baud:         {"Baud", inSourceForm},
	advice.ADCBits:      {"ADC bits", inSourceForm},
	advice.Channel:      {"Channel", inSourceForm},
	advice.Channels:     {"Channels", inSourceForm},
	advice.RecordLength: {"Record length", inSourceForm},
	advice.SampleRate:   {"Sample rate", inSourceForm},
	advice.Points:       {"Points", inSourceForm},
	advice.GPIB:         {"GPIB address", inSourceForm},
	advice.Timeout:      {"Timeout", inSourceForm},
	advice.FinishedBits: {"Finished bits", inSourceForm},
	advice.Quantize:     {"Quantize", inSourceForm},
	"simulated":         {"Simulated", inSourceForm},
	"seed":              {"Seed", inSourceForm},

	advice.BitFormat:  {"Format", inBitsForm},
	advice.SymbolBits: {"Symbol bits", inBitsForm},
	advice.LSBFirst:   {"LSB first", inBitsForm},

	advice.Order:     {"Order", "←→ on Signal"},
	advice.LSBs:      {"LSBs", "↑↓ on Signal"},
	advice.Blocks:    {"Blocks", "key b"},
	advice.BlockBits: {"Block length", "key l"},

	advice.Method:     {"Method", inMethodForm},
	advice.XORDelay:   {"XOR delay", inMethodForm},
	advice.Reverse:    {"Reverse", inMethodForm},
	advice.MinEntropy: {"Min-entropy", inMethodForm},
	advice.HashIn:     {"Hash in", inMethodForm},
	advice.HashOut:    {"Hash out", inMethodForm},
	advice.Matrix:     {"Matrix", inMethodForm},

	advice.Tests:               {"Tests", inTestsForm},
	advice.Corrected:           {"Corrected constants", inTestsForm},
	"standard_only":            {"Standard only", inTestsForm},
	"block_frequency":          {"Block frequency M", inTestsForm},
	"non_overlapping_template": {"Non-overlapping m", inTestsForm},
	"overlapping_template":     {"Overlapping m", inTestsForm},
	"approximate_entropy":      {"Approximate entropy m", inTestsForm},
	"serial":                   {"Serial m", inTestsForm},
	"linear_complexity":        {"Linear complexity M", inTestsForm},

	"feedback": {"Feedback", onEntropy},
	"delay_ns": {"Delay", onEntropy},
	"noise":    {"Noise", onEntropy},
	"uneven":   {"Uneven", onEntropy},
	"mismatch": {"Mismatch", onEntropy},

	runs.SaveSetting:   {"Save the run", "key d"},
	runs.ResumeSetting: {"Resume", "key u"},
}

var screenActions = map[advice.Action]string{
	advice.ListPorts:    "the list of ports (key o)",
	advice.ListProfiles: "the list of profiles (key o)",
	advice.CheckSource:  "the Signal screen",
	advice.ExtractBits:  "A file of samples (key o)",
	advice.TestBits:     "A file of bits (key o)",
	advice.RunSource:    "the Battery screen",
	advice.HideMessage:  "a sealed stream (key w on Message)",
}

// screenWords words advice with the screen's keys, and with flags only where it has none.
var screenWords = wordsAt("")

// wordsAt is screenWords for a user who is at that place already, and need not be sent there.
func wordsAt(place string) advice.Vocabulary {
	locate := func(words string, c control) string {
		if c.place == place {
			return words
		}
		return words + " (" + c.place + ")"
	}
	return advice.Vocabulary{
		Setting: func(s advice.Setting) string {
			c, known := controls[s]
			if !known {
				return report.Flags.Setting(s)
			}
			return locate(c.label, c)
		},
		Choice: func(choice advice.Choice) string {
			c, known := controls[choice.Setting]
			if !known {
				return report.Flags.Choice(choice)
			}
			return locate(fmt.Sprint(c.label, " ", choice.Value), c)
		},
		Action: func(a advice.Action) string {
			if words, known := screenActions[a]; known {
				return words
			}
			return report.Flags.Action(a)
		},
	}
}

func sourceNotes(info *device.Info) []string { return screenWords.Lines(info.Notes, info.Advice) }

func describeCheck(c extractor.Check) string {
	return c.Name + ": " + report.CheckDetail(c, screenWords)
}
