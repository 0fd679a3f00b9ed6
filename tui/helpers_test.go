package tui

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"rbglab/device/connect"
	"rbglab/internal/bench"
	"rbglab/internal/lab"
	"rbglab/profiles"
)

// waitLimit is long, since it is only ever used up by a test that fails.
const waitLimit = 2 * time.Minute

// waitFor polls a screen until it shows every text, and returns it.
func waitFor(t *testing.T, screen func() string, texts ...string) string {
	t.Helper()
	return waitUntil(t, screen, fmt.Sprintf("all of %q", texts), func(shown string) bool {
		shown += lineBreak.ReplaceAllString(shown, " ")
		return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(shown, text) })
	})
}

// lineBreak is where a sentence wraps, which depends on the length of any temporary path in it.
var lineBreak = regexp.MustCompile(`[\s│]*\n[\s│]*`)

func waitUntil(t *testing.T, screen func() string, wanted string, reached func(shown string) bool) string {
	t.Helper()
	for deadline := time.Now().Add(waitLimit); ; time.Sleep(40 * time.Millisecond) {
		shown := screen()
		if reached(shown) {
			return shown
		}
		if time.Now().After(deadline) {
			t.Fatalf("the screen never showed %s:\n%s", wanted, shown)
		}
	}
}

// quickProfile is the simulator with short records and few, short blocks.
func quickProfile() profiles.Profile {
	p := profiles.Default()
	p.Source = connect.Config{Address: "sim", Seed: new(uint64(1)), Points: 1 << 14}
	p.Battery.BlockBits, p.Blocks, p.SweepK = 100_000, 10, []int{9, 10, 55}
	return p
}

// A testApp drives the model with no terminal. It assesses no entropy, which is costly, except in assessedUntil.
type testApp struct {
	*app
	t *testing.T
}

func newTestApp(t *testing.T, p profiles.Profile) testApp {
	t.Helper()
	for _, variable := range []string{"HOME", "XDG_CONFIG_HOME", "AppData", "RBGLAB_UNSAVED"} {
		t.Setenv(variable, t.TempDir())
	}
	b := bench.New(t.Context(), p, connect.Options{}, 1)
	t.Cleanup(b.Close)
	discard := func(string, bool, lab.Result) error { return nil }
	return testApp{newApp(b, Options{SaveBattery: discard}, bench.Never), t}
}

var namedKeys = map[string]tea.KeyType{
	"up": tea.KeyUp, "down": tea.KeyDown, "left": tea.KeyLeft, "right": tea.KeyRight, "shift+right": tea.KeyShiftRight,
	"enter": tea.KeyEnter, "esc": tea.KeyEsc, "tab": tea.KeyTab, "space": tea.KeySpace, "end": tea.KeyEnd,
	"backspace": tea.KeyBackspace,
}

// pressKeys presses named keys and types anything else. It waits for the work that a key puts off.
func (r testApp) pressKeys(keys ...string) {
	for _, key := range keys {
		msg := tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(key)}
		if named, ok := namedKeys[key]; ok {
			msg = tea.KeyMsg{Type: named}
		}
		r.update(msg)
	}
}

// update delivers a message, and then those of all the commands that it leads to.
func (r testApp) update(msg tea.Msg) {
	commands, isBatch := msg.(tea.BatchMsg)
	if !isBatch {
		_, cmd := r.Update(msg)
		commands = tea.BatchMsg{cmd}
	}
	for _, cmd := range commands {
		if cmd != nil {
			r.update(cmd())
		}
	}
}

func (r testApp) screen() string {
	r.refresh()
	return ansi.Strip(r.View())
}

func (r testApp) shows(texts ...string) string {
	r.t.Helper()
	return waitFor(r.t, r.screen, texts...)
}

// assessedUntil assesses the entropy until the screen shows every text.
func (r testApp) assessedUntil(texts ...string) {
	r.t.Helper()
	r.fastest = bench.Often
	r.shows(texts...)
	r.fastest = bench.Never
	r.refresh()
}

// finish waits for the job.
func (r testApp) finish() {
	r.t.Helper()
	waitFor(r.t, func() string {
		r.refresh()
		if r.state.Job.Running {
			return "running"
		}
		return "finished"
	}, "finished")
}
