package link

import (
	"cmp"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"go.bug.st/serial"
)

// The links over the network meet the same peers in package connect, with a scope's driver above them.

// peer says how long one read takes, and what it brings.
type peer struct {
	takes time.Duration
	data  string
	end   bool
}

// peerDevice is a peer behind the kernel's USBTMC driver or a VISA library.
type peerDevice struct {
	fakeDevice
	peer
}

func (d *peerDevice) receive(p []byte) (int, bool, error) {
	time.Sleep(d.takes)
	return copy(p, d.data), d.end, nil
}

// peerPort is a peer behind a serial port.
type peerPort struct {
	serial.Port
	peer
	wait, waited time.Duration
}

func (p *peerPort) SetReadTimeout(wait time.Duration) error {
	p.wait = cmp.Or(wait.Truncate(time.Millisecond), time.Hour) // 0 ms is no timeout to rely on
	return nil
}

func (p *peerPort) Read(b []byte) (int, error) {
	wait := min(p.wait, p.takes-p.waited)
	time.Sleep(wait)
	p.waited += wait
	if p.waited < p.takes {
		return 0, nil
	}
	p.waited = 0
	return copy(b, p.data), nil
}

// TestLocalLinksKeepADeadline reads as a scope's driver does, with what is left of the time for a reply.
func TestLocalLinksKeepADeadline(t *testing.T) {
	const timeout = 2*time.Second + 300*time.Microsecond
	for name, p := range map[string]peer{
		"silent":    {takes: time.Hour}, // as is a library that ignores its own timeout
		"empty":     {takes: time.Millisecond, end: true},
		"trickling": {takes: timeout * 9 / 10, data: "7"},
		"endless":   {takes: 10 * time.Millisecond, data: "77777777"},
	} {
		for _, address := range []string{"/dev/usbtmc0", "/dev/ttyUSB0"} {
			synctest.Test(t, func(t *testing.T) {
				conn := &Conn{dialer: newDialer(t, address), transport: &serialPort{port: &peerPort{peer: p}}}
				if conn.Kind() == USBTMC {
					conn.transport = newRequester(&peerDevice{peer: p}, Port{}, timeout)
				}
				start := time.Now()
				deadline := conn.Now() + timeout
				var err error
				for err == nil && time.Since(start) <= 2*timeout {
					_, _, err = conn.ReadMessage(t.Context(), make([]byte, 8), deadline-conn.Now())
				}
				if took := time.Since(start); !errors.Is(err, ErrTimeout) || took < timeout || took > 2*timeout {
					t.Errorf("%s, %s: %v after %v", address, name, err, took)
				}
				time.Sleep(p.takes) // for the request that was left behind
			})
		}
	}
}

// hungPort is a driver that ignores its timeout, and cannot be closed meanwhile.
type hungPort struct {
	serial.Port
	wakes chan struct{}
}

func (hungPort) SetReadTimeout(time.Duration) error { return nil }

func (p hungPort) Read(b []byte) (int, error) {
	<-p.wakes
	return copy(b, "late"), nil
}

func (p hungPort) Close() error {
	<-p.wakes
	return nil
}

func TestSerialDriverThatHangsIsLeftBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		port := hungPort{wakes: make(chan struct{})}
		defer close(port.wakes)
		conn := &Conn{dialer: newDialer(t, "/dev/ttyUSB0"), transport: &serialPort{port: port}}
		start := time.Now()
		_, _, err := conn.ReadMessage(t.Context(), make([]byte, 8), 2*time.Second)
		if took := time.Since(start); !errors.Is(err, ErrTimeout) || took > 2*time.Second+grace {
			t.Errorf("%v after %v", err, took)
		}

		port.wakes <- struct{}{}
		for _, want := range []string{"lat", "e"} {
			got := make([]byte, 3)
			if n, _, err := conn.ReadMessage(t.Context(), got, time.Second); string(got[:n]) != want {
				t.Errorf("read %q (%v), want %q", got[:n], err, want)
			}
		}

		if n, err := conn.ReadWithin(t.Context(), make([]byte, 8), glance); n != 0 || err != nil {
			t.Errorf("%d more bytes (%v)", n, err)
		}
		start = time.Now()
		wantError(t, conn.Close(), "driver does not answer")
		if took := time.Since(start); took > grace {
			t.Errorf("closing took %v", took)
		}
		_, err = openInTime(t.Context(), time.Second, func() (transport, error) {
			<-port.wakes
			return nil, errNoSuchPort
		})
		wantError(t, err, "driver does not answer")
	})
}

func TestFinishWaitsOutARequestThatCannotBeInterrupted(t *testing.T) {
	for takes, want := range map[time.Duration]time.Duration{
		4 * time.Second: 4 * time.Second, time.Hour: 6 * time.Second,
	} {
		synctest.Test(t, func(t *testing.T) {
			device := &peerDevice{fakeDevice{replies: make(chan string, 1)}, peer{takes: takes}}
			r := newRequester(device, Port{}, time.Hour)
			conn := &Conn{dialer: newDialer(t, "/dev/usbtmc0"), transport: r}
			start := time.Now()
			r.ask()
			must(t, conn.Finish(t.Context()))
			if took := time.Since(start); took != want {
				t.Errorf("a request of %v was waited for for %v", takes, took)
			}
			time.Sleep(takes)
		})
	}
}
