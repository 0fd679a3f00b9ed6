package connect_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/BurntSushi/toml"

	"rbglab/device/connect"
)

// acmeProfile describes a scope that is not built in.
const acmeProfile = `
timeout = "1m"
[family]
match = "^ACME,"
sample_format = "i16le"
adc_bits = 12
hole = 31232
arm = ["ARM"]
ready = ["DONE? = YES"]
force = ["KICK"]
plain = ["MODE? = PLAIN"]
rate = "RATE?"
data = "DATA? {channel}"
resume = ["GO"]
`

// fakeScope gives the replies to a command in turn, and the last for ever.
type fakeScope struct {
	connections atomic.Int32

	mu      sync.Mutex
	replies map[string][]string
	heard   []string

	onHearing func(command string)
	habits    map[string]habit // by command, behind the links of peers_test.go
}

// cancelAtData returns a context that ends when the scope is next asked for samples.
func (a *fakeScope) cancelAtData(t *testing.T) context.Context {
	a.mu.Lock()
	defer a.mu.Unlock()
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	a.onHearing = func(command string) {
		if command == "DATA? 1" {
			cancel()
		}
	}
	return ctx
}

func block(codes []int32, step float64) string {
	data := pack(codes, "i16le", step)
	return fmt.Sprintf("#7%07d%s\n", len(data), data)
}

// newAcme starts the scope of acmeProfile.
func newAcme(t *testing.T, replies map[string][]string) (*fakeScope, connect.Config) {
	a := &fakeScope{replies: map[string][]string{
		"*IDN?": {"ACME,One,1,1\n"}, "DONE?": {"YES\n"}, "MODE?": {"PLAIN\n"}, "RATE?": {"1e9\n"},
	}}
	maps.Copy(a.replies, replies)
	var c connect.Config
	if meta, err := toml.Decode(acmeProfile, &c); err != nil || len(meta.Undecoded()) > 0 {
		t.Fatal(err, meta.Undecoded())
	}
	c.Address = a.serve(t)
	return a, c
}

func (a *fakeScope) serve(t *testing.T) string {
	return serve(t, func(conn net.Conn) {
		a.connections.Add(1)
		for lines := bufio.NewScanner(conn); lines.Scan(); {
			_, _ = io.WriteString(conn, a.answer(lines.Text()))
		}
	})
}

func (a *fakeScope) answer(command string) (reply string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.heard = append(a.heard, command)
	if a.onHearing != nil {
		a.onHearing(command)
	}
	if command == "KICK" {
		a.replies["DONE?"] = a.replies["KICK then DONE?"]
	}
	list := a.replies[command]
	if len(list) > 1 {
		a.replies[command] = list[1:]
	}
	return strings.Join(list[:min(len(list), 1)], "")
}

func (a *fakeScope) history() string {
	a.mu.Lock()
	defer a.mu.Unlock()
	return strings.Join(a.heard, " ")
}

var (
	first, second = noise(1, 4000, 12, true), noise(2, 4000, 12, true)
	// smooth is what averaging makes: words with no step between them.
	smooth = noise(3, 4000, 16, true)
)

func TestProcessedSamplesAreRefusedUnlessAccepted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for reason, replies := range map[string]map[string][]string{
			"MODE? gives AVERAGE": {"MODE?": {"AVERAGE\n"}, "DATA? 1": {block(smooth, 1)}},
			"no grid":             {"DATA? 1": {block(smooth, 1)}},
		} {
			scope, c := newAcme(t, replies)
			refused(t, c, reason, "--quantize")
			if !strings.HasSuffix(scope.history(), "GO *IDN?") {
				t.Errorf("the scope was left stopped: %s", scope.history())
			}

			c.Quantize = true
			source := open(t, c, connect.Options{})
			want := slices.Clone(smooth)
			for i := range want {
				want[i] >>= 4
			}
			sameRecords(t, mustRead(t, source, len(want)), [][]int32{want})
			info := source.Info()
			if info.ADCBits != 12 || !strings.Contains(strings.Join(info.Notes, ""), "not the ADC's own codes") {
				t.Errorf("info is %+v", info)
			}
		}
	})
}

// TestChangesAreNotMixedIn puts one bad record between two good ones.
func TestChangesAreNotMixedIn(t *testing.T) {
	t.Parallel()
	good := block(first, 16)
	for fault, test := range map[string]struct {
		bad   string
		other map[string][]string
	}{
		"no grid":                      {bad: block(smooth, 1)},
		"changed from 12 to 10 bits":   {bad: block(noise(4, 4000, 10, true), 60.2)},
		"a byte of it was lost":        {bad: good[:100] + good[101:]},
		"has 3 bytes":                  {bad: "#13abc\n"},
		"longer than its header":       {bad: "#12abcd\n"},
		"over the limit":               {bad: "#9999999999"},
		"text came in place":           {bad: "ERROR -113\n"},
		"all holes":                    {bad: block([]int32{31232, 31232}, 1)},
		"repeated record":              {bad: good},
		"sample rate changed":          {other: map[string][]string{"RATE?": {"1e9\n", "2e9\n"}}},
		"MODE? gives PEAK":             {other: map[string][]string{"MODE?": {"PLAIN\n", "PEAK\n", "PLAIN\n"}}},
		`a reply is not text ("\x1b")`: {other: map[string][]string{"DONE?": {"YES\n", "\x1b[2J\n", "YES\n"}}},
	} {
		onFakeClock(t, fault, func(t *testing.T) {
			blocks := slices.DeleteFunc([]string{good, test.bad, block(second, 16)}, func(s string) bool { return s == "" })
			replies := map[string][]string{"DATA? 1": blocks}
			maps.Copy(replies, test.other)
			_, c := newAcme(t, replies)
			source := open(t, c, connect.Options{})
			sameRecords(t, mustRead(t, source, 8000), [][]int32{first, second})
			if status := source.Status(); status.Faults != 1 || !strings.Contains(status.LastFault, fault) {
				t.Errorf("status is %+v", status)
			}
		})
	}
}

func TestAnotherInstrumentIsLeftAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, map[string][]string{
			"*IDN?":   {"ACME,One,1,1\n", "ACME,One,1,1\n", "ACME,One,2,1\n"},
			"DATA? 1": {block(first, 16), "#x", block(second, 16)},
		})
		c.GiveUp = 2 * time.Second
		records, err := readRecords(open(t, c, connect.Options{}), 8000)
		sameRecords(t, records, [][]int32{first})
		wantError(t, err, "another instrument answers (ACME,One,2,1)")
		if n := strings.Count(scope.history(), "ARM"); n != 2 {
			t.Errorf("armed %d times: %s", n, scope.history())
		}
	})
}

func TestRecordRepeatedAcrossAReconnectionIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, c := newAcme(t, map[string][]string{
			"DATA? 1": {block(first, 16), "#x", block(first, 16), block(first, 16), block(second, 16)},
		})
		source := open(t, c, connect.Options{})
		sameRecords(t, mustRead(t, source, 8000), [][]int32{first, second})
		if status := source.Status(); status.Repeated != 2 || status.Reconnects != 1 {
			t.Errorf("status is %+v", status)
		}
	})
}

func TestHolesEndRecordsAndClippingReachesTheRails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var words []int32
		for _, code := range first {
			words = append(words, code*16)
		}
		words = slices.Concat([]int32{31232}, words[:3000], []int32{31232, 31232, 32767, -32768}, words[3000:])
		_, c := newAcme(t, map[string][]string{"DATA? 1": {block(words, 1)}})
		want := [][]int32{first[:3000], slices.Concat([]int32{2047, -2048}, first[3000:])}
		sameRecords(t, mustRead(t, open(t, c, connect.Options{}), 4002), want)
	})
}

func TestLastChunkOfARecordIsMarked(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		wantEnds := func(c connect.Config, ends ...int) {
			t.Helper()
			source := open(t, c, connect.Options{})
			var marked []int
			for count := 0; count < ends[len(ends)-1]; {
				chunk, err := source.Read(t.Context())
				if err != nil {
					t.Fatal(err)
				}
				count += len(chunk.Codes)
				if source.RecordEnded() {
					marked = append(marked, count)
				}
			}
			if !slices.Equal(marked, ends) {
				t.Errorf("records end after %d codes, want %d", marked, ends)
			}
		}
		_, paged := script("rigol-ds1000z").lenient(t, nil)
		wantEnds(paged, 300_000)
		hole := []int32{31232 / 16}
		codes := slices.Concat(first[:3000], hole, first[3000:], hole)
		_, holed := newAcme(t, map[string][]string{"DATA? 1": {block(codes, 16)}})
		wantEnds(holed, 3000, 4000)
	})
}

func TestTriggerIsForced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, c := newAcme(t, map[string][]string{
			"DONE?": {"NO\n"}, "KICK then DONE?": {"YES\n"}, "DATA? 1": {block(first, 16)},
		})
		sameRecords(t, mustRead(t, open(t, c, connect.Options{}), 4000), [][]int32{first})

		_, c = newAcme(t, map[string][]string{"DONE?": {"NO\n"}, "KICK then DONE?": {"NO\n"}})
		c.Timeout = time.Second
		refused(t, c, "no acquisition within 1s (DONE? gives NO)", "trigger")
	})
}

func TestStatusOfTheLastAcquisitionIsNotBelieved(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, map[string][]string{"DONE?": {"YES\n", "NO\n", "YES\n"}, "DATA? 1": {block(first, 16)}})
		c.Family.ArmTime, c.Family.Force = patience, nil
		open(t, c, connect.Options{})
		if !strings.Contains(scope.history(), "ARM DONE? DONE? DONE? MODE?") {
			t.Error(scope.history())
		}
	})
}

func TestCloseResumesAfterACancelledTransfer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, map[string][]string{"DATA? 1": {block(first, 16), block(second, 16)[:100]}})
		source := open(t, c, connect.Options{})
		mustRead(t, source, 4000)
		if _, err := source.Read(scope.cancelAtData(t)); !errors.Is(err, context.Canceled) {
			t.Fatalf("Read ended with %v", err)
		}
		for range 2 {
			if err := source.Close(); err != nil {
				t.Error(err)
			}
		}
		if !strings.HasSuffix(scope.history(), "DATA? 1 GO *IDN?") {
			t.Error(scope.history())
		}
	})
}

func TestLateReplyToACancelledQueryIsSkipped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const identity = "ACME,One,1,1\n"
		scope, c := newAcme(t, map[string][]string{
			"*IDN?":   {identity, block(smooth, 1) + identity, identity},
			"DATA? 1": {block(first, 16), "", block(second, 16)},
		})
		source := open(t, c, connect.Options{})
		mustRead(t, source, 4000)
		if _, err := source.Read(scope.cancelAtData(t)); err == nil {
			t.Fatal("Read outlasted its context")
		}
		sameRecords(t, mustRead(t, source, 4000), [][]int32{second})
		if status := source.Status(); status.Faults != 0 {
			t.Errorf("status is %+v", status)
		}
	})
}

func TestUnknownInstruments(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, map[string][]string{"*IDN?": {"ZENITH,Z1,0,0\n"}})
		refused(t, c, "does not fit family.match")
		c.Family = nil
		refused(t, c, `no family fits "ZENITH,Z1,0,0"`, "--driver")
		if history := scope.history(); history != "*IDN? *IDN?" {
			t.Errorf("a stranger was sent %s", history)
		}
	})
}

func TestEmptyBlockIsAskedForAgainUntilTheTimeout(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, map[string][]string{"DATA? 1": {"#10\n"}})
		c.Timeout = 2 * time.Second
		refused(t, c, "sent no samples for 2s")
		if history := scope.history(); strings.Count(history, "ARM") != 1 || strings.Count(history, "DATA?") < 2 {
			t.Error(history)
		}
	})
}

func TestBlocksNeedNoLineEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		bare := func(codes []int32) string { return strings.TrimSuffix(block(codes, 16), "\n") }
		_, c := newAcme(t, map[string][]string{"DATA? 1": {bare(first), bare(second)}})
		c.Timeout = 4 * time.Second
		sameRecords(t, mustRead(t, open(t, c, connect.Options{}), 8000), [][]int32{first, second})

		// A lost byte looks the same, but for the line end that takes its place.
		whole := block(first, 16)
		_, c = newAcme(t, map[string][]string{"DATA? 1": {whole[:100] + whole[101:]}})
		c.Timeout = 2 * time.Second
		refused(t, c, "a byte of it was lost")
	})
}

type warnFunc func(message string)

func (f warnFunc) Warn(message string) { f(message) }

// TestSocketMayBeSilentAtFirst is a DSO-X 2024A, as scopehal's change 1056 describes it.
func TestSocketMayBeSilentAtFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := script("keysight-infiniivision").lenient(t, nil)
		c.Timeout = 3 * time.Second
		warned := make(chan string, 2)
		var warning string
		scope.mu.Lock()
		scope.onHearing = func(string) {
			if warning == "" {
				warning = <-warned
			}
		}
		scope.mu.Unlock()
		open(t, c, connect.Options{Warner: warnFunc(func(message string) { warned <- message })})
		if scope.history() == "" || !strings.Contains(warning, "waiting up to 12s") {
			t.Errorf("the warning is %q", warning)
		}
	})
}

func TestScopeThatMayBeLeftStoppedIsReported(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, map[string][]string{"*IDN?": {"ACME,One,1,1\n", ""}})
		var warnings []string
		options := connect.Options{Warner: warnFunc(func(message string) { warnings = append(warnings, message) })}
		if _, err := connect.Open(scope.cancelAtData(t), c, options); !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		if len(warnings) != 1 || !strings.Contains(warnings[0], "may be left stopped") {
			t.Errorf("warnings are %q", warnings)
		}

		warnings = nil
		_, c = newAcme(t, map[string][]string{"DATA? 1": {block(first, 16)}})
		open(t, c, options).Close()
		if len(warnings) != 0 {
			t.Errorf("a scope that answers gives the warnings %q", warnings)
		}
	})
}
