// Package device defines a source of ADC codes. Its sub-packages provide the
// sources (the simulated laser, files, streams, oscilloscopes), and package
// connect opens any of them by name.
package device

import (
	"context"
	"slices"

	"rbglab/internal/advice"
)

// Source delivers ADC codes in records. A record is one gap-free run of
// samples: an acquisition, a segment, a raw file, or a stream up to a loss.
type Source interface {
	// Info describes the source. It is safe to call while another goroutine reads.
	Info() Info
	// Read waits for the next samples. It returns io.EOF after the last ones of
	// a file, and the context's error soon after the context ends.
	Read(ctx context.Context) (Chunk, error)
	// Close releases the source. It may be called twice, but not during a Read.
	Close() error
}

// Chunk is a run of samples from one record.
type Chunk struct {
	// Codes holds at least one code and is valid until the next Read.
	Codes []int32
	// First marks the start of a record: no derivative reaches back past it.
	First bool
}

// Info says where samples come from and what they mean. Its text is safe to print.
type Info struct {
	Name         string   `json:"name"`                    // short, for a header: a model, a file name
	Identity     string   `json:"identity,omitempty"`      // the *IDN? reply, a file's format, a seed
	ADCBits      int      `json:"adc_bits"`                // 1 to 16
	Signed       bool     `json:"signed"`                  // codes are two's complement, not 0 to 2^ADCBits−1
	SampleRate   float64  `json:"sample_rate,omitempty"`   // samples a second at the ADC; 0 if unknown
	Simulated    bool     `json:"simulated"`               // the laser model, an emulator, or a capture of either
	Finite       bool     `json:"finite"`                  // a file: it ends
	FinishedBits bool     `json:"finished_bits,omitempty"` // each code is a byte of output bits, not a sample
	Notes        []string `json:"notes,omitempty"`         // what the user should know of how it was read

	// Advice has the notes at the same places, for a program to word in its own terms.
	Advice []advice.Text `json:"-"`
}

// AddNote adds a note, unless it is there already. Copies of the Info keep the notes that they had.
func (i *Info) AddNote(note advice.Text) {
	if !slices.Contains(i.Notes, note.String()) {
		advice.AddNote(&i.Notes, &i.Advice, note)
	}
}

// SettingError is a problem that another setting would mend. Its Setting is
// named as in a profile, such as "adc_bits".
type SettingError = advice.Error

// Range returns the lowest and the highest code of the ADC.
func (i Info) Range() (lowest, highest int32) {
	if i.Signed {
		lowest = -1 << (i.ADCBits - 1)
	}
	return lowest, lowest + 1<<i.ADCBits - 1
}
