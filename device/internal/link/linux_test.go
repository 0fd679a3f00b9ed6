//go:build linux

package link

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

func TestSysfsPorts(t *testing.T) {
	root, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	for path, text := range map[string]string{
		"devices/usb1/idVendor": "1d6b", // the hub, which must not be taken for the device

		"devices/usb1/1-1/idVendor": "0403", "devices/usb1/1-1/idProduct": "6001", "devices/usb1/1-1/serial": "A5",
		"devices/usb1/1-1/product": "FT232R\x1b[2J", "devices/usb1/1-1/1-1.0/bInterfaceNumber": "00",
		"devices/usb1/1-1/1-1.0/ttyUSB0/port_number": "0", "class/tty/ttyUSB0/device": "-> devices/usb1/1-1/1-1.0/ttyUSB0",

		"devices/usb1/1-2/idVendor": "1ab1", "devices/usb1/1-2/idProduct": "04ce", "devices/usb1/1-2/manufacturer": "Rigol",
		"devices/usb1/1-2/1-2.0/bInterfaceNumber": "00", "class/usbmisc/usbtmc0/device": "-> devices/usb1/1-2/1-2.0",

		"devices/uart/uevent": "", "class/tty/ttyS0/device": "-> devices/uart", "class/tty/ttyS0/type": "4",
		"class/tty/ttyS1/device": "-> devices/uart", "class/tty/ttyS1/type": "0", "class/tty/tty1/dev": "4:1",
	} {
		path = filepath.Join(root, path)
		must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		if target, isLink := strings.CutPrefix(text, "-> "); isLink {
			must(t, os.Symlink(filepath.Join(root, target), path))
		} else {
			must(t, os.WriteFile(path, []byte(text+"\n"), 0o600))
		}
	}
	got := sysfsPorts(root)
	slices.SortFunc(got, func(a, b Port) int { return strings.Compare(a.Address, b.Address) })
	if want := []Port{
		{Address: "/dev/ttyS0", Kind: "serial"},
		{Address: "/dev/ttyUSB0", Kind: "serial", VendorID: "0403", ProductID: "6001", Serial: "A5",
			Product: "FT232R?[2J", usbInterface: "00"},
		{Address: "/dev/usbtmc0", Kind: "usbtmc", VendorID: "1ab1", ProductID: "04ce",
			Manufacturer: "Rigol", usbInterface: "00"},
	}; !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

func openPty(t *testing.T) (far *os.File, path string) {
	far, near, err := pty.Open()
	must(t, err)
	t.Cleanup(func() { far.Close(); near.Close() })
	return far, near.Name()
}

func TestDeviceIsFollowedByItsSerialNumber(t *testing.T) {
	_, before := openPty(t)
	device, after := openPty(t)
	d, err := NewDialer(Config{Address: before, DTR: new(true), Timeout: time.Minute})
	must(t, err)
	ours := Port{Address: before, Kind: kindSerial, VendorID: "2341", ProductID: "0043", Serial: "ours"}
	stranger := ours
	d.ports = func() ([]Port, error) { return []Port{ours, stranger}, nil }
	must(t, dial(t, d).Close())

	ours.Address, stranger.Serial = after, "stranger"
	must(t, dial(t, d).Write(t.Context(), "hello\n"))
	heard := make([]byte, 6)
	if _, err := io.ReadFull(device, heard); err != nil || string(heard) != "hello\n" {
		t.Errorf("the device heard %q (%v)", heard, err)
	}
}

func TestWhatCameBeforeRawModeIsDropped(t *testing.T) {
	device, path := openPty(t)
	_, err := device.WriteString("edited\r")
	must(t, err)
	_, err = io.ReadFull(device, make([]byte, len("edited\r\n"))) // the echo shows that it has arrived
	must(t, err)
	conn := dial(t, newDialer(t, path))
	_, err = device.WriteString("raw\r")
	must(t, err)
	got := make([]byte, 4)
	n, _, err := conn.ReadMessage(t.Context(), got, time.Minute)
	if err != nil || string(got[:n]) != "raw\r"[:n] {
		t.Errorf("read %q (%v)", got[:n], err)
	}
}

func TestSerialOperationsEnd(t *testing.T) {
	device, path := openPty(t)
	d := newDialer(t, path)
	conn := dial(t, d)
	d.config.Timeout = 100 * time.Millisecond // only for what must time out
	if _, _, err := conn.ReadMessage(t.Context(), make([]byte, 1), conn.Timeout()); !errors.Is(err, ErrTimeout) {
		t.Errorf("reading a silent port: %v", err)
	}
	if err := conn.Write(t.Context(), strings.Repeat("x", 1<<20)); !errors.Is(err, ErrTimeout) {
		t.Errorf("writing to a deaf port: %v", err)
	}
	d.config.Timeout = time.Minute
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := conn.ReadWithin(ctx, make([]byte, 1), time.Hour); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a cancelled read: %v", err)
	}
	must(t, device.Close())
	_, _, err := conn.ReadMessage(t.Context(), make([]byte, 1), conn.Timeout())
	if err == nil || !strings.Contains(err.Error(), "link dropped") {
		t.Errorf("reading an unplugged port: %v", err)
	}
}

// TestUSBTMCNode opens a plain file in place of the node, which refuses the ioctls as an old kernel does.
func TestUSBTMCNode(t *testing.T) {
	path := filepath.Join(t.TempDir(), "usbtmc0")
	if _, err := openUSBTMC(Port{Address: path}, time.Second); !errors.Is(err, errNoSuchPort) {
		t.Error(err)
	}
	must(t, os.WriteFile(path, nil, 0o600))
	node, err := openUSBTMC(Port{Address: path}, time.Second)
	must(t, err)
	if _, err := openUSBTMC(Port{Address: path}, time.Second); !errors.Is(err, errLocked) {
		t.Errorf("a second opening: %v", err)
	}
	must(t, node.clear(), node.write([]byte("*IDN?\n")), node.close())
	if text, _ := os.ReadFile(path); string(text) != "*IDN?\n" {
		t.Errorf("the node got %q", text)
	}
	if group := owningGroup(path); group != "" {
		t.Errorf("the group %s may use a private file", group)
	}
}
