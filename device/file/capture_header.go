package file

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"rbglab/device"
	"rbglab/device/internal/codes"
	"rbglab/internal/format/npy"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/word"
)

const (
	captureFormat = 1
	// captureLive is the part of the header with all that changes: one disk sector.
	captureLive = 512
	// lengthsRoom is what that sector has left for the lengths of the records.
	lengthsRoom = 216
	// maxDescription keeps the header under the 10,000 bytes that numpy.load accepts.
	maxDescription = 8000
	// maxCaptureRecords is the largest count that fits its place in the header.
	maxCaptureRecords = 9_999_999_999
)

// captureHeader is the header of a capture's vector, with the JSON in its comment.
type captureHeader struct {
	word    word.Format
	samples int64
	codesAt int64

	Format   int   `json:"format"`
	Closed   bool  `json:"closed"`
	Records  int64 `json:"records"`
	StartsAt int64 `json:"starts_at"`
	// Synced is how much was on the disk for sure. Captures that lack it also lack CRC and Lengths.
	Synced *extent `json:"synced"`
	// CRC is the CRC-32C of the codes after those.
	CRC uint32 `json:"crc"`
	// Lengths repeats the start of the index, which a file that is cut short has lost.
	Lengths lengthRuns      `json:"lengths"`
	Source  json.RawMessage `json:"source"`
}

// extent is a first part of a capture.
type extent struct {
	Samples int64 `json:"samples"`
	Records int64 `json:"records"`
}

// lengthRuns has the lengths of finished records, as pairs of a length and how many in a row have it.
type lengthRuns [][2]int64

func (r lengthRuns) total() (e extent) {
	for _, run := range r {
		e.Samples += run[0] * run[1]
		e.Records += run[1]
	}
	return e
}

// with adds a record, if the header has room for it.
func (r lengthRuns) with(length int64) lengthRuns {
	longer := slices.Clone(r)
	if last := len(r) - 1; last >= 0 && r[last][0] == length {
		longer[last][1]++
	} else {
		longer = append(longer, [2]int64{length, 1})
	}
	if len(longer.String()) > lengthsRoom {
		return r
	}
	return longer
}

func (r lengthRuns) String() string {
	pairs := make([]string, len(r))
	for i, run := range r {
		pairs[i] = fmt.Sprintf("[%d,%d]", run[0], run[1])
	}
	return "[" + strings.Join(pairs, ",") + "]"
}

// encode pads every number, so that the header keeps its size.
func (h *captureHeader) encode() []byte {
	text := fmt.Appendf(make([]byte, 0, captureLive+len(h.Source)),
		`%s{"format":%d,"closed":%-5t,"records":%-10d,"starts_at":%-19d,`,
		sniff.CaptureMark, h.Format, h.Closed, h.Records, h.StartsAt)
	if h.Synced != nil {
		text = fmt.Appendf(text, `"synced":{"samples":%-19d,"records":%-10d},"crc":%-10d,"lengths":%-*s,`,
			h.Synced.Samples, h.Synced.Records, h.CRC, lengthsRoom, h.Lengths)
	}
	text = fmt.Appendf(text, `"source":%s}`, h.Source)
	return npy.Vector(h.word, h.samples, string(text))
}

// offset returns the place of a sample in the file.
func (h *captureHeader) offset(sample int64) int64 { return h.codesAt + sample*int64(h.word.Size) }

func parseCaptureHeader(head []byte) (h captureHeader, info device.Info, err error) {
	vector, err := npy.Parse(head)
	if err != nil {
		return h, info, err
	}
	h = captureHeader{word: vector.Type, samples: vector.Len(), codesAt: int64(vector.Size)}
	err = json.Unmarshal([]byte(strings.TrimPrefix(vector.Comment, sniff.CaptureMark)), &h)
	if err == nil {
		err = json.Unmarshal(h.Source, &info)
	}
	switch {
	case h.Format > captureFormat:
		return h, info, fmt.Errorf("the capture has format %d, and this version reads format %d: update rbglab",
			h.Format, captureFormat)
	case err != nil, h.Format < 1, h.word.Size > 2,
		info.ADCBits < 1, info.ADCBits > codes.MaxBits, info.SampleRate < 0:
		return h, info, errDamaged("the capture's description")
	case !h.countsAgree():
		return h, info, errDamagedRecords
	}
	return h, info, nil
}

var errDamagedRecords = errDamaged("the capture's records")

func (h *captureHeader) countsAgree() bool {
	if h.samples == 0 {
		return h.Records == 0
	}
	if h.Records < 1 || h.Records > h.samples || h.StartsAt < h.offset(h.samples) || h.StartsAt > 1<<60 {
		return false
	}
	left := h.samples
	for _, run := range h.Lengths {
		if run[0] < 1 || run[1] < 1 || run[0] > (left-1)/run[1] {
			return false
		}
		left -= run[0] * run[1]
	}
	if h.Synced != nil && (h.Synced.Samples < 0 || h.Synced.Samples > h.samples) {
		return false
	}
	return h.Lengths.total().Records < h.Records
}

// describe returns info as JSON, cutting its text if a header cannot hold it all.
func describe(info device.Info) ([]byte, error) {
	const longest = 300
	info.Name = info.Name[:min(len(info.Name), longest)]
	info.Identity = info.Identity[:min(len(info.Identity), longest)]
	for {
		text, err := json.Marshal(info)
		if err != nil || len(text) <= maxDescription {
			return text, err
		}
		info.Notes = info.Notes[:len(info.Notes)-1]
	}
}
