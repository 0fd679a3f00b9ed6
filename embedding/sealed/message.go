package sealed

import (
	"fmt"
	"strings"
)

// Unknown stands for the end of a message whose last frame has not been seen.
const Unknown = -1

// Message is what has arrived of one message.
type Message struct {
	Number     int   `json:"number"`            // from 1, in the order first seen
	Size       int64 `json:"size"`              // in bytes as sent, or Unknown
	Bytes      int64 `json:"bytes"`             // received and written
	Frames     int   `json:"frames"`            // received and written
	Duplicates int   `json:"duplicate_frames"`  // received again and ignored
	Damaged    int   `json:"damaged_frames"`    // recognised, but their data was lost
	Missing    []Gap `json:"missing,omitempty"` // in ascending order
}

// Complete reports whether every byte of the message has been written.
func (m Message) Complete() bool { return len(m.Missing) == 0 }

// String gives one line that names what is missing.
func (m Message) String() string {
	if m.Complete() {
		return fmt.Sprintf("message %d is complete: %d bytes", m.Number, m.Size)
	}
	const named = 8
	var gaps []string
	for _, gap := range m.Missing[:min(len(m.Missing), named)] {
		gaps = append(gaps, gap.String())
	}
	text := fmt.Sprintf("message %d lacks %s", m.Number, strings.Join(gaps, ", "))
	if more := len(m.Missing) - named; more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	if m.Damaged > 0 {
		text += fmt.Sprintf("; %d arrived damaged", m.Damaged)
	}
	return text
}

// Gap is a run of missing frames. LastFrame and End are Unknown if it runs to
// the end of a message of unknown size.
type Gap struct {
	FirstFrame int   `json:"first_frame"` // numbered from 1
	LastFrame  int   `json:"last_frame"`
	Offset     int64 `json:"offset"` // of the first missing byte, from 0
	End        int64 `json:"end"`    // the offset after the last missing byte
}

// String gives, for example, "frames 3 to 4 (4002 bytes at offset 4002)".
func (g Gap) String() string {
	if g.End == Unknown {
		return fmt.Sprintf("frame %d and any after it (everything from offset %d)", g.FirstFrame, g.Offset)
	}
	frames := fmt.Sprintf("frame %d", g.FirstFrame)
	if g.LastFrame > g.FirstFrame {
		frames = fmt.Sprintf("frames %d to %d", g.FirstFrame, g.LastFrame)
	}
	return fmt.Sprintf("%s (%d bytes at offset %d)", frames, g.End-g.Offset, g.Offset)
}
