// Package link carries bytes to and from an instrument: over a serial port,
// USBTMC, a raw socket, VXI-11, HiSLIP, LeCroy's VICP, a Prologix adapter or a
// vendor's VISA library. Every operation has a deadline and ends with its context.
package link

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

const (
	portMapperPort = "111"
	prologixPort   = "1234"
	vicpPort       = "1861"
	hislipPort     = "4880"
	// MaxGPIB is the highest primary address on the bus.
	MaxGPIB = 30

	socketPorts = "Rigol 5555, Keysight, R&S and Siglent 5025, Tektronix 4000, LeCroy 1861, Red Pitaya 5000"
)

// address is a parsed name. A target that is empty has yet to be looked up:
// by its USB identity or, for a GPIB resource, as the one adapter present.
type address struct {
	kind   Kind
	target string // a path, host:port, or the host alone for AnyLAN
	device string // which instrument of a VXI-11 or HiSLIP server
	mapped bool   // target is a VXI-11 server's port mapper, not the server itself
	usb    Port   // the identity to look for
	board  string // the number of a GPIB resource's interface
	gpib   int
}

var (
	scheme     = regexp.MustCompile(`^([A-Za-z]{2,}[A-Za-z0-9+-]*)://(.*?)/?$`)
	comPort    = regexp.MustCompile(`(?i)^(\\\\\.\\)?COM\d+$`)
	serialNode = regexp.MustCompile(`^/dev/(tty.|cu[.a]|pts/|serial/|rfcomm)`)
	usbtmcNode = regexp.MustCompile(`^/dev/usbtmc`)
)

// IsAddress reports whether name is meant as a port, a network address or a
// VISA resource, well formed or not, rather than as a file.
func IsAddress(name string) bool {
	_, isNode := parseNode(name)
	return isNode || scheme.MatchString(name) || resource.MatchString(name) || isBareIP(name)
}

// Check reports what is wrong with the form of an address, without opening it.
func Check(name string) error {
	_, err := parse(name)
	return err
}

func parse(name string) (address, error) {
	a, err := parseAnyForm(name)
	if err != nil {
		return address{}, advice.Wrapf("%s: %v", textio.Printable(name), err)
	}
	return a, nil
}

func parseAnyForm(name string) (address, error) {
	if m := scheme.FindStringSubmatch(name); m != nil {
		return parseURL(strings.ToLower(m[1]), m[2])
	}
	if m := resource.FindStringSubmatch(name); m != nil {
		return parseResource(strings.ToUpper(m[1]), m[2], resourceField.FindAllString(m[3], -1))
	}
	if node, ok := parseNode(name); ok {
		return node, nil
	}
	if isBareIP(name) {
		return parseURL("tcp", name)
	}
	return address{}, errors.New("not a port or an address: give a serial port, an IP address or a VISA resource")
}

// isBareIP reports whether name is an IP address, with or without a port, and no file has that name.
func isBareIP(name string) bool {
	_, addressErr := netip.ParseAddr(name)
	_, portErr := netip.ParseAddrPort(name)
	if addressErr != nil && portErr != nil {
		return false
	}
	_, err := os.Lstat(name)
	return err != nil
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
	switch {
	case protocol == "vicp":
		return network(VICP, host, cmp.Or(port, vicpPort))
	case protocol != "tcp":
		return address{}, errors.New("unknown protocol: use tcp://host, tcp://host:port or vicp://host")
	case port == "" && isHost(host):
		return address{kind: AnyLAN, target: strings.Trim(host, "[]")}, nil
	}
	return network(Socket, host, port)
}

var hostName = regexp.MustCompile(`^[\pL\pN_.-]+$`)

func isHost(host string) bool {
	_, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return err == nil || hostName.MatchString(host)
}

func network(kind Kind, host, port string) (address, error) {
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 || !isHost(host) {
		return address{}, fmt.Errorf("needs a host and a port: use tcp://host:port (%s), or tcp://host to try them all",
			socketPorts)
	}
	if kind == Socket && port == vicpPort {
		kind = VICP
	}
	return address{kind: kind, target: net.JoinHostPort(strings.Trim(host, "[]"), port)}, nil
}
