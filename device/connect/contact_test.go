package connect_test

import (
	"errors"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/BurntSushi/toml"

	"rbglab/device"
	"rbglab/device/connect"
)

func failedContact(t *testing.T, c connect.Config) *connect.ContactError {
	t.Helper()
	source, err := connect.Open(t.Context(), c, connect.Options{})
	if err == nil {
		source.Close()
	}
	failure, ok := errors.AsType[*connect.ContactError](err)
	if !ok {
		t.Fatalf("Open ended with %v", err)
	}
	return failure
}

func TestFailedContactNamesItsStep(t *testing.T) {
	t.Parallel()
	const undefined, none = `-113,"Undefined header"`, `+0,"No error"`
	for _, test := range []struct {
		step                   connect.Step
		query, reply, exchange string
		remedy                 string
	}{
		{connect.StepSetup, ":CHAN2:DISP?", "0\n", ":CHAN2:DISP? -> 0", "switch it on"},
		{connect.StepArming, ":OPER:COND?", "", ":OPER:COND?", "does not know that command"},
		{connect.StepArming, ":OPER:COND?", "+8\n", ":ACQ:MODE? -> RTIM", "check the trigger"},
		{connect.StepTransfer, ":WAV:DATA?", "1.5,2.5\n", ":WAV:DATA?", "no other program"},
		{connect.StepCodes, ":ACQ:TYPE?", "AVER\n", ":ACQ:TYPE? -> AVER", "plain sampling"},
	} {
		onFakeClock(t, string(test.step), func(t *testing.T) {
			scope, c := script("keysight-infiniivision").lenient(t, map[string][]string{
				test.query: {test.reply}, ":SYST:ERR?": {undefined + "\n", none + "\n"},
			})
			c.Timeout = 3 * time.Second
			failure := failedContact(t, c)
			if failure.Step != test.step || failure.LastExchange != test.exchange || failure.Profile != "" ||
				failure.Family != "keysight-infiniivision" || !strings.Contains(failure.Identity, "DSO-X 2024A") {
				t.Errorf("the failure is %#v", failure)
			}
			want := []string{":SYST:ERR? -> " + undefined, ":SYST:ERR? -> " + none}
			if !slices.Equal(failure.ErrorQueue, want) {
				t.Errorf("the error queue is %q", failure.ErrorQueue)
			}
			advised, ok := errors.AsType[*device.SettingError](failure)
			if !ok || !strings.Contains(advised.Remedy.String(), test.remedy) {
				t.Errorf("%q lacks the remedy %q", failure, test.remedy)
			}
			if !strings.Contains(scope.history(), ":RUN") {
				t.Errorf("the scope was left stopped: %s", scope.history())
			}
		})
	}
}

func TestLinkThatDoesNotOpenIsTheFirstStep(t *testing.T) {
	t.Parallel()
	if failure := failedContact(t, connect.Config{Address: "/dev/ttyNOSUCH9"}); failure.Step != connect.StepLink {
		t.Errorf("the failure is %#v", failure)
	}
}

func TestOldRedPitayaIsToldWhichOSItNeeds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, c := script("redpitaya").lenient(t, map[string][]string{
			"*IDN?": {"REDPITAYA,INSTR2014,0,01-02\r\n"}, "ACQ:TRIG:FILL?": nil,
		})
		c.Timeout = 2 * time.Second
		refused(t, c, "ACQ:TRIG:FILL?", "OS 2.00 or later")
	})
}

func TestAdviceForSilenceFitsTheLink(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for want, c := range map[string]connect.Config{
			"leave out the port": {Address: "tcp://"},
			"TCPIP (VICP)":       {Address: "vicp://"},
			"--gpib is its":      {Address: "tcp://", GPIB: 7},
		} {
			silent := serve(t, func(conn net.Conn) { _, _ = io.Copy(io.Discard, conn) })
			c.Address = strings.Replace(silent, "tcp://", c.Address, 1)
			c.Timeout = 500 * time.Millisecond
			failure := failedContact(t, c)
			wantError(t, failure, "timeout", "*IDN?", want)
			if text := failure.Error(); failure.Step != connect.StepIdentity ||
				strings.Contains(text, "baud") || strings.Contains(text, "stream") {
				t.Errorf("at %s: %s", failure.Step, text)
			}
		}
	})
}

func TestProfileForAnUnknownModelWorks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := script("rigol-mso5000")
		scope, c := s.lenient(t, map[string][]string{"*IDN?": {"RIGOL TECHNOLOGIES,DS7054,DS7A1,00.01\n"}})
		failure := failedContact(t, c)
		wantError(t, failure, "--driver rigol-mso5000")
		profile, err := connect.StarterProfile(t.Context(), c, connect.Options{})
		if err != nil || profile != failure.Profile || failure.Step != connect.StepIdentity || failure.Nearest != s.script {
			t.Fatalf("the failure is %#v (%v)", failure, err)
		}
		if history := scope.history(); history != "*IDN? *IDN?" {
			t.Errorf("a stranger was sent %s", history)
		}
		var file struct {
			Format int
			Source connect.Config
		}
		if meta, err := toml.Decode(profile, &file); err != nil || len(meta.Undecoded()) > 0 || file.Format != 1 {
			t.Fatalf("%v in\n%s", err, profile)
		}
		sameRecords(t, mustRead(t, open(t, file.Source, connect.Options{}), s.points), [][]int32{s.codes()})
	})
}
