package stream

import (
	"cmp"
	"math"
	"math/bits"
	"strings"

	"rbglab/device"
	"rbglab/device/internal/codes"
	"rbglab/internal/advice"
	"rbglab/internal/format/sniff"
	"rbglab/internal/format/word"
)

func (o opening) learnWords(format word.Format) (reading, error) {
	switch {
	case !o.full() && len(o.head) <= 2*window && (o.Format == "" && !o.FinishedBits || format.Size == 2):
		return reading{}, errNeedMore
	case o.ADCBits > 8*format.Size:
		return reading{}, advice.Errorf("%d-bit codes do not fit in bytes", o.ADCBits).
			Try("give %v, such as u16le", advice.SampleFormat)
	}
	o.head = o.head[:min(len(o.head), headSize)]
	w, rough := o.bestAlignment(format)
	if w == nil {
		return reading{}, advice.Errorf("the words do not fit %d bits", cmp.Or(o.ADCBits, 8*format.Size)).
			Try("%v", checkSettings)
	}
	info := newInfo("stream of "+cmp.Or(o.Format, "u8"), w.scale)
	info.FinishedBits = o.FinishedBits
	if o.Format == "" && !o.FinishedBits {
		if o.Channels <= 1 && hasUnlikeLanes(o.head) {
			return reading{}, advice.Errorf("every other byte differs in kind, as in 16-bit words").
				Try("give %v, such as u16le, and %v", advice.SampleFormat, advice.ADCBits)
		}
		info.AddNote(advice.Textf("read as unsigned bytes: give %v if they are not", advice.SampleFormat))
	}
	if format.Size == 1 {
		return o.interleave(reading{decoder: &octets{mapper: w.mapper}, info: info}, 1)
	}
	// Read in the wrong order, words still align, but pair each low byte with
	// the high byte of a neighbour.
	format.BigEndian = !format.BigEndian
	if swapped, calmer := o.bestAlignment(format); swapped != nil && calmer < 0.7*rough {
		return reading{}, advice.Errorf("the bytes of each word come in the other order").
			Try("use %v", advice.SampleFormat.To(strings.NewReplacer("le", "be", "be", "le").Replace(o.Format)))
	}
	return o.interleave(reading{decoder: w, info: info}, 2)
}

// bestAlignment returns the decoder that gives the calmest codes, or nil if none gives codes.
func (o opening) bestAlignment(format word.Format) (best *words, calmest float64) {
	for offset := range min(format.Size, len(o.head)) {
		samples := format.Append(nil, o.head[offset:])
		if len(samples) == 0 {
			continue
		}
		w := o.newWords(format, samples)
		if sniff.Share(samples, w.misfit) > 0.5/float64(format.Size) {
			continue
		}
		r := roughness(samples) / w.scale.Step()
		if w.scale.HasOffset() {
			r *= 1.25 // a byte that never changes passes for a tag or an offset in either alignment
		}
		// A stream most often starts on a word, so the other alignment has to be clearly better.
		if best == nil || r < 0.9*calmest {
			best = w
			calmest = r
		}
	}
	return best, calmest
}

func (o opening) newWords(format word.Format, samples []int32) *words {
	values := make([]float64, len(samples))
	var magnitude uint16
	for i, s := range samples {
		values[i] = float64(s)
		magnitude |= uint16(s ^ s>>31)
	}
	scale, err := o.choose(format, codes.MaybePadded, values, math.NaN())
	if err != nil { // a few words may be garbage
		scale = codes.AsTheyStand(cmp.Or(o.ADCBits, codes.MaxBits), format.Signed)
	}
	w := &words{format: format, scale: scale, mapper: scale.Mapper(format)}
	w.guessed = o.ADCBits == 0 && format.Size == 2 && scale.Step() == 1
	width := min(max(bits.Len16(magnitude), 7)+1, 16)
	w.lowest, w.highest = device.Info{ADCBits: width, Signed: format.Signed}.Range()
	return w
}

// hasUnlikeLanes reports whether the even and the odd bytes differ in roughness by more than chance.
func hasUnlikeLanes(head []byte) bool {
	var lanes [2][]int32
	for i, b := range head {
		lanes[i%2] = append(lanes[i%2], int32(b))
	}
	even, odd := roughness(lanes[0]), roughness(lanes[1])
	beyondChance := 3.0
	if len(head) >= headSize/4 {
		beyondChance = 1.5 // enough to tell words that use all 16 bits
	}
	return max(even, odd) > max(1, beyondChance*min(even, odd))
}

// roughness is the mean size of the steps between samples.
func roughness(samples []int32) float64 {
	var sum float64
	for i := 1; i < len(samples); i++ {
		step := samples[i] - samples[i-1]
		sum += float64(max(step, -step))
	}
	return sum / float64(max(len(samples)-1, 1))
}
