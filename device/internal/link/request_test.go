package link

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// fakeDevice behaves as the kernel's driver is documented to: each read is one
// request, which gets one reply or times out.
type fakeDevice struct {
	replies chan string
	clears  int
}

func (d *fakeDevice) receive(p []byte) (int, bool, error) {
	reply := <-d.replies
	if reply == "timeout" {
		return 0, false, errSilent(time.Second)
	}
	return copy(p, reply), reply != "", nil
}

func (d *fakeDevice) interrupt()         { d.replies <- "late\n" }
func (d *fakeDevice) write([]byte) error { return nil }

func (d *fakeDevice) close() error {
	close(d.replies)
	return nil
}

func (d *fakeDevice) clear() error {
	d.clears++
	return nil
}

func openFakeDevice(t *testing.T, usb Port) (*Conn, *fakeDevice) {
	device := &fakeDevice{replies: make(chan string, 4)}
	conn := &Conn{dialer: newDialer(t, "/dev/usbtmc0"), transport: newRequester(device, usb, time.Minute)}
	t.Cleanup(func() { conn.Close() })
	return conn, device
}

func TestAPageIsFetchedInOneRequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn, device := openFakeDevice(t, Port{})
		page := "#6" + strings.Repeat("x", 500_000)
		device.replies <- ""
		device.replies <- page
		wantReply(t, conn, "DATA?\n", page)

		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		defer cancel()
		if _, err := readAll(ctx, conn); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("a cancelled read: %v", err)
		}
		if err := conn.Clear(t.Context()); err != nil || device.clears != 1 {
			t.Fatalf("%d clears: %v", device.clears, err)
		}
		device.replies <- "fresh\n"
		wantReply(t, conn, "*IDN?\n", "fresh\n")
	})
}

func TestOnlyTheSystemTimesARequestOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn, device := openFakeDevice(t, Port{})
		time.AfterFunc(3*glance, func() { device.replies <- "slow" })
		if n, _, err := conn.ReadMessage(t.Context(), make([]byte, 8), time.Millisecond); n != 4 {
			t.Errorf("a slow transfer: %v", err)
		}
		for _, silence := range []string{"timeout", ""} {
			device.replies <- silence
			_, _, err := conn.ReadMessage(t.Context(), make([]byte, 8), time.Millisecond)
			if !errors.Is(err, ErrTimeout) {
				t.Errorf("after %q: %v", silence, err)
			}
		}
	})
}

func TestRigolsOnUSB(t *testing.T) {
	const cut = "RIGOL TECHNOLOGIES,DS1074Z,DS1Z0000000000,00.04.04.S"
	for product, isDS1000Z := range map[string]bool{
		"04ce": true, "0517": true, "04b0": false, "04b1": false, "044c": false,
	} {
		conn, device := openFakeDevice(t, Port{VendorID: "1ab1", ProductID: product})
		must(t, conn.Clear(t.Context()))
		if (device.clears == 1) != (product == "044c") {
			t.Errorf("%s got %d clears", product, device.clears)
		}
		device.replies <- cut[:51] + "\n"
		if n, end, err := conn.ReadMessage(t.Context(), make([]byte, 64), time.Minute); n != 52 || end {
			t.Errorf("%s: a whole reply gives %d bytes, end %v (%v)", product, n, end, err)
		}
		device.replies <- cut
		_, _, err := conn.ReadMessage(t.Context(), make([]byte, 64), time.Minute)
		if errors.Is(err, ErrCutReply) != isDS1000Z || isDS1000Z && !strings.Contains(err.Error(), "use LAN") {
			t.Errorf("%s: %v", product, err)
		}
	}
}
