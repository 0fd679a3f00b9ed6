package file

import (
	"encoding/binary"
	"fmt"
	"math"

	"rbglab/internal/format/input"
	"rbglab/internal/format/word"
)

// parseWAV walks the chunks of a RIFF file, each a tag, a length and a body, up to the samples.
func parseWAV(in *input.Input, channel int) (*trace, error) {
	t := &trace{}
	a := input.Array{Records: 1}
	channels := 0
	c := in.Open()
	for at := int64(12); ; {
		chunk, err := c.Peek(at, 8)
		if err != nil {
			return nil, err
		}
		tag, length := string(chunk[:4]), int64(binary.LittleEndian.Uint32(chunk[4:]))
		at += 8
		switch {
		case tag == "fmt " && length >= 16:
			body, err := c.Peek(at, int(min(length, 26)))
			if err != nil {
				return nil, err
			}
			if a.Word, channels, err = wavFormat(body); err != nil {
				return nil, err
			}
			t.info.SampleRate = float64(binary.LittleEndian.Uint32(body[4:]))
		case tag == "data" && channels == 0:
			return nil, errDamaged("samples before their format")
		case tag == "data":
			a.Frame = channels * a.Word.Size
			samples := length / int64(a.Frame)
			// Programs that write to a pipe cannot know the length, and put 0 or nearly 2 or 4 GiB.
			const nearly = 1 << 17
			if length == 0 || length >= math.MaxUint32-1 || length > 1<<31-nearly && length <= 1<<31 {
				samples = input.UntilEnd
				t.endless = in.IsPipe()
			}
			a.Record = input.EvenRecords(at, samples, 0)
			i, err := t.pickChannel(channel, make([]string, channels))
			if err != nil {
				return nil, err
			}
			a.Lane = i * a.Word.Size
			return t, t.setArray(in, a)
		}
		at += length + length&1
	}
}

func wavFormat(body []byte) (f word.Format, channels int, err error) {
	const pcm, float, extensible = 1, 3, 0xfffe
	field := func(at int) int { return int(binary.LittleEndian.Uint16(body[at:])) }
	coding, channels, frame := field(0), field(2), field(12)
	if coding == extensible && len(body) >= 26 {
		coding = field(24)
	}
	if channels == 0 || channels > maxChannels || frame%channels != 0 {
		return f, 0, errDamaged("number of channels")
	}
	switch f.Size = frame / channels; {
	case coding == pcm && f.Size == 1:
	case coding == pcm && f.Size >= 2 && f.Size <= 4:
		f.Signed = true
	case coding == float && (f.Size == 4 || f.Size == 8):
		f.Float = true
	default:
		err = fmt.Errorf("WAV coding %d with %d-byte samples holds no ADC codes: save it as plain PCM", coding, f.Size)
	}
	return f, channels, err
}
