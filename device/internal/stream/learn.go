package stream

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"rbglab/device"
	"rbglab/device/internal/loss"
	"rbglab/device/internal/word"
)

// errNeedMore says that the opening of a slow stream is too short to go by.
var errNeedMore = errors.New("more is needed")

// learn chooses a decoder for a stream that opens with head. If final is set,
// it decides on what there is.
func learn(c Config, head []byte, final bool) (decoder, device.Info, error) {
	name := c.Format
	if c.FinishedBits {
		name = cmp.Or(name, "u8")
	}
	rows, numeric := numericRows(head)
	if name == "text" || name == "" && numeric {
		return learnText(c, head, rows, final)
	}
	format, known := word.Parse(cmp.Or(name, "u8"))
	switch {
	case !known:
		return nil, device.Info{}, fmt.Errorf("unknown sample format %q: use %s or text", name, word.Names)
	case numeric && (len(rows) >= 8 || final):
		return nil, device.Info{}, fmt.Errorf("the device sends lines of numbers, not %s words: use --sample-format text", name)
	case !final && (len(head) == 0 || len(head) <= 2*window && (name == "" || format.Size == 2) || numeric):
		return nil, device.Info{}, errNeedMore
	case c.ADCBits > 8*format.Size:
		return nil, device.Info{}, fmt.Errorf("%d-bit codes do not fit in bytes: give --sample-format, such as u16le", c.ADCBits)
	case c.Channel > 1:
		return nil, device.Info{}, errors.New("a binary stream has one channel: leave out --channel")
	case format.Size == 2:
		return learnWords(c, format, head)
	}

	info := device.Info{
		Identity: "stream of " + cmp.Or(name, "u8"), ADCBits: cmp.Or(c.ADCBits, 8),
		Signed: format.Signed, FinishedBits: c.FinishedBits,
	}
	if name == "" {
		if err := checkBytes(head); err != nil {
			return nil, info, err
		}
		info.Notes = []string{"read as unsigned bytes: give --sample-format if they are not"}
	}
	d := &octets{format: format}
	d.lowest, d.highest = info.Range()
	if codes := format.Append(nil, head); 2*count(codes, d.outside) > len(codes) {
		return nil, info, fmt.Errorf("most bytes do not fit %d bits: %s", info.ADCBits, checkSettings)
	}
	return d, info, nil
}

// checkBytes refuses to take for 8-bit samples what is plainly something else.
func checkBytes(head []byte) error {
	isText := !bytes.ContainsFunc(head, notText) && bytes.Count(head, []byte("\n")) >= 2
	isList := len(bytes.Trim(head, "0123456789.,;- \t\r\n")) == 0 && bytes.ContainsAny(head, ",; \t")
	if isText || isList {
		return fmt.Errorf("the device sends text (%+.24q), but not lines of numbers: print one decimal code a line, or give --sample-format", head)
	}
	var lanes [2][]int32
	for i, b := range head {
		lanes[i%2] = append(lanes[i%2], int32(b))
	}
	even, odd := roughness(lanes[0]), roughness(lanes[1])
	beyondChance := 3.0
	if len(head) >= headSize/4 {
		beyondChance = 1.5 // enough to tell words that use all 16 bits
	}
	if max(even, odd) > max(1, beyondChance*min(even, odd)) {
		return errors.New("every other byte differs in kind, as in 16-bit words: give --sample-format, such as u16le, and --adc-bits")
	}
	return nil
}

// roughness is the mean size of the steps between samples.
func roughness(codes []int32) float64 {
	var sum float64
	for i := 1; i < len(codes); i++ {
		step := codes[i] - codes[i-1]
		sum += float64(max(step, -step))
	}
	return sum / float64(max(len(codes)-1, 1))
}

func count[T any](items []T, is func(T) bool) (n int) {
	for _, item := range items {
		if is(item) {
			n++
		}
	}
	return n
}

// octets decodes a byte to a sample.
type octets struct {
	format          word.Format
	lowest, highest int32
	flowing         bool // the last byte was a code
}

func (o *octets) restart()                { o.flowing = false }
func (o *octets) outside(code int32) bool { return code < o.lowest || code > o.highest }

func (o *octets) decode(dst []int32, data []byte, _ bool) ([]int32, int, error) {
	dst = o.format.Append(dst, data)
	n := 0
	for n < len(dst) && !o.outside(dst[n]) {
		n++
	}
	if n > 0 || len(dst) == 0 {
		o.flowing = o.flowing || n > 0
		return dst[:n], n, nil
	}
	for n < len(dst) && o.outside(dst[n]) {
		n++
	}
	if !o.flowing {
		return dst[:0], n, nil
	}
	o.flowing = false
	return dst[:0], n, loss.Errorf(loss.Other, "garbage: %d is no code of the ADC: %s", dst[0], checkSettings)
}
