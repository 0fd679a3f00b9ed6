package link

import (
	"errors"
	"net"
	"os"
	"runtime"
	"strings"
	"testing"
)

var addresses = map[string]address{
	"/dev/ttyACM0":                       {kind: Serial, target: "/dev/ttyACM0"},
	"/dev/cu.usbmodem1101":               {kind: Serial, target: "/dev/cu.usbmodem1101"},
	"/dev/serial/by-id/usb-x":            {kind: Serial, target: "/dev/serial/by-id/usb-x"},
	`\\.\COM12`:                          {kind: Serial, target: `\\.\COM12`},
	"/dev/usbtmc1":                       {kind: USBTMC, target: "/dev/usbtmc1"},
	"tcp://scope.lab:5555/":              {kind: Socket, target: "scope.lab:5555"},
	"TCP://[::1]:5025":                   {kind: Socket, target: "[::1]:5025"},
	"tcp://scope:1861":                   {kind: VICP, target: "scope:1861"},
	"vicp://scope":                       {kind: VICP, target: "scope:1861"},
	"VICP::scope::INSTR":                 {kind: VICP, target: "scope:1861"},
	"TCPIP0::scope::5025::SOCKET":        {kind: Socket, target: "scope:5025"},
	"tcpip::[fe80::1]::5025::socket":     {kind: Socket, target: "[fe80::1]:5025"},
	"ASRL/dev/ttyUSB0::INSTR":            {kind: Serial, target: "/dev/ttyUSB0"},
	"ASRLCOM4::INSTR":                    {kind: Serial, target: "COM4"},
	"ASRL3::INSTR":                       {kind: Serial, target: thirdPort},
	"GPIB0::7::INSTR":                    {kind: Serial, board: "0", gpib: 7},
	"PRLGX-ASRL::/dev/ttyUSB1::INTFC":    {kind: Serial, target: "/dev/ttyUSB1"},
	"PRLGX-TCPIP::adapter::INTFC":        {kind: Socket, target: "adapter:1234"},
	"USB0::0x1AB1::0x04CE::DS1Z1::INSTR": {kind: USBTMC, usb: ds1000z},
	"USB0::6833::1230::DS1Z1::0::INSTR":  {kind: USBTMC, usb: ds1000z},

	"tcp://scope":    {kind: AnyLAN, target: "scope"},
	"tcp://[::1]":    {kind: AnyLAN, target: "::1"},
	"192.0.2.7":      {kind: AnyLAN, target: "192.0.2.7"},
	"fe80::1":        {kind: AnyLAN, target: "fe80::1"},
	"192.0.2.7:5025": {kind: Socket, target: "192.0.2.7:5025"},

	"TCPIP::scope":                     {kind: VXI11, target: "scope:111", device: "inst0", mapped: true},
	"TCPIP0::scope::INSTR":             {kind: VXI11, target: "scope:111", device: "inst0", mapped: true},
	"TCPIP0::scope::inst1::INSTR":      {kind: VXI11, target: "scope:111", device: "inst1", mapped: true},
	"TCPIP0::gate::gpib0,7::INSTR":     {kind: VXI11, target: "gate:111", device: "gpib0,7", mapped: true},
	"TCPIP0::[::1],1861::inst0::INSTR": {kind: VXI11, target: "[::1]:1861", device: "inst0"},
	"TCPIP0::scope::hislip0::INSTR":    {kind: HiSLIP, target: "scope:4880", device: "hislip0"},
	"TCPIP0::scope::HiSLIP1,99::INSTR": {kind: HiSLIP, target: "scope:99", device: "HiSLIP1"},
}

var (
	ds1000z   = Port{Kind: kindUSBTMC, VendorID: "1ab1", ProductID: "04ce", Serial: "DS1Z1"}
	thirdPort = map[bool]string{true: "COM3", false: "/dev/ttyS2"}[runtime.GOOS == "windows"]
)

func TestAFileWinsOverAnIPAddress(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("192.0.2.7", nil, 0o600))
	if IsAddress("192.0.2.7") || !IsAddress("192.0.2.8") {
		t.Error("the file is taken for an address, or the address for a file")
	}
}

func TestAddresses(t *testing.T) {
	for name, want := range addresses {
		if got, err := parse(name); err != nil || got != want || !IsAddress(name) {
			t.Errorf("%s is %+v (%v), want %+v", name, got, err, want)
		}
	}
	for name, want := range map[string]string{
		"tcp://scope:0":              "Rigol 5555",
		"tcp://scope:99999":          "needs a host and a port",
		"http://scope":               "use tcp://",
		"TCPIP0::scope::5025::INSTR": "::port::SOCKET",
		"tcp://":                     "needs a host",
		"USB0::rigol::x::INSTR":      "bad USB identity",
		"GPIB0::31::INSTR":           "from 1 to 30",
		"GPIB0::7::96::INSTR":        "one primary address",
		"ASRL::INSTR":                "names no serial port",
		"trace.csv":                  "not a port",
	} {
		if err := Check(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", name, err, want)
		}
	}
}

func FuzzAddress(f *testing.F) {
	for name := range addresses {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		a, err := parse(name)
		if err != nil && strings.ContainsFunc(err.Error(), func(r rune) bool { return r < ' ' }) {
			t.Errorf("control code in %q", err)
		}
		if err == nil && (!IsAddress(name) || a.target == "" && a.gpib == 0 && a.usb.VendorID == "") {
			t.Errorf("%q is %+v", name, a)
		}
	})
}

func TestLocate(t *testing.T) {
	usb := func(path, serial, product, number string) Port {
		return Port{
			Address: path, Kind: kindSerial, VendorID: "0403", ProductID: "6001",
			Serial: serial, Product: product, usbInterface: number,
		}
	}
	ports := []Port{
		usb("A", "1", "", "00"), usb("B", "2", "", "00"), usb("C", "2", "", "01"),
		usb("D", "3", "Prologix GPIB-USB Controller", "00"),
	}
	for _, test := range []struct {
		address address
		want    string
	}{
		{address{kind: Serial, target: "A"}, "A"},
		{address{kind: Serial, target: "pty"}, "pty"},
		{address{kind: Serial, target: "A", usb: usb("A", "2", "", "01")}, "C"},
		{address{kind: Serial, target: "A", usb: usb("A", "9", "", "00")}, "not plugged in"},
		{address{usb: usb("", "", "", "")}, "more than one"},
		{address{kind: Serial, gpib: 7}, "D"},
	} {
		port, err := test.address.locate(ports)
		if port.Address != test.want && (err == nil || !strings.Contains(err.Error(), test.want)) {
			t.Errorf("%+v is at %q (%v), want %s", test.address, port.Address, err, test.want)
		}
	}
}

func TestPrologixIsFoundOnEverySystem(t *testing.T) {
	others := []Port{
		{Address: "COM3", VendorID: "0403", ProductID: "6001", Serial: "A50285BIA"},
		{Address: "/dev/cu.usbserial-A50285BI"}, {Address: "/dev/tty.usbserial-PXG6VRG6"},
	}
	gpib := address{kind: Serial, gpib: 7}
	for _, adapter := range []Port{
		{Address: "COM4", VendorID: "0403", ProductID: "6001", Serial: "PXG6VRG6A", Product: "USB Serial Port (COM4)"},
		{Address: "/dev/cu.usbserial-PXG6VRG6"},
	} {
		if got, err := gpib.locate(append(others, adapter)); got != adapter {
			t.Errorf("found %q (%v), want %s", got.Address, err, adapter.Address)
		}
	}
	if _, err := gpib.locate(others); err == nil || !strings.Contains(err.Error(), "give the adapter's port") {
		t.Error(err)
	}
}

func TestSystemErrorsLoseTheirFullStop(t *testing.T) {
	const asWindowsWordsIt = "The target refused it."
	refused := &net.OpError{Op: "dial", Err: os.NewSyscallError("connectex", errors.New(asWindowsWordsIt))}
	if got := unreachable(refused, "check it").Error(); got != "The target refused it: check it" {
		t.Error(got)
	}
}

func TestPermissionAdvice(t *testing.T) {
	for want, err := range map[string]error{
		"usermod -aG uucp":         permissionAdvice("linux", "uucp", kindSerial),
		`KERNEL=="usbtmc[0-9]*", `: permissionAdvice("linux", "", kindUSBTMC),
		`SUBSYSTEM=="tty"`:         permissionAdvice("linux", "root", kindSerial),
		"close other programs":     permissionAdvice("windows", "", kindSerial),
	} {
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%q lacks %q", err, want)
		}
	}
}
