package tui

import (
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

// patience is long, since it is only ever used up by a test that fails.
const patience = 2 * time.Minute

// waitFor polls a screen until it shows every text, and returns it.
func waitFor(t *testing.T, screen func() string, texts ...string) string {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(40 * time.Millisecond) {
		shown, missing := screen(), ""
		for _, text := range texts {
			if !strings.Contains(shown, text) {
				missing = text
			}
		}
		if missing == "" {
			return shown
		}
		if time.Now().After(deadline) {
			t.Fatalf("the screen never showed %q:\n%s", missing, shown)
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

// A rig drives the model with no terminal.
type rig struct {
	*app
	t *testing.T
}

func newRig(t *testing.T, p profiles.Profile) rig {
	t.Helper()
	for _, variable := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
		t.Setenv(variable, t.TempDir())
	}
	bench := bench.New(t.Context(), p, connect.Options{}, 1)
	t.Cleanup(bench.Close)
	discard := func(string, bool, lab.Result) error { return nil }
	return rig{newApp(bench, Options{SaveBattery: discard}), t}
}

var namedKeys = map[string]tea.KeyType{
	"up": tea.KeyUp, "down": tea.KeyDown, "left": tea.KeyLeft, "right": tea.KeyRight, "shift+right": tea.KeyShiftRight,
	"enter": tea.KeyEnter, "esc": tea.KeyEsc, "tab": tea.KeyTab, "space": tea.KeySpace, "end": tea.KeyEnd, "backspace": tea.KeyBackspace,
}

// hit presses named keys and types anything else. It waits for the work that a key puts off.
func (r rig) hit(keys ...string) {
	for _, key := range keys {
		msg := tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(key)}
		if named, ok := namedKeys[key]; ok {
			msg = tea.KeyMsg{Type: named}
		}
		if _, cmd := r.Update(msg); cmd != nil {
			r.Update(cmd())
		}
	}
}

func (r rig) screen() string {
	r.refresh()
	return ansi.Strip(r.View())
}

func (r rig) shows(texts ...string) string {
	r.t.Helper()
	return waitFor(r.t, r.screen, texts...)
}

// finish waits for the job.
func (r rig) finish() {
	r.t.Helper()
	waitFor(r.t, func() string {
		if r.refresh(); r.now.Job.Running {
			return "running"
		}
		return "finished"
	}, "finished")
}
