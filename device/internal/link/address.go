// Package link carries bytes to and from an instrument over a serial port,
// USBTMC, raw TCP, LeCroy's VICP, or GPIB behind a Prologix adapter. Every
// operation has a deadline and ends with its context.
package link

import (
	"cmp"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"rbglab/internal/textio"
)

const (
	vicpPort     = "1861"
	prologixPort = "1234"
	// MaxGPIB is the highest primary address on the bus.
	MaxGPIB = 30

	socketPorts = "Rigol 5555, Keysight and Siglent 5025, Tektronix 4000, LeCroy 1861, Red Pitaya 5000"
)

// address is a parsed name. A target that is empty has yet to be looked up:
// by its USB identity or, for a bare GPIB resource, as the one adapter present.
type address struct {
	kind   Kind
	target string // a path or host:port
	usb    Port   // the identity to look for
	gpib   int
}

var (
	scheme   = regexp.MustCompile(`^([A-Za-z]{2,}[A-Za-z0-9+-]*)://(.*?)/?$`)
	resource = regexp.MustCompile(`(?i)^(PRLGX-ASRL|PRLGX-TCPIP|ASRL|TCPIP|VICP|USB|GPIB)(.*?)::(.+)$`)
	// A bracketed IPv6 host keeps its own double colons.
	resourceField = regexp.MustCompile(`\[[^\]]*\]|[^:]+`)
	comPort       = regexp.MustCompile(`(?i)^(\\\\\.\\)?COM\d+$`)
	serialNode    = regexp.MustCompile(`^/dev/(tty.|cu[.a]|pts/|serial/|rfcomm)`)
	usbtmcNode    = regexp.MustCompile(`^/dev/usbtmc`)
)

// IsAddress reports whether name is meant as a port, a network address or a
// VISA resource, well formed or not, rather than as a file.
func IsAddress(name string) bool {
	_, isNode := parseNode(name)
	return isNode || scheme.MatchString(name) || resource.MatchString(name)
}

// Check reports what is wrong with the form of an address, without opening it.
func Check(name string) error {
	_, err := parse(name)
	return err
}

func parse(name string) (address, error) {
	var a address
	var err error
	if m := scheme.FindStringSubmatch(name); m != nil {
		a, err = parseURL(strings.ToLower(m[1]), m[2])
	} else if m := resource.FindStringSubmatch(name); m != nil {
		a, err = parseResource(strings.ToUpper(m[1]), m[2], resourceField.FindAllString(m[3], -1))
	} else if node, ok := parseNode(name); ok {
		a = node
	} else {
		err = fmt.Errorf("not a port or an address: give a serial port, /dev/usbtmcN, tcp://host:port or a VISA resource")
	}
	if err != nil {
		return address{}, fmt.Errorf("%s: %w", textio.Printable(name), err)
	}
	return a, nil
}

// parseNode recognises a device node by its name or that of a link's target,
// so that a port which is unplugged is still not mistaken for a file.
func parseNode(name string) (address, bool) {
	if comPort.MatchString(name) {
		_, err := os.Lstat(name)
		return address{kind: Serial, target: name}, runtime.GOOS == "windows" || err != nil
	}
	if name == "/dev/stdin" || strings.HasPrefix(name, "/dev/fd/") {
		return address{}, false
	}
	resolved, _ := filepath.EvalSymlinks(name)
	dangling, _ := os.Readlink(name)
	for _, path := range []string{name, resolved, dangling} {
		switch {
		case usbtmcNode.MatchString(path):
			return address{kind: USBTMC, target: name}, true
		case serialNode.MatchString(path):
			return address{kind: Serial, target: name}, true
		}
	}
	return address{}, false
}

func parseURL(protocol, rest string) (address, error) {
	host, port, err := net.SplitHostPort(rest)
	if err != nil {
		host, port = rest, ""
	}
	switch protocol {
	case "tcp":
		return network(Socket, host, port)
	case "vicp":
		return network(VICP, host, cmp.Or(port, vicpPort))
	}
	return address{}, fmt.Errorf("unknown protocol: use tcp://host:port or vicp://host")
}

func network(m Kind, host, port string) (address, error) {
	host = strings.Trim(host, "[]")
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 || host == "" {
		return address{}, fmt.Errorf("needs a host and a port: use tcp://host:port (%s)", socketPorts)
	}
	if port == vicpPort {
		m = VICP
	}
	return address{kind: m, target: net.JoinHostPort(host, port)}, nil
}

// parseResource reads a VISA resource string: an interface, a board, and the
// fields that follow them.
func parseResource(kind, board string, fields []string) (address, error) {
	class := ""
	if n := len(fields); n > 0 {
		if last := strings.ToUpper(fields[n-1]); last == "INSTR" || last == "SOCKET" || last == "INTFC" {
			class, fields = last, fields[:n-1]
		}
	}
	fields = append(fields, "", "", "") // a field left out reads as empty
	switch kind {
	case "ASRL":
		return serialResource(board)
	case "PRLGX-ASRL":
		return serialResource(fields[0])
	case "PRLGX-TCPIP":
		return network(Socket, fields[0], cmp.Or(fields[1], prologixPort))
	case "VICP":
		return network(VICP, fields[0], vicpPort)
	case "TCPIP":
		if class != "SOCKET" {
			return address{}, fmt.Errorf("VXI-11 and HiSLIP are not supported: use the raw socket, tcp://%s:PORT (%s)",
				textio.Printable(fields[0]), socketPorts)
		}
		return network(Socket, fields[0], fields[1])
	case "USB":
		vendor, err1 := strconv.ParseUint(fields[0], 0, 16)
		product, err2 := strconv.ParseUint(fields[1], 0, 16)
		if err1 != nil || err2 != nil {
			return address{}, fmt.Errorf("bad USB identity: write it as USB0::0x1AB1::0x04CE::SERIAL::INSTR")
		}
		return address{kind: USBTMC, usb: Port{
			Kind: kindUSBTMC, VendorID: fmt.Sprintf("%04x", vendor), ProductID: fmt.Sprintf("%04x", product), Serial: fields[2],
		}}, nil
	}
	gpib, err := strconv.Atoi(fields[0])
	if err != nil || gpib < 1 || gpib > MaxGPIB || fields[1] != "" {
		return address{}, fmt.Errorf("bad GPIB address: give one primary address from 1 to %d", MaxGPIB)
	}
	return address{kind: Serial, gpib: gpib}, nil
}

// serialResource reads the port of an ASRL resource: a name, or a number from 1.
func serialResource(port string) (address, error) {
	n, err := strconv.Atoi(port)
	switch {
	case port == "" || err == nil && n < 1:
		return address{}, fmt.Errorf("names no serial port: write it as ASRL/dev/ttyUSB0::INSTR or ASRL3::INSTR")
	case err != nil:
		return address{kind: Serial, target: port}, nil
	case runtime.GOOS == "windows":
		return address{kind: Serial, target: "COM" + strconv.Itoa(n)}, nil
	}
	return address{kind: Serial, target: "/dev/ttyS" + strconv.Itoa(n-1)}, nil
}
