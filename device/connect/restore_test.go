package connect_test

import (
	"context"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"rbglab/device/connect"
)

// triggerHeaders has the commands that set the trigger mode, for a script of each dialect in which we change it.
var triggerHeaders = map[string][]string{
	"rigol-mso5000":     {":TRIG:SWE"},
	"rigol-ds2000":      {":TRIG:SWE"},
	"lecroy":            {"TRMD", "TRIG_MODE"},
	"siglent-sds1000":   {"TRMD", "TRIG_MODE"},
	"siglent-sds2000":   {":TRIG:MODE"},
	"rohde-schwarz-rtb": {"TRIG:A:MODE"},
}

// triggeredScope remembers its trigger mode. Its first trigger comes so late that it is forced.
type triggeredScope struct {
	*fakeScope
	config connect.Config
	mode   string
	heed   func() // is called at each command
}

func newTriggeredScope(t *testing.T, name, mode string) *triggeredScope {
	s := &triggeredScope{mode: mode, heed: func() {}}
	s.fakeScope, s.config = script(name).lenient(t, nil)
	ready, _, _ := strings.Cut(script(name).family(t).Ready[0], " ")
	replies := s.replies[ready]
	busy := len(replies) - 2
	s.replies[ready] = slices.Insert(replies, busy, slices.Repeat(replies[busy:busy+1], 12)...)
	s.onHearing = func(command string) {
		s.heed()
		header, argument, _ := strings.Cut(command, " ")
		switch {
		case command == ":SING":
			s.mode = "SING"
		case slices.Contains(triggerHeaders[name], header):
			s.mode = argument
		case slices.Contains(triggerHeaders[name], strings.TrimSuffix(header, "?")):
			s.replies[command] = []string{s.mode + "\n"}
		}
	}
	return s
}

func (s *triggeredScope) wantMode(t *testing.T, want string) {
	t.Helper()
	if history := s.history(); s.mode != want {
		t.Errorf("the mode is %s, want %s, after %s", s.mode, want, history)
	}
}

func TestTriggerModeIsPutBack(t *testing.T) {
	for name := range triggerHeaders {
		onFakeClock(t, name, func(t *testing.T) {
			family := script(name).family(t)
			for found, want := range map[string]string{"NORM": "NORM", "AUTO": "AUTO", "SINGLE": "AUTO"} {
				scope := newTriggeredScope(t, name, found)
				open(t, scope.config, connect.Options{}).Close()
				scope.wantMode(t, want)
				if !strings.Contains(scope.history(), family.Force[0]) {
					t.Errorf("no trigger was forced in %s", scope.history())
				}
			}

			scope := newTriggeredScope(t, name, "NORM")
			scope.replies[strings.ReplaceAll(family.Data, "{channel}", "2")] = []string{"#x\n"}
			refused(t, scope.config, "garbage")
			scope.wantMode(t, "NORM")
		})
	}
}

func TestTriggerModeIsPutBackWheneverTheUserInterrupts(t *testing.T) {
	for _, name := range []string{"rohde-schwarz-rtb", "siglent-sds1000"} {
		onFakeClock(t, name, func(t *testing.T) {
			for commands, opened := 1, false; !opened; commands++ {
				scope := newTriggeredScope(t, name, "NORM")
				ctx, cancel := context.WithCancel(t.Context())
				scope.heed = func() {
					if len(scope.heard) == commands {
						cancel()
					}
				}
				source, err := connect.Open(ctx, scope.config, connect.Options{})
				cancel()
				if opened = err == nil; opened {
					source.Close()
				}
				scope.wantMode(t, "NORM")
			}
		})
	}
}

func TestEveryFamilyThatSetsAutoTriggerPutsTheModeBack(t *testing.T) {
	for _, s := range scripts {
		family := s.family(t)
		setsAuto := strings.Contains(strings.Join(slices.Concat(family.Force, family.Resume), " "), "AUTO")
		if setsAuto != (len(family.Restore) > 0) {
			t.Errorf("%s sets auto trigger: %v, but puts back %q", s.script, setsAuto, family.Restore)
		}
	}
}

func TestSettingsAreReadOnTheFirstConnectionOnly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, map[string][]string{
			"SWEEP?": {":SWEEP Normal\n", "AUTO\n"}, "DATA? 1": {block(first, 16), "#x", block(second, 16)},
		})
		c.Family.Restore = []string{"FILTER{channel}? = ON", "SWEEP? = NORMAL | AUTO"}
		source := open(t, c, connect.Options{})
		mustRead(t, source, len(first)+len(second))
		source.Close()
		if history := scope.history(); !strings.HasSuffix(history, "DATA? 1 GO SWEEP Normal *IDN?") {
			t.Error(history)
		}
		notes := strings.Join(source.Info().Notes, "")
		if !strings.Contains(notes, "FILTER1?, so that setting is not put") {
			t.Errorf("the notes are %q", notes)
		}
	})
}

func TestProfileWithoutRestoreKeepsItsOwnResume(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope := newTriggeredScope(t, "rigol-mso5000", "NORM")
		scope.config.Family = &connect.Family{Base: "rigol-mso5000", Resume: []string{":TRIG:SWE AUTO"}}
		open(t, scope.config, connect.Options{}).Close()
		scope.wantMode(t, "AUTO")
		if strings.Contains(scope.history(), ":TRIG:SWE?") {
			t.Error(scope.history())
		}
	})
}

func TestRestoreTakesOnlySettings(t *testing.T) {
	for _, text := range []string{"MODE?", "MODE NORM", "RATE? <= 5", "*ESR? & 1 = 1", "MODE? CH1 = A", "A;B? = C"} {
		c := connect.Config{Family: &connect.Family{Base: "lecroy", Restore: []string{text}}}
		wantError(t, c.Validate(), "family.restore", "is not a setting")
	}
}
