// Package advice lets a library tell the user what to change without knowing
// how the user changes it. A message names a [Setting] or an [Action], and
// whoever shows it supplies the words: the commands a flag, the screen one of its keys.
// Left plain, it has the key of a profile.
//
//	advice.Errorf("an ADC of %d bits is not supported", bits).Try("give %v from 1 to 16", advice.ADCBits)
package advice

import (
	"fmt"
	"slices"
)

// Setting is something that the user can choose, named as in a profile.
type Setting string

// The settings that several packages name. A package declares any other itself.
const (
	Driver       Setting = "driver"
	SampleFormat Setting = "sample_format"
	Channel      Setting = "channel"
	Channels     Setting = "channels"
	RecordLength Setting = "record_length"
	ADCBits      Setting = "adc_bits"
	SampleRate   Setting = "sample_rate"
	Quantize     Setting = "quantize"
	FinishedBits Setting = "finished_bits"
	Baud         Setting = "baud"
	GPIB         Setting = "gpib"
	Points       Setting = "points"
	Timeout      Setting = "timeout"
	GiveUp       Setting = "give_up"
	Order        Setting = "order"
	LSBs         Setting = "lsbs"
	Blocks       Setting = "blocks"
	BlockBits    Setting = "block_bits"
	Tests        Setting = "tests"
	Corrected    Setting = "corrected"
	BitFormat    Setting = "format"
	SymbolBits   Setting = "symbol_bits"
	LSBFirst     Setting = "lsb_first"
	Force        Setting = "force"
)

// Choice is a setting with a value for it.
type Choice struct {
	Setting Setting
	Value   any
}

// To returns the choice of that value.
func (s Setting) To(value any) Choice { return Choice{Setting: s, Value: value} }

func (c Choice) String() string { return fmt.Sprintf("%s %v", c.Setting, c.Value) }

// Action is something else that the user can turn to. It reads as a noun in a
// sentence, as the name of a command does: "see %v", "give it to %v".
type Action string

// The actions that the program has words for.
const (
	ListPorts    Action = "the list of ports"
	ListProfiles Action = "the list of profiles"
	CheckSource  Action = "a check of the source"
	ExtractBits  Action = "the extractor"
	TestBits     Action = "the battery"
	RunSource    Action = "a run"
	MakeKey      Action = "the key generator"
	HideMessage  Action = "a sealed stream"
)

// Vocabulary is how one kind of user names things.
type Vocabulary struct {
	Setting func(Setting) string
	Choice  func(Choice) string
	Action  func(Action) string
}

// Text is a sentence whose settings, choices and actions are not yet worded.
type Text struct {
	format string
	args   []any
	plain  string
}

// Textf is fmt.Sprintf, with arguments of this package's types, and errors
// that hold them, kept for [Text.In].
func Textf(format string, args ...any) Text {
	plain := fmt.Sprintf(format, args...)
	return Text{format: format, args: args, plain: plain}
}

// String words the text for a program that has no vocabulary of its own.
func (t Text) String() string { return t.plain }

// MarshalText gives String.
func (t Text) MarshalText() ([]byte, error) { return []byte(t.plain), nil }

// In words the text in a vocabulary.
func (t Text) In(v Vocabulary) string {
	worded := slices.Clone(t.args)
	for i, arg := range t.args {
		switch arg := arg.(type) {
		case Setting:
			worded[i] = v.Setting(arg)
		case Choice:
			worded[i] = v.Choice(arg)
		case Action:
			worded[i] = v.Action(arg)
		case Text:
			worded[i] = arg.In(v)
		case error:
			worded[i] = v.Explain(arg)
		}
	}
	return fmt.Sprintf(t.format, worded...)
}

// firstSetting returns the first setting that the text names, or "".
func (t Text) firstSetting() Setting {
	for _, arg := range t.args {
		switch arg := arg.(type) {
		case Setting:
			return arg
		case Choice:
			return arg.Setting
		case Text:
			if setting := arg.firstSetting(); setting != "" {
				return setting
			}
		}
	}
	return ""
}

// AddNote adds a note to the two lists that the libraries export: notes as plain sentences, and
// at the same places not yet worded. Copies of the lists keep what they had.
func AddNote(plain *[]string, texts *[]Text, note Text) {
	*texts = slices.Clip(*texts)
	for _, earlier := range (*plain)[min(len(*texts), len(*plain)):] {
		*texts = append(*texts, Textf("%s", earlier))
	}
	*texts = append(*texts, note)
	*plain = append(slices.Clip(*plain), note.String())
}

// Lines words the notes of two such lists.
func (v Vocabulary) Lines(plain []string, texts []Text) []string {
	worded := slices.Clone(plain)
	for i := range min(len(plain), len(texts)) {
		worded[i] = texts[i].In(v)
	}
	return worded
}
