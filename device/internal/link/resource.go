package link

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"strconv"
	"strings"
)

var (
	resource = regexp.MustCompile(`(?i)^(PRLGX-ASRL|PRLGX-TCPIP|ASRL|TCPIP|VICP|USB|GPIB)(.*?)::(.+)$`)
	// What stands in brackets, such as an IPv6 host, keeps its own double colons.
	resourceField = regexp.MustCompile(`(?:\[[^\]]*\]|[^:])+`)
	deviceName    = regexp.MustCompile(`^[A-Za-z][!-~]{0,255}$`)
)

// parseResource reads a VISA resource string: an interface, a board, and the
// fields that follow them.
func parseResource(kind, board string, fields []string) (address, error) {
	class := ""
	if n := len(fields); n > 0 {
		if last := strings.ToUpper(fields[n-1]); last == "INSTR" || last == "SOCKET" || last == "INTFC" {
			class = last
			fields = fields[:n-1]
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
		if class == "SOCKET" {
			return network(Socket, fields[0], fields[1])
		}
		return lanResource(fields[0], cmp.Or(fields[1], "inst0"))
	case "USB":
		return usbResource(fields[0], fields[1], fields[2])
	}
	gpib, err := strconv.Atoi(fields[0])
	if err != nil || gpib < 1 || gpib > MaxGPIB || fields[1] != "" {
		return address{}, fmt.Errorf("bad GPIB address: give one primary address from 1 to %d", MaxGPIB)
	}
	return address{kind: Serial, board: board, gpib: gpib}, nil
}

// serialResource reads the port of an ASRL resource: a name, or a number from 1.
func serialResource(port string) (address, error) {
	n, err := strconv.Atoi(port)
	switch {
	case port == "" || err == nil && n < 1:
		return address{}, errors.New("names no serial port: write it as ASRL/dev/ttyUSB0::INSTR or ASRL3::INSTR")
	case err != nil:
		return address{kind: Serial, target: port}, nil
	case runtime.GOOS == "windows":
		return address{kind: Serial, target: "COM" + strconv.Itoa(n)}, nil
	}
	return address{kind: Serial, target: "/dev/ttyS" + strconv.Itoa(n-1)}, nil
}

// lanResource reads a TCPIP resource of the class INSTR. A port other than the
// usual one follows a comma: after the device for HiSLIP, and after the host
// for VXI-11, where it is the server's own (as in PyVISA-py).
func lanResource(host, device string) (address, error) {
	if !deviceName.MatchString(device) {
		return address{}, errors.New("bad device name: write TCPIP0::host::INSTR or TCPIP0::host::hislip0::INSTR, " +
			"or TCPIP0::host::port::SOCKET for a port")
	}
	if strings.HasPrefix(strings.ToLower(device), "hislip") {
		device, port, _ := strings.Cut(device, ",")
		a, err := network(HiSLIP, host, cmp.Or(port, hislipPort))
		a.device = device
		return a, err
	}
	host, port, _ := strings.Cut(host, ",")
	a, err := network(VXI11, host, cmp.Or(port, portMapperPort))
	a.device = device
	a.mapped = port == ""
	return a, err
}

func usbResource(vendor, product, serial string) (address, error) {
	vendorID, vendorErr := strconv.ParseUint(vendor, 0, 16)
	productID, productErr := strconv.ParseUint(product, 0, 16)
	if vendorErr != nil || productErr != nil {
		return address{}, errors.New("bad USB identity: write it as USB0::0x1AB1::0x04CE::SERIAL::INSTR")
	}
	return address{kind: USBTMC, usb: Port{
		Kind:      kindUSBTMC,
		VendorID:  fmt.Sprintf("%04x", vendorID),
		ProductID: fmt.Sprintf("%04x", productID),
		Serial:    serial,
	}}, nil
}
