package advice

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"testing"
)

var brackets = Vocabulary{
	Setting: func(s Setting) string { return "<" + string(s) + ">" },
	Choice:  func(c Choice) string { return fmt.Sprintf("<%s=%v>", c.Setting, c.Value) },
	Action:  func(Action) string { return "<action>" },
}

func TestExplainWordsOnlyWhatWasNamed(t *testing.T) {
	inner := Errorf("cannot read %s (%v)", "adc_bits.csv", fs.ErrNotExist).
		Try("give %v, or see %v", SampleFormat.To("u8"), ListPorts)
	outer := Wrapf("baud.csv: %v", Errorf("%v", inner).Try("check %v", Baud))

	const plain = "baud.csv: cannot read adc_bits.csv (file does not exist): " +
		"give sample_format u8, or see the list of ports: check baud"
	if outer.Error() != plain {
		t.Errorf("plain: %s", outer)
	}
	const worded = "baud.csv: cannot read adc_bits.csv (file does not exist): " +
		"give <sample_format=u8>, or see <action>: check <baud>"
	if got := brackets.Explain(outer); got != worded {
		t.Errorf("worded: %s", got)
	}
	if inner.Setting != SampleFormat || !errors.Is(outer, fs.ErrNotExist) {
		t.Errorf("setting %q, or the cause is lost", inner.Setting)
	}
}

func TestAnErrorOfAProfileKeepsItsKeys(t *testing.T) {
	err := Wrapf("%v", fmt.Errorf("lab.toml: %w", Errorf("%v is 0", Baud)))
	if got := brackets.Explain(err); got != "lab.toml: baud is 0" {
		t.Errorf("got %s", got)
	}
}

func TestLinesLeavesOtherSentencesAlone(t *testing.T) {
	notes := []string{"channel picks another"}
	var texts []Text
	AddNote(&notes, &texts, Textf("%v picks another", Channel))
	got := brackets.Lines(append(notes, "one channel"), texts)
	if want := []string{"channel picks another", "<channel> picks another", "one channel"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
