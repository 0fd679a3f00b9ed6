package tui

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"rbglab/device/connect"
	"rbglab/embedding"
	"rbglab/extractor"
	"rbglab/profiles"
)

func TestSignalFollowsTheArrows(t *testing.T) {
	r := newTestApp(t, quickProfile())
	r.shows("5 LSBs", "at the ADC 50 Gb/s", "10 blocks in")
	r.pressKeys("up", "up", "up", "up", "up", "up", "up")
	r.shows("11 LSBs exceed the entropy bound", "at the ADC 110 Gb/s")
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
	for range len(r.dialog.(*picker).ports) + len(r.dialog.(*picker).general()) {
		r.pressKeys("down")
	}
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
	r.shows("missing.raw closed", "o opens another source")
	r.pressKeys("o", "down", "enter", path, "down", "down", "right", "right", "right", "down", "fast", "enter")
	r.shows("u16le", `"fast" is not a whole number`)
	r.pressKeys("esc", "down", "enter", path, "down", "down", "right", "right", "right", "enter")
	if screen := r.shows("ramp.raw", "3000 samples", "too few for one block"); strings.Contains(screen, "SIMULATED") {
		t.Errorf("a file is called simulated:\n%s", screen)
	}
	r.pressKeys("3", "s")
	r.shows("s tests up to 10 blocks", "(here: the key l)")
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
	p := &picker{app: r.app}
	p.fill([]connect.Port{{Address: "/dev/ttyACM0", Kind: "serial", VendorID: "2341", ProductID: "0043", Product: "Uno",
		Serial: "A1"}}, nil, nil)
	r.open(p)
	r.pressKeys("end")
	r.shows("▸ /dev/ttyACM0     serial 2341:0043 Uno A1")
	r.pressKeys("enter")
	r.shows("/dev/ttyACM0▏", "Driver", "Sample format", "Baud")
}
