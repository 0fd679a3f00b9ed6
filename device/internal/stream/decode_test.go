package stream

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	"rbglab/device"
	"rbglab/device/internal/loss"
	"rbglab/internal/base/testbits"
)

type decoded struct {
	info    device.Info
	records [][]int32
	losses  []error
}

// decodeAll feeds data to a decoder in pieces, and then lets the line go quiet.
func decodeAll(c Config, data []byte, piece int) (decoded, error) {
	r, err := opening{Config: c, head: data[:min(len(data), headSize)], ended: true}.learn()
	if err != nil {
		return decoded{}, err
	}
	d := r.decoder
	d.restart()
	result := decoded{info: r.info}
	first := true
	for from, to := r.skip, r.skip; ; {
		codes, used, err := d.decode(nil, data[from:to], to == len(data))
		switch from += used; {
		case err != nil:
			result.losses, first = append(result.losses, err), true
		case len(codes) > 0 && first:
			result.records, first = append(result.records, codes), false
		case len(codes) > 0:
			result.records[len(result.records)-1] = append(result.records[len(result.records)-1], codes...)
		case used == 0 && to == len(data):
			return result, nil
		case used == 0:
			to = min(to+piece, len(data))
		}
	}
}

// wander returns a signal that crosses much of an ADC's range, with the given correlation between samples.
func wander(seed uint64, n, bits int, signed bool, correlation float64) []int32 {
	random := rand.New(rand.NewPCG(seed, 0))
	lowest, highest := device.Info{ADCBits: bits, Signed: signed}.Range()
	codes, x := make([]int32, n), 0.0
	for i := range codes {
		x = correlation*x + math.Sqrt(1-correlation*correlation)*random.NormFloat64()
		codes[i] = min(max((lowest+highest)/2+int32(x*float64(highest-lowest)/9), lowest), highest)
	}
	return codes
}

func pack(codes []int32, format string, shift int) (data []byte) {
	var order binary.AppendByteOrder = binary.LittleEndian
	if strings.HasSuffix(format, "be") {
		order = binary.BigEndian
	}
	for _, code := range codes {
		data = order.AppendUint16(data, uint16(code<<shift))
	}
	return data
}

func TestWordsJoinedAnywhereAndSlipping(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		c := Config{Format: rapid.SampledFrom([]string{"u16le", "i16le", "u16be", "i16be"}).Draw(t, "format")}
		bits := rapid.SampledFrom([]int{8, 10, 12, 14}).Draw(t, "bits")
		shift := rapid.SampledFrom([]int{0, 16 - bits}).Draw(t, "shift")
		c.ADCBits = rapid.SampledFrom([]int{0, bits}).Draw(t, "stated bits")
		correlation := rapid.SampledFrom([]float64{0, 0.9, 0.999}).Draw(t, "correlation")
		codes := wander(rapid.Uint64().Draw(t, "seed"), 3000, bits, c.Format[0] == 'i', correlation)
		joined, lost := rapid.IntRange(0, 1).Draw(t, "joined at"), rapid.IntRange(headSize+10, 5000).Draw(t,
			"lost byte")

		got, err := decodeAll(c, slices.Delete(pack(codes, c.Format, shift), lost, lost+1)[joined:],
			rapid.IntRange(1, 5000).Draw(t, "piece"))
		var slip *loss.Error
		if err != nil || len(got.records) != 2 || len(got.losses) != 1 || !errors.As(got.losses[0], &slip) ||
			slip.Kind != loss.Slipped {
			t.Fatalf("%d records, losses %v, error %v", len(got.records), got.losses, err)
		}
		before, after := got.records[0], got.records[1]
		if !slices.Equal(before, codes[:len(before)]) && !slices.Equal(before, codes[1:1+len(before)]) {
			t.Fatalf("before the slip: %v, want %v", before[:8], codes[:8])
		}
		if !bytes.Contains(pack(codes[lost/2:], "u16le", 0), pack(after, "u16le", 0)) {
			t.Fatalf("after the slip: %v, want from %v on", after[:8], codes[lost/2:][:8])
		}
		if n := len(before) + len(after); n < len(codes)-4*window {
			t.Fatalf("only %d codes came", n)
		}
	})
}

func TestCleanWordsComeWhole(t *testing.T) {
	full := testbits.Bytes("words", 6000)
	fullCodes := make([]int32, 3000)
	for i := range fullCodes {
		fullCodes[i] = int32(binary.LittleEndian.Uint16(full[2*i:]))
	}
	for name, test := range map[string]struct {
		codes       []int32
		shift, bits int
	}{
		"padded bytes":  {wander(1, 3000, 8, false, 0), 8, 8},
		"full scale":    {wander(1, 3000, 16, false, 0), 0, 16},
		"uniform":       {fullCodes, 0, 16},
		"constant":      {slices.Repeat([]int32{512}, 3000), 0, 16},
		"signal grows":  {append(wander(1, 2500, 9, false, 0.9), wander(2, 2500, 13, false, 0.9)...), 0, 16},
		"stuck low bit": {slices.Repeat([]int32{510, 514, 520, 498, 530, 470}, 500), 0, 16},
	} {
		got, err := decodeAll(Config{Format: "u16le"}, pack(test.codes, "u16le", test.shift), 999)
		if err != nil || len(got.losses) > 0 || got.info.ADCBits != test.bits || len(got.records) != 1 ||
			!slices.Equal(got.records[0], test.codes) {
			t.Errorf("%s: %d records of %d bits, losses %v, error %v", name, len(got.records), got.info.ADCBits,
				got.losses, err)
		}
	}
}

func TestText(t *testing.T) {
	for _, test := range []struct {
		config Config
		text   string
		want   string
	}{
		{Config{}, "12\r\n512\r\n0\r\n1023\r\n7", "[[512 0 1023]]"},
		{Config{}, "\x00\xf0\nADC on pin 14, 10 bits\r\n5\r\n\r\n6\r\n7.00\r\n", "[[5 6 7]]"},
		{Config{Format: "text"}, "\r1\r-2\r3\r", "[[1 -2 3]]"},
		{Config{Channel: 2}, "\nt:1,laser:20\nt:2,laser:30\nt: 3\tlaser: 40\nt:4 laser:50\n", "[[20 30 40 50]]"},
		{Config{}, "\nI=7 µW\nI=8 µW\n", "[[7 8]]"},
		{Config{}, "\nboot v1\r\nconfig: 0, pins:0xee\r\n115200\r\nready\r\nlen:1184\r\n5\r\n6\r\n7\r\n8\r\n",
			"[[5 6 7 8]]"},
		{Config{}, "\n" + strings.Repeat("1\n", 2100) + "2\nrst:1\nlen:1184\n3\n", "2] [3]]"},
		{Config{}, "\n10,7\n11,9\n12,8\n13,7\n", "[[7 9 8 7]]"},
		{Config{Channel: 2}, "\n10,7,1\n11,9,2\n12,8,0\n13,7,1\n", "[[7 9 8 7]]"},
		{Config{}, "12,512,498,7,511,3", "[[512 498 7 511]]"},
		{Config{}, "\n(5,)\n(6,)\n(4,)\n", "[[5 6 4]]"},
		{Config{Quantize: true}, "\n2.49\n2.51\n0.07\n", "[[249 251 7]]"},
		{Config{}, "\n" + strings.Repeat("1\n", 2100) + "2\n5#2\n\xff\n3\n", "2] [3]]"},
		{Config{}, "\n" + strings.Repeat("1\n", 2100) + "2\nready\n3\n4 4\n5\n2.5\n6\n-1\n7\n", "2] [3] [5] [6] [7]]"},
		{Config{ADCBits: 10}, "\n" + strings.Repeat("1\n", 2100) + "2\n512498\n3\n" + strings.Repeat("0", 3000) +
			"\n4\n", "2] [3] [4]]"},
	} {
		for _, piece := range []int{1, 7, 1 << 16} {
			got, err := decodeAll(test.config, []byte(test.text), piece)
			if text := fmt.Sprint(got.records); err != nil || !strings.HasSuffix(text, test.want) ||
				len(got.losses) != len(got.records)-1 {
				t.Errorf("%.40q: %.60s, losses %v, error %v; want %s", test.text, text[max(0, len(text)-60):],
					got.losses, err, test.want)
			}
		}
	}
}

func TestMisreadsAreRefused(t *testing.T) {
	tenBits := pack(wander(1, 3000, 10, false, 0), "u16be", 0)
	for _, test := range []struct {
		config Config
		data   string
		want   string
	}{
		{Config{}, string(tenBits), "16-bit words"},
		{Config{}, string(pack(wander(1, 2000, 16, false, 0), "u16le", 0)), "16-bit words"},
		{Config{Format: "u16le"}, string(tenBits), "sample_format u16be"},
		{Config{Format: "u16be", ADCBits: 8}, string(tenBits), "do not fit 8 bits"},
		{Config{Format: "text"}, string(tenBits[:20]), "no line of numbers"},
		{Config{ADCBits: 4}, string(testbits.Bytes("bytes", 500)), "do not fit 4 bits"},
		{Config{ADCBits: 10}, string(testbits.Bytes("bytes", 500)), "do not fit in bytes"},
		{Config{Channel: 2}, string(testbits.Bytes("bytes", 500)), "one channel"},
		{Config{FinishedBits: true}, strings.Repeat("512,498\n", 50), "more than one column"},
		{Config{}, strings.Repeat("0x3FF\r\n", 50), "not lines of numbers"},
		{Config{}, strings.Repeat("A5F01C\n", 50), "finished_bits"},
		{Config{FinishedBits: true}, strings.Repeat("1011\n11111011\n101\n", 50), "leading zeros"},
		{Config{FinishedBits: true}, strings.Repeat("A5\nF\n1C\nBE\n", 50), "leading zeros"},
		{Config{FinishedBits: true}, strings.Repeat("72\n2\n99\n", 50), "need 7 bits"},
		{Config{FinishedBits: true}, strings.Repeat("Hello, world.\n", 50), "spells no bits"},
		{Config{}, strings.Repeat("a:512\nb:7\n", 50), "different labels"},
		{Config{Format: "f32le"}, string(tenBits), "integer codes"},
		{Config{}, "\n2.49\n2.51\n", "quantize"},
		{Config{Channel: 3}, "\n1,2\n3,4\n", "from 1 to 2"},
		{Config{ADCBits: 10}, "\n4000\n4001\n", "do not fit 10 bits"},
		{Config{}, "\n120345,512\n346,498\n999999,500\n", "channel"},
	} {
		if _, err := decodeAll(test.config, []byte(test.data), 100); err == nil ||
			!strings.Contains(err.Error(), test.want) {
			t.Errorf("%+v on %.20q: %v, want %q", test.config, test.data, err, test.want)
		}
	}
}

func TestTimeThatJumpsEndsARecord(t *testing.T) {
	var text []byte
	for i := range 900 {
		if i != 800 {
			text = fmt.Appendf(text, "%d,%d\n", 1000+i, i*i%97)
		}
	}
	got, err := decodeAll(Config{}, text, 100)
	if err != nil || len(got.records) != 2 || len(got.records[0]) != 799 || len(got.records[1]) != 99 {
		t.Errorf("%d records, %v", len(got.records), err)
	}
}

func TestSpelledBits(t *testing.T) {
	want := testbits.Bytes("spelled", 6000)
	const banner = "\xf0\x00\r\nTRNG v2\r\nface\r\nready\r\n"
	for name, c := range map[string]struct {
		perLine int
		spell   func([]byte) string
	}{
		"hex":          {25, func(b []byte) string { return fmt.Sprintf("%X\r\n", b) }},
		"hex bytes":    {16, func(b []byte) string { return fmt.Sprintf("% #x\n", b) }},
		"endless hex":  {1, func(b []byte) string { return fmt.Sprintf("%x", b) }},
		"digits":       {1, func(b []byte) string { return fmt.Sprintf("%08b\n", b[0]) }},
		"0b":           {1, func(b []byte) string { return fmt.Sprintf("0b%08b\n", b[0]) }},
		"decimal":      {1, func(b []byte) string { return fmt.Sprintln(b[0]) }},
		"base64":       {16, func(b []byte) string { return base64.StdEncoding.EncodeToString(b) + "\n" }},
		"bytes, plain": {1, func(b []byte) string { return string(b) }},
	} {
		text := []byte(banner)
		for line := range slices.Chunk(want, c.perLine) {
			text = append(text, c.spell(line)...)
		}
		got, err := decodeAll(Config{FinishedBits: true}, text, 77)
		var all []byte
		for _, code := range slices.Concat(got.records...) {
			all = append(all, byte(code))
		}
		// An endless line is cut into pieces, and so loses some of each end.
		whole := bytes.Equal(all, want) || name == "endless hex" && len(all) > 5900 && bytes.Contains(want, all)
		if err != nil || !whole || len(got.losses) > 0 || !got.info.FinishedBits {
			t.Errorf("%s: %d bytes as %q, losses %v, error %v", name, len(all), got.info.Identity, got.losses, err)
		}
	}
}

func TestDamagedHexLineGivesNoBytes(t *testing.T) {
	good := strings.Repeat("a5f01c\n", 700)
	got, err := decodeAll(Config{FinishedBits: true}, []byte(good+"a5f1c\nboot\n"+good), 50)
	if err != nil || len(got.records) != 2 || len(got.records[0]) != 3*699 || len(got.records[1]) != 3*700 {
		t.Errorf("%d records, %v", len(got.records), err)
	}
}

func TestNarrowBytesEndARecordAtABadOne(t *testing.T) {
	got, err := decodeAll(Config{Format: "u8", ADCBits: 6}, []byte{1, 2, 3, 200, 201, 4, 5}, 2)
	if fmt.Sprint(got.records) != "[[1 2 3] [4 5]]" || len(got.losses) != 1 {
		t.Errorf("%v, losses %v, error %v", got.records, got.losses, err)
	}
}

// FuzzDecode checks that any bytes give codes of the ADC, and messages that are safe to print.
func FuzzDecode(f *testing.F) {
	formats := []string{"", "text", "u8", "i8", "u16le", "i16le", "u16be", "i16be"}
	f.Add([]byte("\na:1.5,2\na:3,4\n\x1b\n5 6\n"), uint8(0), uint8(0), uint8(3), true)
	f.Add(slices.Delete(pack(wander(1, 200, 10, false, 0), "u16le", 0), 351, 352), uint8(4), uint8(10), uint8(9), false)
	f.Add(bytes.Repeat([]byte("a5f01c\n"), 9), uint8(128), uint8(0), uint8(5), false)
	f.Add(bytes.Repeat([]byte{0, 2}, 99), uint8(7), uint8(0), uint8(0), false)
	f.Fuzz(func(t *testing.T, data []byte, format, bits, piece uint8, quantize bool) {
		c := Config{Format: formats[format%8], ADCBits: int(bits % 17), Quantize: quantize}
		if format >= 128 {
			c = Config{FinishedBits: true}
		}
		got, err := decodeAll(c, data, 1+int(piece))
		if shown := fmt.Sprint(err, got.losses, got.info); strings.ContainsFunc(shown, unicode.IsControl) {
			t.Errorf("%q could reach a terminal", shown)
		}
		for _, record := range got.records {
			if lowest, highest := got.info.Range(); slices.Min(record) < lowest || slices.Max(record) > highest {
				t.Errorf("%v are no codes for %+v", record, got.info)
			}
		}
	})
}
