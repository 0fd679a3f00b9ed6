package file

import (
	"encoding/binary"
	"fmt"
	"math"

	"rbglab/internal/npy"
)

func isWAV(head []byte) bool {
	return len(head) >= 12 && (string(head[:4]) == "RIFF" || string(head[:4]) == "RF64") && string(head[8:12]) == "WAVE"
}

// parseWAV walks the chunks of a RIFF file, each a tag, a length and a body, up to the samples.
func parseWAV(in *input, _ []byte, channel int) (*trace, error) {
	t := &trace{}
	a := array{records: 1}
	c := in.open()
	for at := int64(12); ; {
		chunk, err := c.peek(at, 8)
		if err != nil {
			return nil, err
		}
		tag, length := string(chunk[:4]), int64(binary.LittleEndian.Uint32(chunk[4:]))
		at += 8
		switch {
		case tag == "fmt " && length >= 16:
			body, err := c.peek(at, int(min(length, 26)))
			if err != nil {
				return nil, err
			}
			if a.word, a.channels, err = wavFormat(body); err != nil {
				return nil, err
			}
			t.info.SampleRate = float64(binary.LittleEndian.Uint32(body[4:]))
		case tag == "data" && a.channels == 0:
			return nil, errDamaged("samples before their format")
		case tag == "data":
			samples := length / int64(a.channels*a.word.Size)
			// Programs that write to a pipe cannot know the length, and put 0 or nearly 2 or 4 GiB.
			const nearly = 1 << 17
			if length == 0 || length >= math.MaxUint32-1 || length > 1<<31-nearly && length <= 1<<31 {
				samples, t.endless = untilEnd, in.pipe != nil
			}
			a.record = evenRecords(at, samples, 0)
			if a.channel, err = t.pickChannel(channel, make([]string, a.channels)); err != nil {
				return nil, err
			}
			return t, t.setArray(in, a)
		}
		at += length + length&1
	}
}

func wavFormat(body []byte) (word npy.Type, channels int, err error) {
	const pcm, float, extensible = 1, 3, 0xfffe
	field := func(at int) int { return int(binary.LittleEndian.Uint16(body[at:])) }
	coding, channels, frame := field(0), field(2), field(12)
	if coding == extensible && len(body) >= 26 {
		coding = field(24)
	}
	if channels == 0 || channels > maxChannels || frame%channels != 0 {
		return word, 0, errDamaged("number of channels")
	}
	switch word.Size = frame / channels; {
	case coding == pcm && word.Size == 1:
		word.Kind = 'u'
	case coding == pcm && word.Size >= 2 && word.Size <= 4:
		word.Kind = 'i'
	case coding == float && (word.Size == 4 || word.Size == 8):
		word.Kind = 'f'
	default:
		err = fmt.Errorf("WAV coding %d with %d-byte samples holds no ADC codes: save it as plain PCM", coding, word.Size)
	}
	return word, channels, err
}
