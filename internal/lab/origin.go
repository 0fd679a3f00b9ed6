package lab

import (
	"time"

	"rbglab/device"
	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/base/advice"
)

// Origin says where bits came from, closely enough to repeat the run.
type Origin struct {
	Name      string              `json:"name"`
	Simulated *bool               `json:"simulated"`           // nil for a file of bits, which cannot tell
	Encoding  string              `json:"encoding,omitempty"`  // of a file of bits
	Device    *device.Info        `json:"device,omitempty"`    // of a source of samples, like the rest
	Settings  *connect.Config     `json:"settings,omitempty"`  // as the source was opened
	Status    *connect.Status     `json:"status,omitempty"`    // faults of its link
	Extractor *extractor.Settings `json:"extractor,omitempty"` // nil for finished bits
	Saved     *Saved              `json:"saved,omitempty"`     // nil unless the run is kept in a folder

	// Reading is Encoding with the settings that it names not yet worded.
	Reading advice.Text `json:"-"`
}

// Saved says of a source that its run is kept in a folder.
type Saved struct {
	Folder  string      `json:"folder"`
	Began   time.Time   `json:"began"`
	Resumed []time.Time `json:"resumed"` // each began a new record
}

// IsSimulated reports whether the bits are known to come from a simulation.
func (o Origin) IsSimulated() bool { return o.Simulated != nil && *o.Simulated }

// Feed is an open source of samples and its settings.
type Feed struct {
	device.Source
	config connect.Config
	status func() connect.Status
	saved  *Saved
	now    func() time.Time // when the chunk just read left the source
}

// NewFeed returns the feed of a source that has no link to fail.
func NewFeed(source device.Source, config connect.Config) Feed {
	connected := func() connect.Status { return connect.Status{} }
	return Feed{Source: source, config: config, status: connected, now: time.Now}
}

// Origin describes the source, with its link as it is now.
func (f Feed) Origin() Origin {
	info := f.Info()
	status := f.status()
	return Origin{
		Name: info.Name, Simulated: &info.Simulated, Device: &info, Settings: &f.config, Status: &status,
		Saved: f.saved,
	}
}

// ADCOf returns the converter behind a source.
func ADCOf(info device.Info) extractor.ADC {
	return extractor.ADC{Bits: info.ADCBits, Signed: info.Signed, FinishedBits: info.FinishedBits}
}

// ExtractionFor returns the settings that apply to a source: its bytes as they
// are if they are finished bits, and otherwise the ones chosen.
func ExtractionFor(info device.Info, chosen extractor.Settings) extractor.Settings {
	if info.FinishedBits {
		return extractor.Settings{Order: 0, LSBs: 8}
	}
	return chosen
}
