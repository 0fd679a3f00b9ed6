package emulator

import (
	"context"
	"slices"

	"rbglab/device/laser"
)

const (
	clipping    = "clipping"
	stuckBit    = "stuck-bit"
	noChaos     = "no-chaos"
	slowLink    = "slow-link"
	droppedLink = "dropped-link"
	staleRecord = "stale-record"
	garbage     = "garbage"
	byteSlip    = "byte-slip"

	clippingOffset = 125 // codes; it lifts the laser's peaks over the top of the range
	stuckMask      = 1 << 2

	// junk is the fault garbage. Its escape code must never reach a terminal.
	junk = "\x1b[2J\xff\xfe\x81?!line noise\xa5\x5a\x1b]0;x\x07"
)

// signal is the laser as the instrument's ADC sees it.
type signal struct {
	laser  *laser.Laser
	config Config
	turns  []string // the faults that strike single records
	taken  int
	codes  []byte
}

func newSignal(c Config) *signal {
	turns := []string{droppedLink, staleRecord, garbage, byteSlip}
	return &signal{
		laser:  laser.New(laser.Config{Seed: c.Seed, NoFeedback: c.has(noChaos), RecordSamples: c.Points}),
		config: c,
		turns:  slices.DeleteFunc(turns, func(f string) bool { return !c.has(f) }),
	}
}

func (s *signal) rate() float64 { return s.laser.Info().SampleRate }

// next puts the next record in s.codes, and returns the fault whose turn it is, if any.
func (s *signal) next(ctx context.Context) (fault string, err error) {
	s.taken++
	if s.taken%3 == 2 && len(s.turns) > 0 {
		fault = s.turns[s.taken/3%len(s.turns)]
	}
	if fault == staleRecord {
		return fault, nil
	}
	var offset int32
	var stuck byte
	if s.config.has(clipping) {
		offset = clippingOffset
	}
	if s.config.has(stuckBit) {
		stuck = stuckMask
	}
	for s.codes = s.codes[:0]; len(s.codes) < s.config.Points; {
		chunk, err := s.laser.Read(ctx)
		if err != nil {
			return "", err
		}
		for _, code := range chunk.Codes {
			s.codes = append(s.codes, byte(min(code+offset, 255))|stuck)
		}
	}
	return fault, nil
}

// spoil applies a fault to the middle of what is about to be sent. The link
// is to be dropped afterwards if it returns errDrop.
func spoil(fault string, before, after []byte) ([]byte, error) {
	switch fault {
	case droppedLink:
		return before, errDrop
	case garbage:
		before = append(before, junk...)
	case byteSlip:
		after = after[1:]
	}
	return append(before, after...), nil
}
