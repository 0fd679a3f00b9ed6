package laser

import (
	"cmp"
	"fmt"
	"math"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// Knobs are what an experimenter would adjust on a real laser.
type Knobs struct {
	Feedback float64 // κ, per nanosecond: 0 to 30. Below about 3 there is no chaos
	DelayNS  float64 // τ, the round trip to the mirror in nanoseconds: 0.1 to 100
	Noise    float64 // the detector's σ, in codes: 0 to 30

	// The faults of a real ADC. With the first two at 0 it is ideal.
	Uneven   float64 // even codes are this much of a step too wide, and odd ones too narrow: 0 to 0.9
	Mismatch float64 // the σ, in steps, by which each core's widths differ from those: 0 to 0.4
	Cores    int     // that take the samples in turn: 1 to 16, or 0 for 4
}

const (
	defaultCores = 4
	maxCores     = 16

	coresSetting advice.Setting = "cores"
)

func (k Knobs) cores() int { return cmp.Or(k.Cores, defaultCores) }

// DefaultKnobs returns the knobs of a fully chaotic laser.
func DefaultKnobs() Knobs { return Knobs{Feedback: 30, DelayNS: 1.5, Noise: 1.5} }

// knob is one field of Knobs, with its name in a profile and its range.
type knob struct {
	setting         advice.Setting
	value           *float64
	lowest, highest float64
	unit            string
}

func (k *Knobs) list() []knob {
	return []knob{
		// At 40 the phase turns too fast for the time step, and the integration diverges.
		{"feedback", &k.Feedback, 0, 30, "per ns"},
		{"delay_ns", &k.DelayNS, 0.1, 100, "ns"},
		{"noise", &k.Noise, 0, 30, "codes"},
		{"uneven", &k.Uneven, 0, 0.9, "of a step"},
		{"mismatch", &k.Mismatch, 0, 0.4, "of a step"},
	}
}

// Validate reports the first knob that is out of range, as a [*device.SettingError].
func (k Knobs) Validate() error {
	for _, knob := range k.list() {
		if math.IsNaN(*knob.value) || *knob.value < knob.lowest || *knob.value > knob.highest {
			return advice.Errorf("%v is out of range", knob.setting.To(*knob.value)).
				Try("use %g to %g %s", knob.lowest, knob.highest, knob.unit)
		}
	}
	if k.Cores < 0 || k.Cores > maxCores {
		return advice.Errorf("%v is out of range", coresSetting.To(k.Cores)).Try("use 1 to %d", maxCores)
	}
	return nil
}

// Clamp returns the nearest valid knobs. NaN counts as a knob's lowest value.
func (k Knobs) Clamp() Knobs {
	for _, knob := range k.list() {
		if math.IsNaN(*knob.value) {
			*knob.value = knob.lowest
		}
		*knob.value = min(max(*knob.value, knob.lowest), knob.highest)
	}
	k.Cores = min(max(k.Cores, 0), maxCores)
	return k
}

// changes lists the knobs that are not at their defaults, each after a comma.
func (k Knobs) changes() (text string) {
	usual := DefaultKnobs()
	switch k.Feedback {
	case usual.Feedback:
	case 0:
		text += ", no feedback"
	default:
		text += fmt.Sprintf(", feedback %g/ns", k.Feedback)
	}
	if k.DelayNS != usual.DelayNS {
		text += fmt.Sprintf(", delay %g ns", k.DelayNS)
	}
	if k.Noise != usual.Noise {
		text += fmt.Sprintf(", noise %g codes", k.Noise)
	}
	if k.Uneven != 0 {
		text += fmt.Sprintf(", uneven codes %g", k.Uneven)
	}
	if k.Mismatch != 0 {
		text += fmt.Sprintf(", mismatch %g in %s", k.Mismatch, textio.Count(k.cores(), "core"))
	}
	return text
}

// delaySteps is the delay to the nearest time step.
func (k Knobs) delaySteps() int { return int(math.Round(k.DelayNS / stepNS)) }

// warmUpSamples lets a record forget its switch-on: 200 ns, or 40 round trips if those take longer.
func (k Knobs) warmUpSamples() int { return max(2000, 40*k.delaySteps()/stepsPerSample) }
