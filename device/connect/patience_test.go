package connect_test

import (
	"bytes"
	"context"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rbglab/device/connect"
)

func silently(string, say) {}

func emptily(_ string, say say) {
	for say(20*time.Millisecond, piece{end: true}) {
	}
}

// atRate sends a reply in pieces of that many bytes, one in each interval.
func atRate(size int, interval time.Duration) habit {
	return func(reply string, say say) {
		for len(reply) > size && say(interval, piece{data: reply[:size]}) {
			reply = reply[size:]
		}
		say(interval, piece{reply, true})
	}
}

// after sends that many bytes at once, before it falls into a habit.
func after(n int, then habit) habit {
	return func(reply string, say say) {
		say(0, piece{data: reply[:n]})
		then(reply[n:], say)
	}
}

// endlessly follows the opening with filling, at 500 bytes a second.
func endlessly(opening string) habit {
	return func(_ string, say say) {
		for more := say(0, piece{data: opening}); more; {
			more = say(100*time.Millisecond, piece{data: strings.Repeat("7", 50)})
		}
	}
}

// faultTimer reads a trace, for the time from the first sending of a command to the first fault.
type faultTimer struct {
	command      string
	sent, failed time.Time
}

func (f *faultTimer) Write(line []byte) (int, error) {
	if f.sent.IsZero() && bytes.Contains(line, []byte(" > "+f.command)) {
		f.sent = time.Now()
	}
	if f.failed.IsZero() && bytes.Contains(line, []byte(" ! ")) {
		f.failed = time.Now()
	}
	return len(line), nil
}

// openWithin fails the test if Open, with its parting from the device, takes longer.
func openWithin(t *testing.T, limit time.Duration, c connect.Config, o connect.Options) error {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	defer cancel()
	source, err := connect.Open(ctx, c, o)
	if ctx.Err() != nil {
		t.Errorf("Open took more than %v", limit)
	}
	if err == nil {
		source.Close()
	}
	return err
}

func TestNoReplyOutlastsTheTimeout(t *testing.T) {
	const timeout = 2 * time.Second
	trickling := atRate(1, timeout*9/10)
	for name, test := range map[string]struct {
		query string
		habit habit
	}{
		"silent text":     {"RATE?", silently},
		"empty text":      {"RATE?", emptily},
		"trickling text":  {"RATE?", trickling},
		"endless text":    {"RATE?", endlessly("")},
		"silent block":    {"DATA? 1", silently},
		"empty block":     {"DATA? 1", emptily},
		"trickling block": {"DATA? 1", after(9, trickling)},
		"cut block":       {"DATA? 1", after(99, emptily)},
	} {
		for _, link := range networkLinks {
			onFakeClock(t, name+"/"+link, func(t *testing.T) {
				scope, c := newAcme(t, map[string][]string{"DATA? 1": {block(first, 16)}})
				scope.habits = map[string]habit{test.query: test.habit}
				scope.over(t, link, &c)
				c.Timeout = timeout
				timer := &faultTimer{command: test.query}
				wantError(t, openWithin(t, 5*timeout, c, connect.Options{Trace: timer}), "timeout", test.query)
				// A block gets the timeout for its header, which a gateway holds back, and then for its samples.
				if took := timer.failed.Sub(timer.sent); took < timeout || took > timeout*21/10 {
					t.Errorf("the reply was given %v", took)
				}
			})
		}
	}
}

func TestSkippingToTheIdentityEnds(t *testing.T) {
	for _, link := range networkLinks {
		onFakeClock(t, link, func(t *testing.T) {
			scope, c := newAcme(t, nil)
			c.Family.Setup = []string{"OPTION ON if known"}
			scope.habits = map[string]habit{}
			scope.onHearing = func(command string) {
				if command == "OPTION ON" {
					scope.habits["*IDN?"] = endlessly("")
				}
			}
			scope.over(t, link, &c)
			c.Timeout = time.Second
			wantError(t, openWithin(t, 10*time.Second, c, connect.Options{}), "timeout", "*IDN?")
		})
	}
}

func TestEmptyRepliesToAnUnknownQueryAreSilence(t *testing.T) {
	for _, link := range networkLinks {
		onFakeClock(t, link, func(t *testing.T) {
			scope, c := newAcme(t, map[string][]string{"DATA? 1": {block(first, 16)}})
			c.Family.Plain = []string{"OPTION? = 0 if known"}
			scope.habits = map[string]habit{"OPTION?": func(_ string, say say) {
				for say(time.Millisecond, piece{end: true}) {
				}
			}}
			scope.over(t, link, &c)
			c.Timeout = 2 * time.Second
			if err := openWithin(t, c.Timeout, c, connect.Options{}); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestNoBlockOutlastsGiveUp(t *testing.T) {
	for _, link := range networkLinks {
		onFakeClock(t, link, func(t *testing.T) {
			scope, c := newAcme(t, map[string][]string{"DATA? 1": {block(first, 16)}})
			scope.habits = map[string]habit{}
			scope.over(t, link, &c)
			c.Timeout = 2 * time.Second
			c.GiveUp = 5 * time.Second
			source := open(t, c, connect.Options{})
			mustRead(t, source, len(first))

			scope.habits["DATA? 1"] = endlessly("#9200000000")
			limit := c.GiveUp + 3*time.Second // with the parting
			ctx, cancel := context.WithTimeout(t.Context(), limit)
			defer cancel()
			_, err := source.Read(ctx)
			wantError(t, err, "gave up after 5s", "DATA? 1", "raise --give-up")
			source.Close()
			wantError(t, openWithin(t, limit, c, connect.Options{}), "no samples within 5s", "DATA? 1")
		})
	}
}

func TestEndlessBlockIsGivenUpByDefault(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, nil)
		scope.habits = map[string]habit{"DATA? 1": func(_ string, say say) {
			for more := say(0, piece{data: "#9200000000"}); more; {
				more = say(20*time.Second, piece{data: strings.Repeat("7", 4000)})
			}
		}}
		scope.over(t, "socket", &c)
		wantError(t, openWithin(t, 63*time.Minute, c, connect.Options{}), "no samples within 1h", "raise --give-up")
	})
}

func TestGivingUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := newAcme(t, map[string][]string{"DATA? 1": {block(first, 16)}})
		offered := ports{}
		var link net.Conn
		offered["5025"] = func(conn net.Conn) {
			link = conn
			scope.socketPeer(conn)
		}
		c.Address = newHost(t, offered) + ":5025"
		c.GiveUp = 2 * time.Second
		source := open(t, c, connect.Options{})
		delete(offered, "5025")
		link.Close()
		records, err := readRecords(source, 2*len(first))
		sameRecords(t, records, [][]int32{first})
		wantError(t, err, c.Address, "gave up after 2s without samples", "link dropped", "connection refused")
		if status := source.Status(); status.State != connect.Reconnecting || status.Faults != 1 {
			t.Errorf("status is %+v", status)
		}
	})
}

func TestScopeTakenForAStreamIsSilent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		address := new(fakeScope).serve(t)
		refused(t, connect.Config{Address: address, Driver: "stream"}, address, "timeout", "start command")
	})
}

func TestStreamThatNeverGivesASampleIsGivenUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		address := serve(t, func(conn net.Conn) {
			for err := error(nil); err == nil; time.Sleep(4 * time.Second) {
				_, err = io.WriteString(conn, "x")
			}
		})
		c := connect.Config{Address: address, SampleFormat: "text"}
		wantError(t, openWithin(t, time.Minute, c, connect.Options{}), "no samples within 30s", "--give-up")
	})
}

// TestSteadyBlockMayTakeItsTime is a link of 2400 baud, on which a block outlasts the default patience.
func TestSteadyBlockMayTakeItsTime(t *testing.T) {
	for _, link := range networkLinks {
		onFakeClock(t, link, func(t *testing.T) {
			scope, c := newAcme(t, map[string][]string{"DATA? 1": {block(first, 16)}})
			scope.habits = map[string]habit{"DATA? 1": atRate(120, 500*time.Millisecond)}
			scope.over(t, link, &c)
			c.Timeout = 5 * time.Second
			sameRecords(t, mustRead(t, open(t, c, connect.Options{}), len(first)), [][]int32{first})
		})
	}
}

func TestGatewayThatAnswersJustAfterItsTimeoutIsNotSilent(t *testing.T) {
	for name, test := range map[string]struct{ lateness, stall time.Duration }{
		"a little late": {lateness: 50 * time.Millisecond},
		"very late":     {lateness: 900 * time.Millisecond},
		// As when the data wait for the acknowledgement of the packet before.
		"in two packets": {lateness: 50 * time.Millisecond, stall: 200 * time.Millisecond},
	} {
		onFakeClock(t, name, func(t *testing.T) {
			scope, c := newAcme(t, map[string][]string{"DATA? 1": {block(first, 16)}})
			scope.habits = map[string]habit{"DATA? 1": atRate(600, 900*time.Millisecond)}
			server := scope.overVXI11(t, &c)
			server.lateness = test.lateness
			server.stall = test.stall
			c.Timeout = 5 * time.Second
			source := open(t, c, connect.Options{})
			sameRecords(t, mustRead(t, source, len(first)), [][]int32{first})
		})
	}
}

func TestPageThatTricklesInPiecesEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		scope, c := script("rigol-ds2000").lenient(t, map[string][]string{":WAV:DATA?": {"#11x\n"}})
		scope.habits = map[string]habit{":WAV:DATA?": atRate(10, time.Second)}
		scope.over(t, "socket", &c)
		c.Timeout = 2 * time.Second
		wantError(t, openWithin(t, 2*c.Timeout, c, connect.Options{}), "less than 100 bytes a second")
	})
}
