package file

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"rbglab/device/internal/codes"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/input"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/word"
)

// A Rohde & Schwarz scope saves NAME.bin, which is XML, and NAME.Wfm.bin. That has the code of a
// format, a number of rows, and the rows: perhaps a time, and then a sample of each channel.

const (
	rsPrefixSize = 8
	rsMaxHeader  = 8 << 20
)

var rsFormats = map[string]struct {
	code     int64
	word     word.Format
	timeSize int
}{
	"INT8BIT":       {0, word.Format{Size: 1, Signed: true}, 0},
	"INT16BIT":      {1, word.Format{Size: 2, Signed: true}, 0},
	"FLOAT":         {4, word.Float32, 0},
	"XYDOUBLEFLOAT": {6, word.Float32, 8},
}

var (
	rsDataName   = regexp.MustCompile(`(?i)\.wfm(\.bin(?:\.gz)?)$`)
	rsHeaderName = regexp.MustCompile(`(?i)(\.bin(?:\.gz)?)$`)
	rsChannel    = regexp.MustCompile(`_(?:CH|C)(\d)(?:_TR\d|W\d)?$`)
	errRSPair    = errors.New("the Rohde & Schwarz header does not match the data: copy both files again")
)

func isRohdeSchwarzData(in *input.Input) bool {
	return rsDataName.MatchString(in.Name) && !in.IsText
}

func parseRohdeSchwarz(in *input.Input, channel int) (*trace, error) {
	other, err := openRSCompanion(in)
	if err != nil {
		return nil, err
	}
	header, data := in, other
	if in.Format == sniff.RohdeSchwarzData {
		header, data = other, in
	}
	props, err := readRSProperties(io.LimitReader(header.Open(), rsMaxHeader))
	if err != nil {
		return nil, err
	}
	t := &trace{}
	labels := props.channels()
	i, err := t.pickChannel(channel, labels)
	if err != nil {
		return nil, err
	}
	a, err := props.array(data, len(labels), i)
	if err != nil {
		return nil, err
	}
	props.describe(t)
	if a.Word.Float {
		t.Holds = codes.Volts
	}
	return t, t.setArray(data, a)
}

// openRSCompanion opens the other file of the pair, which lasts as long as in does.
func openRSCompanion(in *input.Input) (*input.Input, error) {
	var names []string
	switch {
	case in.Format == sniff.RohdeSchwarzData && rsDataName.MatchString(in.Name):
		names = []string{rsDataName.ReplaceAllString(in.Name, "$1")}
	case in.Format == sniff.RohdeSchwarzHeader && rsHeaderName.MatchString(in.Name):
		for _, spelling := range []string{".Wfm", ".wfm", ".WFM"} {
			names = append(names, rsHeaderName.ReplaceAllString(in.Name, spelling+"$1"))
		}
	default:
		return nil, fmt.Errorf("this is one of two files (%s): keep NAME.bin and NAME.Wfm.bin together, and name either",
			in.Format)
	}
	for _, name := range names {
		f, err := textio.Open(name)
		if errors.Is(err, os.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, err
		}
		in.Own(f)
		companion := input.New(f, name)
		return companion, companion.Identify()
	}
	return nil, fmt.Errorf("this is one of two files (%s), and %s is missing: copy it to the same folder",
		in.Format, textio.Printable(filepath.Base(names[0])))
}

// rsProperties has the attributes of each property of the header.
type rsProperties map[string]map[string]string

func readRSProperties(r io.Reader) (rsProperties, error) {
	props := rsProperties{}
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // what counts is ASCII
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && props["SignalFormat"] != nil {
			return props, nil
		} else if err != nil {
			return nil, errDamaged("the XML of the Rohde & Schwarz .bin file")
		}
		if element, ok := token.(xml.StartElement); ok {
			attributes := map[string]string{}
			for _, a := range element.Attr {
				attributes[a.Name.Local] = a.Value
			}
			if name := attributes["Name"]; props[name] == nil {
				props[name] = attributes
			}
		}
	}
}

func (p rsProperties) value(name string) string { return p[name]["Value"] }

// number returns the first of the properties that is a positive number, or 0.
func (p rsProperties) number(names ...string) float64 {
	for _, name := range names {
		if v, _ := strconv.ParseFloat(p.value(name), 64); v > 0 {
			return min(v, 1<<40)
		}
	}
	return 0
}

// channels returns the labels of the exported traces, such as "CH1".
func (p rsProperties) channels() (labels []string) {
	label := func(source string) string {
		if m := rsChannel.FindStringSubmatch(source); m != nil {
			return "CH" + m[1]
		}
		return strings.TrimPrefix(source, "eRS_SIGNAL_SOURCE_")
	}
	if !strings.HasSuffix(p.value("MultiChannelExport"), "_ON") {
		return []string{label(p.value("Source"))}
	}
	for i := range 8 {
		if key := fmt.Sprint("I_", i); strings.HasSuffix(p["MultiChannelExportState"][key], "_ON") {
			labels = append(labels, label(p["MultiChannelSource"][key]))
		}
	}
	return labels
}

// array finds the samples, without the rows before and after them in which the scope's filters settle.
func (p rsProperties) array(data *input.Input, channels, channel int) (input.Array, error) {
	format, known := rsFormats[strings.TrimPrefix(p.value("SignalFormat"), "eRS_SIGNAL_FORMAT_")]
	if !known {
		return input.Array{}, fmt.Errorf("the Rohde & Schwarz format %s is not read: export raw values or volts",
			textio.Quote([]byte(p.value("SignalFormat"))))
	}
	// An envelope has two values where other traces have one.
	values := int(min(max(p.number("InterleavedTraceCount"), 1), 4))
	a := input.Array{
		Word:    format.word,
		Frame:   format.timeSize + channels*values*format.word.Size,
		Lane:    format.timeSize + channel*values*format.word.Size,
		Records: int64(min(max(p.number("NumberOfAcquisitions"), 1), 1<<24)),
	}
	if a.Records > 1 && strings.HasSuffix(p.value("TimestampState"), "_ON") {
		return input.Array{}, errors.New("a Rohde & Schwarz history with time stamps is not read: " +
			"export it without them")
	}
	if len(data.Head) < rsPrefixSize {
		return input.Array{}, input.ErrCutShort
	}
	prefix := input.Fields{Data: data.Head}
	samples := int64(p.number("SignalRecordLength", "RecordLength"))
	rows := int64(p.number("SignalHardwareRecordLength", "HWRecordLength", "RecordLength"))
	leading := int64(p.number("LeadingSettlingSamples"))
	stated := prefix.Uint(4, 4)
	if prefix.Uint(0, 4) != format.code || stated != rows && stated != rows*a.Records || leading+samples > rows {
		return input.Array{}, errRSPair
	}
	stride := rows * int64(a.Frame)
	size, sizeKnown := data.Size()
	if sizeKnown && size > rsPrefixSize+a.Records*stride {
		return input.Array{}, errRSPair
	}
	a.Record = input.EvenRecords(rsPrefixSize+leading*int64(a.Frame), samples, stride)
	return a, nil
}

func (p rsProperties) describe(t *trace) {
	t.setInterval(p.number("SignalResolution", "Resolution"))
	for _, setting := range [][2]string{
		{"SourceType", "eRS_SIGNAL_SOURCE_TYPE_"},
		{"DecimationMode", "eRS_DECIMATION_MODE_"},
		{"TraceArithmetics", "eRS_TRACE_ARITHMETICS_"},
		{"TraceType", "eRS_TRACE_TYPE_"},
	} {
		t.checkMode(strings.ReplaceAll(strings.TrimPrefix(p.value(setting[0]), setting[1]), "_", " "))
	}
	if p.number("InterleavedTraceCount") > 1 {
		t.checkMode("envelope")
	}
	// EnhancementMode says only what the scope would do if it had too few samples.
	factor, measured := p.number("DecimationFactor"), p.number("HWRecordLength")
	if factor > 0 && factor < 1 || measured > 0 && measured < p.number("RecordLength") {
		t.checkMode("interpolated")
	}
	// An 8-bit ADC has 253 levels, which the high-definition mode's filter divides by 256.
	if levels := p.number("NofQuantisationLevels"); levels == 253 || levels == 253*256 {
		t.HeaderBits = 8
	}
}
