package acquire

import (
	"fmt"
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/advice"
)

// Origin says where bits came from, closely enough to repeat the run.
type Origin struct {
	Name      string              `json:"name"`
	Kind      connect.Kind        `json:"-"`
	Simulated *bool               `json:"simulated"`           // nil for a file of bits, which cannot tell
	Encoding  string              `json:"encoding,omitempty"`  // of a file of bits
	Device    *device.Info        `json:"device,omitempty"`    // of a source of samples, like the rest
	Settings  *connect.Config     `json:"settings,omitempty"`  // as the source was opened
	Status    *connect.Status     `json:"status,omitempty"`    // faults of its link
	Extractor *extractor.Settings `json:"extractor,omitempty"` // nil for finished bits
	Hashing   *Hashing            `json:"hashing,omitempty"`   // nil until a hash has its sizes, or is refused
	Saved     *Saved              `json:"saved,omitempty"`     // nil unless the run is kept in a folder

	// Reading is Encoding with the settings that it names not yet worded.
	Reading advice.Text `json:"-"`
}

// Saved says of a source that its run is kept in a folder.
type Saved struct {
	Folder  string      `json:"folder"`
	Began   time.Time   `json:"began"`
	Resumed []time.Time `json:"resumed"`
}

// IsSimulated reports whether the bits are known to come from a simulation.
func (o Origin) IsSimulated() bool { return o.Simulated != nil && *o.Simulated }

// ADCOf returns the converter behind a source.
func ADCOf(info device.Info) extractor.ADC {
	return extractor.ADC{Bits: info.ADCBits, Signed: info.Signed, FinishedBits: info.FinishedBits}
}

// ExtractionFor returns the settings that apply to a source: its codes as they
// are if they are finished bits, and otherwise the ones chosen.
func ExtractionFor(info device.Info, chosen extractor.Settings) extractor.Settings {
	if info.FinishedBits {
		return extractor.Settings{Order: 0, LSBs: info.ADCBits}
	}
	return chosen.InForce()
}

// NoBitsError is the error for a source that has ended without giving any.
func (o Origin) NoBitsError() error {
	return fmt.Errorf("%s gives no bits: check that it is the right file and that it was written whole", o.Name)
}
