package tui

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/sp80022"
)

var windowSizes = [][2]int{{0, 0}, {1, 1}, {39, 9}, {40, 10}, {41, 13}, {57, 16}, {79, 23}, {80, 24}, {250, 10},
	{40, 70}, {160, 50}}

// checkSizes draws the present state in windows of many sizes.
func (r testApp) checkSizes(state string) {
	r.t.Helper()
	r.refresh()
	for _, size := range windowSizes {
		r.width, r.height = size[0], size[1]
		frame := ansi.Strip(r.View())
		lines := strings.Split(frame, "\n")
		if len(lines) != r.height || slices.ContainsFunc(lines, func(line string) bool { return cells(line) > r.width }) {
			r.t.Fatalf("%s does not fill %v exactly:\n%s", state, size, frame)
		}
		if r.width >= minWidth && !strings.Contains(lines[0], "laser SIMULATED") {
			r.t.Errorf("%s at %v does not name the source: %s", state, size, lines[0])
		}
		if r.width >= minWidth && r.tab == batteryTab && r.dialog == nil && r.tour == nil &&
			!strings.Contains(frame, "0.980561") {
			r.t.Errorf("%s at %v lacks the paper's threshold:\n%s", state, size, frame)
		}
		if ascii := toASCII(frame); strings.Count(ascii, "?") != strings.Count(frame, "?") ||
			len(ascii) != utf8.RuneCountInString(frame) {
			r.t.Errorf("%s at %v has a glyph with no stand-in:\n%s", state, size, ascii)
		}
	}
	r.width, r.height = 80, 24
}

func TestEveryStateFitsEveryWindow(t *testing.T) {
	r := newTestApp(t, quickProfile())
	r.shows("ADC codes", "health OK")
	for _, tab := range "123456" {
		r.pressKeys(string(tab))
		r.checkSizes("empty screen " + string(tab))
	}
	for _, keys := range [][]string{
		{"3", "s"}, {"enter"}, {"left"}, {"esc", "i"}, {"esc", "h"}, {"esc", "r"}, {"s"}, {"w"},
		{"esc", "v"}, {"o"}, {"esc", "d"}, {"esc", "a"}, {"esc", "t"}, {"esc", "e"}, {"esc", "u"},
		{"esc", "4", "s"}, {"i"}, {"esc", "k"}, {"esc", "5", "s"}, {"m"}, {"w"}, {"esc"},
		{"1", "right", "3"}, {"4"}, {"5"}, {"1", "i"}, {"esc", "?"}, {"esc", "o"}, {"down", "enter"}, {"enter"},
		{"esc", "esc", "2", "down", "enter", "4096", "enter"}, {"down", "enter", "-7", "enter"}, {"down", "down", "right"},
	} {
		r.pressKeys(keys...)
		r.finish()
		r.checkSizes("after " + strings.Join(keys, " "))
	}
	r.pressKeys("1", "c", "6") // opened anew, the source has few samples to assess
	r.assessedUntil("by SP 800-90B", "The output")
	r.checkSizes("the entropy")
	r.pressKeys("i")
	r.checkSizes("the entropy in full")
	r.pressKeys("esc", "1")
	r.checkSizes("the signal with its entropy")
	r.startTour()
	for range tourStops {
		r.checkSizes("the tour")
		r.pressKeys("space")
		r.finish()
	}
	if table := r.state.Battery; table.Origin.Hashing == nil || table.Partial {
		t.Errorf("the tour did not end with a hashed table: %v", r.state.Job.Err)
	}
}

func TestBatteryIsWholeAt80x24(t *testing.T) {
	r := newTestApp(t, quickProfile())
	whole := []string{"original", "embedded", "0.895607", "0.980561", "NIST's rule", "Audit hidden rule: K=55 G=5",
		"10 blocks"}
	whole = append(whole, "▸Frequency", "Block Frequency", "Cumulative Sums ×2", "Runs", "Longest Run", "Rank", "FFT",
		"Non-overlapping ×148",
		"Overlapping Template", "Universal", "Approximate Entropy", "Random Excursions ×8", "Excursion Variant ×18",
		"Serial ×2", "Linear Complexity")
	r.pressKeys("3", "s")
	r.finish()
	r.shows(append(whole, "No fault found", "a perfect source", "Whole run no fault")...)
	r.pressKeys("r", "r")
	r.finish()
	r.pressKeys("1", "right", "3")
	r.shows(append(whole, "epair", "STALE made from SIMULATED laser, order 3, 5 LSBs, 100000-bit blocks")...)
}

func TestRepairedTableKeepsTheCaveat(t *testing.T) {
	var blocks []int
	for i := range 42 {
		blocks = append(blocks, 100+2*i)
	}
	r := lab.Result{Repair: &lab.Repair{Method: lab.Skip, Blocks: blocks, Before: sp80022.Marginal}}
	for most, want := range map[int]string{1: "42 blocks repaired", 2: "42 blocks repaired",
		8: "Repair (skip): 42 blocks"} {
		lines := repairLines(r, 80, most)
		text := strings.Join(strings.Fields(ansi.Strip(strings.Join(lines, " "))), " ")
		if len(lines) > most || !strings.Contains(text, want) ||
			!strings.Contains(text, "no evidence of better randomness") {
			t.Errorf("in %d lines: %q", most, text)
		}
	}
}

func TestHelpListsEveryKey(t *testing.T) {
	r := newTestApp(t, quickProfile())
	r.startTour()
	help := ansi.Strip(strings.Join((&actionList{app: r.app, search: newField("")}).view(400, 200), "\n"))
	for _, s := range r.screens {
		taken := map[string]bool{}
		for _, b := range slices.Concat(s.keys(), r.tour.keys(), r.keys()) {
			if b.help == "" || !strings.Contains(help, b.help) {
				t.Errorf("%s: %s is not in the help", s.title(), b.keys)
			}
			for key := range strings.FieldsSeq(b.keys) {
				if taken[key] {
					t.Errorf("%s: %s is bound twice", s.title(), key)
				}
				taken[key] = true
			}
		}
	}
}

func TestMouse(t *testing.T) {
	r := newTestApp(t, quickProfile())
	header, _, _ := strings.Cut(r.shows("ADC codes"), "\n")
	wheel := tea.MouseMsg{Button: tea.MouseButtonWheelDown}
	r.Update(wheel)
	r.shows("LSBs ▾ 5 ▴")
	r.Update(tea.MouseMsg{Button: tea.MouseButtonLeft, X: strings.Index(header, "Battery")})
	r.Update(wheel)
	r.shows("[3 Battery]", "▸Block Frequency")
}

func TestNeedsASCII(t *testing.T) {
	for environment, want := range map[string]bool{
		"":                                     false,
		"TERM=xterm-256color LANG=en_GB.UTF-8": false,
		"TERM=vte-256color LANG=C.utf8":        false,
		"LANG=de_DE.UTF-8@euro":                false,
		"LANG=en_IN":                           false,
		"LC_ALL=C.UTF-8 LANG=C":                false,
		"TERM=linux LANG=en_GB.UTF-8":          true,
		"TERM=vt100-am":                        true,
		"LC_ALL=C LANG=en_GB.UTF-8":            true,
		"LC_CTYPE=de_DE.ISO-8859-1":            true,
	} {
		getenv := func(name string) string {
			_, rest, _ := strings.Cut(environment, name+"=")
			value, _, _ := strings.Cut(rest, " ")
			return value
		}
		if got := needsASCII(getenv); got != want {
			t.Errorf("%q: got %v", environment, got)
		}
	}
}

func TestCharts(t *testing.T) {
	for _, c := range []struct{ got, want []string }{
		{bars(plain, []float64{0, 0.001, 1, 3, 4}, 4, 2), []string{"   ▄█", " ▁▄██"}},
		{trace(plain, []int32{0, 0, 3, 3}, 0, 3, 3, 1), []string{"⣀⡞⠉"}},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func TestWrapKeepsFlagsWhole(t *testing.T) {
	if got := wrap(plain, "accept them with --adc-bits", 24); len(got) != 2 || got[1] != "--adc-bits" {
		t.Errorf("got %q", got)
	}
}

func TestGaugeShowsWhatIsOffItsScale(t *testing.T) {
	for _, c := range []struct {
		proportion, threshold float64
		want                  string
	}{{0.99, 0.97, "··│─●─"}, {1, 0.92, "─────●"}, {0.9, 0.92, "◂─────"}, {0, 0.98, "◂··│──"}} {
		if got := ansi.Strip(gauge(sp80022.RowSummary{Proportion: c.proportion, Threshold: c.threshold},
			6)); got != c.want {
			t.Errorf("%v against %v: got %s, want %s", c.proportion, c.threshold, got, c.want)
		}
	}
}

// The keys leave out o, e and u, which could open a real port, and those that start a long write.
func TestMashedKeysKeepTheFrame(t *testing.T) {
	t.Chdir(t.TempDir())
	p := quickProfile()
	p.Tour, p.Blocks = true, 3
	r, random := newTestApp(t, p), rand.New(rand.NewPCG(1, 1))
	keys := strings.Fields("1 2 3 4 5 6 h t v x s s y y n r i m c f k b p w ? - up down left right end enter enter esc " +
		"esc space " +
		"space backspace")
	for range 500 {
		r.pressKeys(keys[random.IntN(len(keys))])
		r.Update(pollMsg{})
		r.Update(tea.WindowSizeMsg{Width: 1 + random.IntN(170), Height: 1 + random.IntN(55)})
		if lines := strings.Split(r.screen(), "\n"); len(lines) != r.height {
			t.Fatalf("%d lines in a window of %d×%d:\n%s", len(lines), r.width, r.height, r.screen())
		}
	}
}

func TestBlocksThatArriveDuringAQuestionAreAskedAbout(t *testing.T) {
	r := newTestApp(t, quickProfile())
	r.state.Job = bench.JobState{Kind: bench.BatteryJob, Running: true}
	r.confirmDrop("quit", r.quit)
	r.state.Kept.Unsaved = 900
	r.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("y")})
	if r.confirmedQuit {
		t.Error("they were dropped unasked")
	}
	r.shows("Not saved: 900 blocks")
}

func TestCellsAgreesWithTheLibrary(t *testing.T) {
	for _, line := range []string{"", "\x1b[1;38;5;32mmm\x1b[0m ╭─▆⣿", "σ é\u0301 激光 \x1b[1m░\x1b[0m"} {
		if got, want := cells(line), ansi.StringWidth(line); got != want {
			t.Errorf("%q: got %d, want %d", line, got, want)
		}
	}
}
