package connect_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rbglab/device/connect"
)

// These tests are about what first contact and parting do to an instrument.

// interruptAfter is Ctrl-C, which unlike a deadline cannot be seen coming.
func interruptAfter(t *testing.T, d time.Duration) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(d, cancel)
	return ctx
}

func TestWithoutAnAbortChannelTheLinkIsDestroyedAndTheScopeRuns(t *testing.T) {
	for name, test := range map[string]struct {
		habit       habit
		cancelAfter time.Duration
	}{
		"cancelled in a silence":      {silently, time.Second},
		"cancelled in a slow reading": {atRate(100, time.Second), time.Second},
		"unanswered":                  {silently, time.Hour},
	} {
		onFakeClock(t, name, func(t *testing.T) {
			scope, c := newAcme(t, map[string][]string{"DATA? 1": {block(first, 16)}})
			scope.habits = map[string]habit{"DATA? 1": test.habit}
			server := scope.overVXI11(t, &c)
			server.lateness = 50 * time.Millisecond
			c.Timeout = 5 * time.Second
			ctx := interruptAfter(t, test.cancelAfter)
			var warnings string
			start := time.Now()
			_, err := connect.Open(ctx, c, connect.Options{Warner: warnFunc(func(text string) { warnings += text })})
			if took := time.Since(start); err == nil || took > c.Timeout+time.Second {
				t.Errorf("Open ended with %v after %v", err, took)
			}
			if !strings.HasSuffix(scope.history(), "GO *IDN?") || server.links.Load() != 0 {
				t.Errorf("%d links are left after %s", server.links.Load(), scope.history())
			}
			if strings.Contains(warnings, "stopped") || strings.Contains(warnings, "waiting") != (ctx.Err() != nil) {
				t.Errorf("the warnings are %q", warnings)
			}
		})
	}
}

func TestNoLinkIsLeftWheneverTheUserInterrupts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, map[string][]string{"DATA? 1": {block(first, 16)}})
		slowly := atRate(8000, 300*time.Millisecond)
		scope.habits = map[string]habit{"*IDN?": slowly, "DONE?": slowly, "DATA? 1": slowly}
		server := scope.overVXI11(t, &c)
		server.linking = 400 * time.Millisecond
		for moment := 10 * time.Millisecond; moment < 1600*time.Millisecond; moment += 130 * time.Millisecond {
			_, err := connect.Open(interruptAfter(t, moment), c, connect.Options{})
			history := scope.history()
			stopped := strings.LastIndex(history, "ARM") > strings.LastIndex(history, "GO")
			if !errors.Is(err, context.Canceled) || stopped || server.links.Load() != 0 {
				t.Fatalf("after %v (%v), %d links are left by %s", moment, err, server.links.Load(), history)
			}
		}
	})
}

func TestReadingGoesOnBehindAReadThatCannotBeAborted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, map[string][]string{"DATA? 1": {block(first, 16), "", block(second, 16)}})
		server := scope.overVXI11(t, &c)
		server.lateness = 500 * time.Millisecond
		c.Timeout = 5 * time.Second
		source := open(t, c, connect.Options{})
		mustRead(t, source, len(first))
		if _, err := source.Read(interruptAfter(t, 100*time.Millisecond)); err == nil {
			t.Fatal("Read outlasted its context")
		}
		sameRecords(t, mustRead(t, source, len(second)), [][]int32{second})
		if status := source.Status(); status.Faults != 0 || server.links.Load() != 1 {
			t.Errorf("%d links, with the status %+v", server.links.Load(), status)
		}
	})
}

var linksWithAClear = []string{"prologix", "hislip", "vxi11"}

func TestIdentityIsAskedBeforeAnyClear(t *testing.T) {
	for _, link := range linksWithAClear {
		onFakeClock(t, link, func(t *testing.T) {
			scope, c := newAcme(t, map[string][]string{
				"*IDN?": {"ZENITH,Z1,0,0\n", "ACME,One,1,1\n"}, "DATA? 1": {block(first, 16)},
			})
			scope.over(t, link, &c)
			refused(t, c, "ZENITH")
			open(t, c, connect.Options{})
			if !strings.HasPrefix(scope.history(), "*IDN? *IDN? (clear) ARM") {
				t.Error(scope.history())
			}
		})
	}
}

func TestDS4000IsNeverCleared(t *testing.T) {
	const identity = "RIGOL TECHNOLOGIES,DS4024,DS4A0000000,00.02.03\n"
	for _, link := range linksWithAClear {
		onFakeClock(t, link, func(t *testing.T) {
			s := script("rigol-ds2000")
			// It begins with the rest of an earlier program's block, and later twice says nothing.
			scope, c := s.lenient(t, map[string][]string{
				"*IDN?":      {"\x80\x81\x82\n", identity, identity, "", identity},
				":ACQ:SRAT?": {"2e9\n", "", "2e9\n"},
			})
			scope.over(t, link, &c)
			c.Timeout = time.Second
			source := open(t, c, connect.Options{})
			mustRead(t, source, s.points+1)
			source.Close()
			if history := scope.history(); strings.Contains(history, deviceClear) || source.Status().Reconnects != 1 {
				t.Errorf("the status is %+v after %s", source.Status(), history)
			}
		})
	}
}

func TestSilentScopeIsClearedOnlyIfItsFamilyIsKnownToBearIt(t *testing.T) {
	for _, link := range linksWithAClear {
		onFakeClock(t, link, func(t *testing.T) {
			s := script("rigol-mso5000")
			scope, c := s.lenient(t, nil)
			identity := scope.replies["*IDN?"]
			delete(scope.replies, "*IDN?")
			scope.onHearing = func(command string) {
				if command == deviceClear {
					scope.replies["*IDN?"] = identity
				}
			}
			scope.over(t, link, &c)
			c.Timeout = time.Second
			refused(t, c, "*IDN?", "name its family with --driver")
			for _, c.Driver = range []string{"rigol", "rigol-ds2000"} {
				refused(t, c, "*IDN?")
			}
			if strings.Contains(scope.history(), deviceClear) {
				t.Error(scope.history())
			}
			c.Driver = s.script
			s.checkCodes(t, open(t, c, connect.Options{}))
		})
	}
}

func TestScopeThatGetsStuckLaterIsCleared(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, map[string][]string{"DATA? 1": {block(first, 16), "", block(second, 16)}})
		scope.over(t, "hislip", &c)
		c.Timeout = time.Second
		source := open(t, c, connect.Options{})
		mustRead(t, source, len(first))
		identity := scope.replies["*IDN?"]
		delete(scope.replies, "*IDN?")
		scope.onHearing = func(command string) {
			if command == deviceClear && strings.HasSuffix(strings.Join(scope.heard, " "), "*IDN? *IDN? (clear)") {
				scope.replies["*IDN?"] = identity
			}
		}
		sameRecords(t, mustRead(t, source, len(second)), [][]int32{second})
	})
}

func TestProbedLinkWithoutAnIdentityYieldsToTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, map[string][]string{"DATA? 1": {block(first, 16)}})
		mute := new(fakeScope)
		server := &vxi11Peer{scope: mute}
		shell := &fakeScope{replies: map[string][]string{"*IDN?": {"command not found\n"}}}
		offered := ports{"4880": mute.hislipPeer, "111": server.serve, "5025": shell.socketPeer}
		c.Address = newHost(t, offered)
		c.Timeout = time.Second
		failure := failedContact(t, c)
		wantError(t, failure, "::hislip0::", "nothing came for 1s", "no other link")
		if failure.Step != connect.StepIdentity {
			t.Errorf("the failure is %#v", failure)
		}

		offered["5555"] = scope.socketPeer
		profile, err := connect.StarterProfile(t.Context(), c, connect.Options{})
		if !strings.Contains(profile, c.Address+":5555") {
			t.Errorf("the profile is %q (%v)", profile, err)
		}
		source := open(t, c, connect.Options{})
		sameRecords(t, mustRead(t, source, len(first)), [][]int32{first})
		if notes := strings.Join(source.Info().Notes, ""); !strings.Contains(notes, c.Address+":5555") {
			t.Errorf("the notes are %q", notes)
		}
		if strings.Contains(mute.history(), deviceClear) || server.links.Load() != 0 {
			t.Errorf("%d links are left after %s", server.links.Load(), mute.history())
		}
	})
}
