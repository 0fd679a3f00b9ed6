package tui

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"rbglab/device/connect"
	"rbglab/embedding"
	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/lab"
	"rbglab/profiles"
	"rbglab/sp80022"
)

func TestSignalFollowsTheArrows(t *testing.T) {
	r := newTestApp(t, quickProfile())
	r.shows("5 LSBs", "at the ADC 50 Gb/s", "10 blocks in")
	r.pressKeys("up", "up", "up", "up", "up", "up", "up")
	r.assessedUntil("Taking 11 LSBs of each sample is", "more than the 4.", "entropy 4.", "at the ADC 110 Gb/s")
	r.pressKeys("left", "left", "left", "left") // order 0 has only 8 bits to give
	r.shows("order ◂ 0 ▸  LSBs ▾ 8 ▴", "flat p 0.00", "[×]")
	r.pressKeys("f")
	r.shows("FROZEN")
}

func TestEmbedExplainsMistakes(t *testing.T) {
	r := newTestApp(t, quickProfile())
	r.pressKeys("2", "right", "down", "enter", "20", "enter")
	r.shows((embedding.Scheme{K: 20, G: 5, Taps: []int{1, 24}}).Validate().Error()[:30])
	r.pressKeys("esc", "shift+right", "down", "enter", "five", "enter")
	r.shows(`"five" is not a whole number`)
	r.pressKeys("esc", "down", "enter", "1,65", "enter")
	r.shows("use 1 to 64")
	r.pressKeys("esc")
	if got := r.state.Profile.Key.String(); got != "K=65 G=5 taps 1,24" {
		t.Errorf("the key is %s", got)
	}
	r.pressKeys("up", "up", "up", "right", "down", "right")
	r.shows("Nothing is embedded.", "choose scheme 1 or 2")
	r.pressKeys("up", "left")
	r.shows("1,24", "1.43 % of the bits")
}

func TestDiagramShowsTheParity(t *testing.T) {
	r := newTestApp(t, quickProfile())
	r.pressKeys("2", "down", "down", "down", "down", "right")
	rows := regexp.MustCompile(`([01]{54} [01])[* ] [01]{5} +([01])`).FindAllStringSubmatch(r.shows("K  ───── message"),
		-1)
	ones := 0
	for _, row := range rows {
		ones += strings.Count(row[2], "1")
		if strings.Count(row[1]+row[2], "1")%2 != 0 {
			t.Errorf("%s does not decode to %s", row[1], row[2])
		}
	}
	if len(rows) < 8 || ones == 0 {
		t.Errorf("%d segments with %d ones:\n%s", len(rows), ones, r.screen())
	}
}

func TestSweepFillsIn(t *testing.T) {
	p := quickProfile()
	p.SweepK = nil
	r := newTestApp(t, p)
	r.pressKeys("4")
	r.shows("32 values of K", "242 256")
	r.pressKeys("k", "9..x", "enter")
	r.shows("is no number or rising range")
	r.pressKeys("esc", "k", "55,9..10", "enter", "s")
	r.finish()
	if screen := r.shows("k_min = 55"); !regexp.MustCompile(`result +F +F +[SM] `).MatchString(screen) {
		t.Errorf("wrong verdicts:\n%s", screen)
	}
	r.pressKeys("2", "down", "down", "right", "4")
	r.shows("Scheme 1, G=5", "STALE")
}

func TestOutsideTextCannotDriveTheTerminal(t *testing.T) {
	path := filepath.Join(t.TempDir(), "message.txt")
	if err := os.WriteFile(path, []byte("red\x1b]0;title\a\x9b2J\xff\nalert"), 0o600); err != nil {
		t.Fatal(err)
	}
	r := newTestApp(t, quickProfile())
	r.pressKeys("5", "f", path[:len(path)-5], "tab", "enter")
	r.shows("red?]0;title??2J? alert", "identical to what was sent")
	r.pressKeys("f", "no-such-file", "enter")
	if screen := r.shows("there is no file no-such-file"); strings.Contains(screen, "identical to what was sent") {
		t.Errorf("the earlier message passes for this one:\n%s", screen)
	}
}

func TestSaveProfileAsksBeforeReplacing(t *testing.T) {
	r := newTestApp(t, quickProfile())
	r.shows("ADC codes")
	saved := func(order int) {
		t.Helper()
		p, err := profiles.Load("mine")
		if err != nil || p.Extractor != (extractor.Settings{Order: order, LSBs: 5}) || p.Key.String() != "K=55 G=5" {
			t.Fatalf("got %+v, %v; want order %d", p, err, order)
		}
	}
	r.pressKeys("p", "mine/", "enter")
	r.shows("Save the profile as mine/▏", "cannot name a profile")
	r.pressKeys("backspace", "enter")
	saved(3)
	r.pressKeys("right", "p", "mine", "enter")
	r.shows("The profile mine exists. Replace it?")
	r.pressKeys("n")
	saved(3)
	r.pressKeys("p", "mine", "enter", "y")
	saved(4)

	r.pressKeys("right", "o")
	r.pressKeys("end", "up")
	r.shows("▸ mine")
	r.pressKeys("enter")
	r.shows("order ◂ 4 ▸")
}

func TestPickerOpensAFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ramp.raw")
	var ramp []byte
	for i := range 3000 {
		ramp = append(ramp, byte(i*i%251), byte(i%3))
	}
	if err := os.WriteFile(path, ramp, 0o600); err != nil {
		t.Fatal(err)
	}
	r := newTestApp(t, quickProfile())
	r.pressKeys("o", "down", "enter", "missing.raw", "enter")
	r.shows("missing.raw closed", "e changes how this source is read")
	r.pressKeys("o", "down", "enter", path, "down", "down", "right", "right", "right", "down", "fast", "enter")
	r.shows("u16le", `"fast" is not a whole number`)
	r.pressKeys("esc", "down", "enter", path, "down", "down", "right", "right", "right", "enter")
	if screen := r.shows("ramp.raw", "3000 samples", "too few for one block"); strings.Contains(screen, "SIMULATED") {
		t.Errorf("a file is called simulated:\n%s", screen)
	}
	r.pressKeys("3", "s")
	r.shows("s tests up to 10 blocks", "Block length 14984 (key l)")
	r.pressKeys("4", "l", "1000", "enter", "3")
	if screen := r.screen(); strings.Contains(screen, "STALE") {
		t.Errorf("an empty table is called stale:\n%s", screen)
	}
	r.pressKeys("s")
	r.finish()
	r.pressKeys("w", path, "enter")
	r.shows("10 blocks", "that file is the source")
}

func TestPortsShowTheirIdentity(t *testing.T) {
	r := newTestApp(t, quickProfile())
	p := &picker{opener: r.opener}
	p.setPorts([]connect.Port{
		{Address: "/dev/ttyACM0", Kind: "serial", VendorID: "2341", ProductID: "0043", Product: "Uno", Serial: "A1"},
		{Address: "USB0::0x1AB1::0x04CE::DS1::INSTR", Kind: "visa"},
	}, nil)
	r.open(p)
	r.pressKeys("end", "up", "up")
	r.shows("▸ /dev/ttyACM0       serial 2341:0043 Uno A1", "USB0::0x1AB1::0x04CE::DS1::INSTR visa")
	r.pressKeys("enter")
	r.shows("/dev/ttyACM0▏", "Driver", "Sample format", "Baud")
}

func TestOwnProfilesAreNotCrowdedOut(t *testing.T) {
	r := newTestApp(t, quickProfile())
	if _, err := profiles.Save("zeiss", profiles.Default(), false); err != nil {
		t.Fatal(err)
	}
	p := &picker{opener: r.opener}
	p.setProfiles(profiles.List())
	r.open(p)
	if screen := r.shows("zeiss", "Built-in profiles…"); strings.Contains(screen, "arduino") {
		t.Errorf("the built-in profiles are on the first page:\n%s", screen)
	}
	r.pressKeys("end", "enter", "end", "up", "enter")
	r.shows("Took the settings of quick")
	if key := r.state.Profile.Key; len(key) > 0 {
		t.Errorf("a profile without embedding got the key %v", key)
	}
}

func TestDescriptionDoesNotChooseTheKey(t *testing.T) {
	for _, noKey := range []bool{false, true} {
		for _, description := range []string{"", "mine"} {
			p := quickProfile()
			p.NoKey = noKey
			p.Description = description
			if key := newTestApp(t, p).state.Profile.Key; (len(key) == 0) != noKey {
				t.Errorf("NoKey %v with the description %q gives the key %v", noKey, description, key)
			}
		}
	}
}

func TestAdviceNamesKeysWhereThereAreAny(t *testing.T) {
	err := advice.Errorf("%v is wrong", advice.Baud).Try("use %v, %v or see %v", advice.BlockBits.To(500), advice.GiveUp,
		advice.ListPorts)
	want := "Baud (key e) is wrong: use Block length 500 (key l), --give-up or see the list of ports (key o)"
	if got := screenWords.Explain(err); got != want {
		t.Errorf("got %q", got)
	}
	r := newTestApp(t, quickProfile())
	r.pressKeys("e", "down", "down", "down", "down", "99", "down", "enter")
	if screen := r.shows("▸ ADC bits"); strings.Contains(screen, "--") || strings.Contains(screen, "key e") {
		t.Errorf("the form sends its user elsewhere:\n%s", screen)
	}
}

func TestEachColumnHasItsOwnThreshold(t *testing.T) {
	column := func(tested int) lab.Column {
		row := sp80022.RowSummary{Tested: tested, Proportion: 0.9394, Threshold: sp80022.Threshold(tested),
			Verdict: sp80022.Pass}
		return lab.Column{Summary: sp80022.Summary{Blocks: 50, Rows: []sp80022.RowSummary{row}}}
	}
	table := newTable(lab.Result{Original: column(33), Embedded: new(column(36))}, 80)
	line := ansi.Strip(table.line(false, "row", func(c lab.Column) sp80022.RowSummary { return c.Rows[0] }))
	if !regexp.MustCompile(`0.9394 0.938038 ok .* 0.9394 0.940251`).MatchString(line) {
		t.Errorf("got %q", line)
	}
}

func TestCompleteGoesAsFarAsNamesAgree(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"night-é1", "night-è2", ".hidden"} {
		if err := os.Mkdir(name, 0o700); err != nil {
			t.Fatal(err)
		}
	}
	for typed, want := range map[string]string{
		"": "night-", "n": "night-", "night-é": "night-é1" + string(filepath.Separator), "x/y": "x/y",
	} {
		if got, _ := complete(typed); got != want {
			t.Errorf("%q: got %q, want %q", typed, got, want)
		}
	}
}

func TestTheWorseFindingLeads(t *testing.T) {
	column := func(f sp80022.Finding) lab.Column {
		return lab.Column{Summary: sp80022.Summary{Blocks: 9, Finding: f, Chance: 0.03}, Tally: &sp80022.Tally{}}
	}
	for _, c := range []struct {
		original, embedded sp80022.Finding
		want               string
	}{
		{sp80022.NoFault, sp80022.NoFault, "No fault found"},
		{sp80022.Doubt, sp80022.NoFault, "Doubtful before embedding:"},
		{sp80022.Doubt, sp80022.Fault, "Fault found after embedding:"},
		{sp80022.Fault, sp80022.Fault, "Fault found:"},
	} {
		r := lab.Result{Original: column(c.original), Embedded: new(column(c.embedded))}
		if got := ansi.Strip(findingLines(r, 80, 2)[0]); !strings.HasPrefix(got, " "+c.want) {
			t.Errorf("%v and %v: got %q", c.original, c.embedded, got)
		}
	}
}
