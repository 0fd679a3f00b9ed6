//go:build !linux

package link

import (
	"time"

	"rbglab/internal/advice"
)

func openUSBTMC(Port, time.Duration) (transport, error) {
	return nil, advice.Errorf("only Linux has such ports").Try("give the scope's VISA resource, from %v", advice.ListPorts)
}

func owningGroup(string) string { return "" }
