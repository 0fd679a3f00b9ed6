package file

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"rbglab/device/internal/codes"
	"rbglab/internal/format/input"
	"rbglab/internal/format/word"
)

var (
	isfBlock = regexp.MustCompile(`(?i):CURVE? +#([1-9])`)
	// A setting is a key, perhaps with a path before it, and a value that may be quoted.
	isfSetting = regexp.MustCompile(`(\w+) +("[^"]*"|[^;]*)`)
)

// isfCurve is a preamble and the block of samples after it.
type isfCurve struct {
	preamble       string
	offset, length int64
}

// setting returns the last value of a key, given in Tektronix's short form.
func (c isfCurve) setting(short string) (value string) {
	for _, m := range isfSetting.FindAllStringSubmatch(c.preamble, -1) {
		if strings.HasPrefix(strings.ToUpper(m[1]), short) {
			value = strings.Trim(m[2], "\" \r\n")
		}
	}
	return value
}

func (c isfCurve) is(short, value string) bool {
	return strings.HasPrefix(strings.ToUpper(c.setting(short)), value)
}

// parseISF takes each curve of a file for a channel. Some scopes save an envelope after the samples.
func parseISF(in *input.Input, channel int) (*trace, error) {
	curves, err := isfCurves(in.Open())
	if err != nil {
		return nil, err
	}
	t := &trace{}
	i, err := t.pickChannel(channel, make([]string, len(curves)))
	if err != nil {
		return nil, err
	}
	c := curves[i]
	t.info.Identity = c.setting("WFI")
	t.checkMode(c.setting("WFI"))
	t.checkMode(c.setting("PT_F"))
	interval, _ := strconv.ParseFloat(c.setting("XIN"), 64) // the rate stays unknown without it
	t.setInterval(interval)

	size, _ := strconv.Atoi(c.setting("BYT_N"))
	format := word.Format{Size: size, BigEndian: !c.is("BYT_O", "LSB")}
	switch {
	case c.is("BN_F", "FP") && size == 4:
		format.Float = true
		t.Holds = codes.Volts
	case size != 1 && size != 2:
		return nil, errDamaged("BYT_NR is not 1 or 2")
	case c.is("BN_F", "RI"):
		format.Signed = true
	case c.is("BN_F", "RP"):
	default:
		return nil, errDamaged("BN_FMT is not RI or RP")
	}
	if c.length%int64(size) != 0 {
		return nil, errDamaged("a block that ends within a sample")
	}
	return t, t.setArray(in, input.Array{Word: format, Records: 1,
		Record: input.EvenRecords(c.offset, c.length/int64(size), 0)})
}

func isfCurves(c *input.Cursor) (curves []isfCurve, _ error) {
	for at := int64(0); len(curves) < maxChannels; {
		if err := c.SkipTo(at); err != nil {
			return nil, err
		}
		text, err := c.Peek(at, input.MaxPeek)
		if err != nil && !errors.Is(err, input.ErrCutShort) {
			return nil, err
		}
		m := isfBlock.FindSubmatchIndex(text)
		if m == nil && len(curves) == 0 {
			return nil, errors.New("no binary curve follows the preamble: " +
				"save the waveform as .isf with binary encoding, or as CSV")
		}
		if m == nil {
			break
		}
		// An IEEE 488.2 block: #, the number of digits, the length.
		start := m[1] + int(text[m[2]]-'0')
		if start > len(text) {
			return nil, input.ErrCutShort
		}
		length, err := strconv.ParseUint(string(text[m[1]:start]), 10, 32)
		if err != nil {
			return nil, errDamaged("the curve's length")
		}
		curves = append(curves, isfCurve{string(text[:m[0]]), at + int64(start), int64(length)})
		at += int64(start) + int64(length)
	}
	return curves, nil
}
