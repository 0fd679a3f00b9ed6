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
	drift       = "drift"
	unevenCodes = "uneven-codes"
	slowLink    = "slow-link"
	droppedLink = "dropped-link"
	staleRecord = "stale-record"
	garbage     = "garbage"
	byteSlip    = "byte-slip"

	clippingOffset = 125 // codes; it lifts the laser's peaks over the top of the range
	stuckMask      = 1 << 2
	unevenness     = 0.3 // of a step, by which even codes are too wide

	// The fault drift, in samples from the start: the signal fades, stays faint, and comes back.
	driftStart  = 4_000_000
	driftEnd    = 6_000_000
	driftRamp   = 200_000 // at each end of the stretch
	driftShrink = 48      // how many times smaller the swing gets
	driftLevel  = 48      // the code that the laser's zero moves to

	// junk is the fault garbage. Its escape code must never reach a terminal.
	junk = "\x1b[2J\xff\xfe\x81?!line noise\xa5\x5a\x1b]0;x\x07"
)

// signal is the laser as the instrument's ADC sees it.
type signal struct {
	laser   *laser.Laser
	config  Config
	turns   []string // the faults that strike single records
	taken   int
	samples int // digitized so far
	codes   []byte
}

func newSignal(c Config) *signal {
	turns := []string{droppedLink, staleRecord, garbage, byteSlip}
	knobs := laser.DefaultKnobs()
	if c.has(unevenCodes) {
		knobs.Uneven = unevenness
	}
	return &signal{
		laser:  laser.New(laser.Config{Seed: c.Seed, NoFeedback: c.has(noChaos), RecordSamples: c.Points, Knobs: &knobs}),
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
	drifts := s.config.has(drift)
	s.codes = s.codes[:0]
	for len(s.codes) < s.config.Points {
		chunk, err := s.laser.Read(ctx)
		if err != nil {
			return "", err
		}
		for _, code := range chunk.Codes {
			if drifts {
				code = drifted(code, s.samples)
			}
			s.samples++
			s.codes = append(s.codes, byte(min(code+offset, 255))|stuck)
		}
	}
	return fault, nil
}

// drifted returns what the fault drift makes of a code, which is that sample of the run.
func drifted(code int32, sample int) int32 {
	if sample < driftStart || sample >= driftEnd {
		return code
	}
	// Integers, so that every machine gives the same codes.
	depth := int64(min(sample-driftStart, driftEnd-sample, driftRamp))
	faint := driftLevel*driftShrink + int64(code)
	blend := (driftRamp-depth)*driftShrink*int64(code) + depth*faint
	return int32(blend / (driftRamp * driftShrink))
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
