//go:build !linux

package link

import (
	"errors"
	"time"
)

func openUSBTMC(string, time.Duration) (transport, error) {
	return nil, errors.New("USBTMC needs Linux: use the instrument's LAN socket, tcp://host:port")
}

func owningGroup(string) string { return "" }
