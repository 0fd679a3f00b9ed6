package sniff

import (
	"bytes"
	"encoding/binary"
	"math"
	"regexp"
	"slices"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/npy"
	"rbglab/internal/format/word"
)

// Format names a kind of file that announces itself.
type Format string

// The formats that are read. Each has a file in package arrays, or one named format_*.go in device/file.
const (
	Capture            Format = "rbglab capture"
	NumPy              Format = "NumPy .npy"
	NPZ                Format = "NumPy .npz"
	MATLAB4            Format = "MATLAB 4 .mat"
	MATLAB             Format = "MATLAB .mat"
	WAV                Format = "WAV"
	TektronixISF       Format = "Tektronix .isf"
	TektronixWFM       Format = "Tektronix .wfm"
	LeCroyTRC          Format = "LeCroy .trc"
	KeysightBin        Format = "Keysight .bin"
	RigolBin           Format = "Rigol .bin"
	RohdeSchwarzHeader Format = "Rohde & Schwarz .bin"
	RohdeSchwarzData   Format = "Rohde & Schwarz .Wfm.bin"
)

// CaptureMark begins the comment in the .npy header of a capture.
const CaptureMark = "rbglab capture "

const (
	unpack    = "unpack it first"
	export    = "export the data as CSV or .npy"
	saveAsCSV = "save the waveform as CSV"
	saveAsBin = "save the waveform as .bin or CSV"
	saveAsV7  = "save it again with save(name, '-v7'), or export CSV"
)

// Random bits must not match a signature, so each has four fixed bytes or more.
// Archives are among them because compressed bytes would pass for random bits.
var signatures = []struct {
	format  Format
	matches func(head []byte) bool
	remedy  string // if it is not read
}{
	{Capture, isCapture, ""},
	{NumPy, npy.Is, ""},
	{MATLAB, at(124, "\x00\x01IM", "\x01\x00MI"), ""},
	{NPZ, isNPZ, ""},
	{WAV, begins(`^(RIFF|RF64)(?s:.{1,4})WAVE`), ""},
	{TektronixISF, begins(`(?i)^\s*:?(WFM(OUT)?P(RE)?:|BYT_NR? )`), ""},
	{TektronixWFM, isTektronixWFM, ""},
	{LeCroyTRC, begins(`^(?s:.{0,55})WAVEDESC\x00`), ""},
	{KeysightBin, isWaveformList("AG"), ""},
	{RigolBin, isWaveformList("RG"), ""},
	{RohdeSchwarzHeader, begins(`^\W*(<\?xml.*\s*)?<Database [^>]*SaveItemType=`), ""},
	{MATLAB4, isMATLAB4, ""},

	{"a damaged Tektronix .wfm file", hasWFMMark, "copy or save it again"},
	{"a Rigol .wfm file", at(0, "\xa5\xa5\x00\x00", "\xa1\xa5\x00\x00", "\xa5\xa5\x38\x00", "\xa5\xa5\xa4\x01",
		"\x01\xff\xff\xff\xa6\xa5"), saveAsBin},
	{"a Rigol .wfm file", isRigolDHO, saveAsBin},
	{"a Siglent .bin file", isSiglent, saveAsCSV},
	{"an Infiniium .wfm file", at(1, "\x01\x01\x4a\x0c\x00\x00\x00"), saveAsBin + ", with interpolation off"},
	{"an Owon .bin file", begins(`^SPB[A-Z][A-Z0-9]{2}[\x00-\x08\x0e-\x1f\x7f-\x{10ffff}]`), saveAsCSV},
	{"a Yokogawa .wdf file", at(0, "%WDF"), saveAsCSV},
	{"a GW Instek .lsf file", begins(`^Format,[\w.]+;Memory Length,`), saveAsCSV},
	{"a Tektronix .wfmx file", begins(`^\W*<DataFile offset=`), saveAsCSV},
	{"a LabVIEW TDMS file", at(0, "TDSm", "TDSh"), export},
	{"a MATLAB 7.3 file (HDF5)", at(124, "\x00\x02IM", "\x02\x00MI"), saveAsV7},
	{"a damaged MATLAB .mat file", begins(`^MATLAB \d\.\d MAT-file`), "copy or save it again"},
	{"an HDF5 file", at(0, "\x89HDF\r\n"), export + ", or have the scope save .bin"},
	{"an HDF5 file", at(512, "\x89HDF\r\n"), export},
	{"a scope's reply with its block header", isBlock, "save the bytes after the # and its digits alone"},

	{"gzip inside gzip", textio.IsGzip, unpack},
	{"a zip archive (or .xlsx)", at(0, "PK\x03\x04"), unpack + ", or " + export},
	{"an xz archive", at(0, "\xfd7zXZ\x00"), unpack},
	{"a zstd archive", at(0, "\x28\xb5\x2f\xfd"), unpack},
	{"a 7z archive", at(0, "7z\xbc\xaf\x27\x1c"), unpack},
	{"a RAR archive", at(0, "Rar!\x1a\x07"), unpack},
	{"a bzip2 archive", at(4, "1AY&SY"), unpack},
	{"a tar archive", at(257, "ustar"), unpack},
	{"a Python pickle", isPickle, export},
	{"an Office document", at(0, "\xd0\xcf\x11\xe0\xa1\xb1"), export},
	{"a PNG picture", at(0, "\x89PNG\r\n"), export},
	{"a PDF document", at(0, "%PDF-"), export},
}

// at matches any of the magic numbers at an offset.
func at(offset int, magics ...string) func([]byte) bool {
	return func(head []byte) bool {
		rest := head[min(offset, len(head)):]
		return slices.ContainsFunc(magics, func(magic string) bool { return bytes.HasPrefix(rest, []byte(magic)) })
	}
}

func begins(pattern string) func([]byte) bool {
	re := regexp.MustCompile(pattern)
	return func(head []byte) bool { return re.Match(head[:min(len(head), 256)]) }
}

// uint32At reads a little-endian number, which is huge if the head ends before it.
func uint32At(head []byte, offset int) uint32 {
	if len(head) < offset+4 {
		return math.MaxUint32
	}
	return binary.LittleEndian.Uint32(head[offset:])
}

func isCapture(head []byte) bool {
	h, err := npy.Parse(head)
	return err == nil && bytes.HasPrefix([]byte(h.Comment), []byte(CaptureMark))
}

// isNPZ knows a zip archive whose first member is an array.
func isNPZ(head []byte) bool {
	const name = 30
	return at(0, "PK\x03\x04")(head) && at(name+int(uint32At(head, 26)&0xffff)-len(".npy"), ".npy")(head)
}

// isPickle knows the protocol and the length of a first frame, or an older protocol's first list or class.
func isPickle(head []byte) bool {
	return at(0, "\x80\x04\x95", "\x80\x05\x95")(head) && uint32At(head, 7) == 0 ||
		at(0, "\x80\x02]q\x00", "\x80\x03]q\x00", "\x80\x02cnumpy", "\x80\x03cnumpy")(head)
}

var hasWFMMark = at(2, ":WFM#0")

// isTektronixWFM also wants the size of a point.
func isTektronixWFM(head []byte) bool {
	return hasWFMMark(head) && at(15, "\x01", "\x02", "\x04", "\x08")(head)
}

// isWaveformList knows a .bin file by its maker, a version, and the length of the first waveform's header.
func isWaveformList(maker string) func([]byte) bool {
	hasCookie := begins(`^` + maker + `\d\d`)
	return func(head []byte) bool {
		length := uint32At(head, 12)
		if at(2, "03")(head) {
			length = uint32At(head, 16)
		}
		return hasCookie(head) && length >= 136 && length < 1<<10
	}
}

// isRigolDHO looks for a version and, behind a block's header, a zlib stream.
func isRigolDHO(head []byte) bool {
	return uint32At(head, 0) == 2 && uint32At(head, 12) == 0 && at(36, "\x78\x9c")(head)
}

// isSiglent looks, where each version has it, for the time a division: a float64 and its power of 1000 plus 8.
func isSiglent(head []byte) bool {
	if uint32At(head, 0) == 6 && begins(`^(?s:.{6,8})SDS\w`)(head) {
		return true
	}
	isQuantity := func(offset int) bool {
		magnitude := uint32At(head, offset+8)
		if magnitude < 3 || magnitude > 9 {
			return false
		}
		v := word.Float64.Value(head[offset:])
		return v >= 1e-12 && v <= 1e4
	}
	mostlyZeros := bytes.Count(head[:min(len(head), 512)], []byte{0}) > 256
	return mostlyZeros && slices.ContainsFunc([]int{0xd4, 0x198, 0x19c, 0xa84, 0xdb8, 0x1b68}, isQuantity)
}

// isMATLAB4 checks a matrix's type, its flag for complex numbers, and its name, which ends in a zero.
func isMATLAB4(head []byte) bool {
	if len(head) < 20 {
		return false
	}
	field := word.Format{Size: 4, BigEndian: head[2] != 0}
	code, length := field.Value(head), int(min(field.Value(head[16:]), 65))
	if field.BigEndian {
		code -= 1000
	}
	if code < 0 || code > 52 || field.Value(head[12:]) > 1 || length < 2 || length > 64 || len(head) < 20+length {
		return false
	}
	return variableName.Match(head[20 : 20+length])
}

var (
	variableName = regexp.MustCompile(`^[A-Za-z]\w*\x00$`)
	hasBlockMark = begins(`^#([4-9])\d{4}`)
)

// isBlock knows an IEEE 488.2 block of binary data: #, a count of digits, and those digits.
func isBlock(head []byte) bool {
	if !hasBlockMark(head) {
		return false
	}
	_, _, isText := textio.Sniff(head)
	return !isText || isPrintableSignal(head)
}

// isRohdeSchwarzData knows a file that begins with the code of a type and a count of rows, which fill it.
func isRohdeSchwarzData(head []byte, size int64) bool {
	const int8s, int16s, floats, timedFloats = 0, 1, 4, 6
	rows := int64(uint32At(head, 4))
	if rows < 100 || rows >= 1<<30 {
		return false
	}
	row := (size - 8) / rows
	fills := size > 8 && (size-8)%rows == 0
	switch uint32At(head, 0) {
	case int8s, int16s:
		return fills && row <= 8
	case floats:
		return fills && row%4 == 0 || FloatFormat(head[8:]) == "f32le"
	case timedFloats:
		return fills && row%4 == 0 && row >= 12
	}
	return false
}
