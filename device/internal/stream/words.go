package stream

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"rbglab/device"
	"rbglab/device/internal/loss"
	"rbglab/device/internal/word"
)

// window is how many words it takes to judge an alignment. As many are held
// back, since a few words after a slip may still pass for codes.
const window = 32

// words decodes 16-bit samples. Nothing marks where a word begins, so it goes
// by the bits that codes leave unused, and by the high byte being the calmer.
type words struct {
	format          word.Format
	shift           int   // unused bits below the code
	lowest, highest int32 // of a code
	// guessed says that the range is only what the opening used. A word beyond
	// it is a reason to look for a slip, but may be a signal that has grown.
	guessed bool

	cleared   int  // words at the front of the data that have been checked
	searching bool // the alignment is not known
	broken    bool // it was lost, and that is yet to be reported
	skipped   int  // bytes dropped since
}

func learnWords(c Config, format word.Format, head []byte) (decoder, device.Info, error) {
	head = head[:min(len(head), headSize)]
	w, rough := bestReading(format, c.ADCBits, head)
	info := device.Info{Identity: "stream of " + c.Format, Signed: format.Signed}
	if w == nil {
		return nil, info, fmt.Errorf("the words do not fit %d bits: %s", cmp.Or(c.ADCBits, 16), checkSettings)
	}
	// Read in the wrong order, words still align, but pair each low byte with
	// the high byte of a neighbour.
	otherName := strings.NewReplacer("le", "be", "be", "le").Replace(c.Format)
	other, _ := word.Parse(otherName)
	if swapped, calmer := bestReading(other, c.ADCBits, head); swapped != nil && calmer < 0.75*rough {
		return nil, info, fmt.Errorf("the bytes of each word come in the other order: use --sample-format %s", otherName)
	}

	info.ADCBits = cmp.Or(c.ADCBits, 16-w.shift)
	if w.shift > 0 {
		info.Notes = []string{fmt.Sprintf("%d-bit codes recovered from 16-bit words", info.ADCBits)}
	} else if w.guessed {
		info.Notes = []string{unknownWidth}
	}
	return w, info, nil
}

const unknownWidth = "the ADC's width is taken for 16 bits: give --adc-bits if it is less"

// bestReading tries both alignments of head, padded and not, and returns the
// decoder that gives the calmest codes, or nil if none gives codes.
func bestReading(format word.Format, adcBits int, head []byte) (best *words, calmest float64) {
	for offset := range min(2, len(head)) {
		samples := format.Append(nil, head[offset:])
		w := reading(format, adcBits, samples)
		if len(samples) == 0 || 4*count(samples, w.misfit) > len(samples) {
			continue
		}
		// A stream most often starts on a word, so the other alignment has to be clearly better.
		if r := roughness(samples) / float64(int(1)<<w.shift); best == nil || r < 0.9*calmest {
			best, calmest = w, r
		}
	}
	return best, calmest
}

// reading finds where in their words the codes of aligned samples lie.
func reading(format word.Format, adcBits int, samples []int32) *words {
	var set, magnitude uint16
	for _, s := range samples {
		set |= uint16(s)
		magnitude |= uint16(s ^ s>>31)
	}
	w := &words{format: format}
	// Each different word with its low bits clear is that many bits of evidence for padding.
	zeros, levels := bits.TrailingZeros16(set), len(slices.Compact(slices.Sorted(slices.Values(samples))))
	width := adcBits
	switch {
	case adcBits != 0:
		if zeros >= 16-adcBits && (zeros*levels >= 24 || bits.Len16(magnitude) > adcBits) {
			w.shift = 16 - adcBits
		}
	case zeros >= 2 && zeros <= 8 && zeros*levels >= 24:
		w.shift, width = zeros, 16-zeros
	default:
		w.guessed, width = true, min(max(bits.Len16(magnitude), 7)+1, 16)
	}
	w.lowest, w.highest = device.Info{ADCBits: width, Signed: format.Signed}.Range()
	return w
}

func (w *words) restart() { w.cleared, w.searching, w.broken = 0, true, false }

func (w *words) misfit(sample int32) bool {
	code := sample >> w.shift
	return code<<w.shift != sample || code < w.lowest || code > w.highest
}

// judge decodes the first words of data, and says how calm they are and whether all are codes.
func (w *words) judge(data []byte, n int) (rough float64, fit bool) {
	samples := w.format.Append(nil, data[:2*n])
	return roughness(samples), !slices.ContainsFunc(samples, w.misfit)
}

func (w *words) decode(dst []int32, data []byte, idle bool) ([]int32, int, error) {
	if w.searching {
		if used, err := w.search(data); used > 0 || err != nil || w.searching {
			return dst, used, err
		}
	}
	dst = w.format.Append(dst, data)
	// A device pauses between words, so an even count then means that no byte is missing.
	whole := idle && len(data)%2 == 0
	n, broken := w.check(dst, data, whole)
	if w.cleared = min(n, window); whole && n == len(dst) {
		w.cleared = 0
	}
	if sure := n - w.cleared; sure > 0 || !broken {
		for i := range sure {
			dst[i] >>= w.shift
		}
		return dst[:sure], 2 * sure, nil
	}
	w.cleared = 0
	if w.guessed {
		return dst[:0], 2*n + 3, errSlip()
	}
	w.searching, w.broken, w.skipped = true, true, 0
	return dst[:0], 2*n + 2, nil
}

// check counts the samples that pass, and says whether the next one fails or has to wait for more.
func (w *words) check(samples []int32, data []byte, whole bool) (n int, broken bool) {
	for n = w.cleared; n < len(samples); n++ {
		switch {
		case !w.misfit(samples[n]):
		case !w.guessed:
			return n, true
		case len(data) > 2*(n+window):
			if w.slipped(data[2*n:]) {
				return n, true
			}
			n += window - 1
		case !whole:
			return n, false
		}
	}
	return n, false
}

// slipped reports whether data makes far better words from its second byte on.
func (w *words) slipped(data []byte) bool {
	here, _ := w.judge(data, window)
	there, fit := w.judge(data[1:], window)
	return fit && 2*there < here
}

func errSlip() error {
	return loss.Errorf(loss.Slipped, "byte slip: the stream lost a byte, so try a lower rate or a better cable")
}

// search drops bytes until words are aligned again, and then names the loss.
func (w *words) search(data []byte) (used int, err error) {
	for ; w.searching && len(data)-used > 2*window; w.skipped, used = w.skipped+2, used+2 {
		rest := data[used:]
		n := window
		if w.guessed {
			n = min(len(rest)-1, headSize) / 2 // with no unused bits to go by, it takes more words
		}
		here, fitsHere := w.judge(rest, n)
		there, fitsThere := w.judge(rest[1:], n)
		fitsHere, fitsThere = fitsHere || w.guessed, fitsThere || w.guessed
		if !fitsHere && !fitsThere {
			continue
		}
		if !fitsHere || fitsThere && there < 0.6*here {
			used, w.skipped = used+1, w.skipped+1
		}
		w.searching = false
		switch {
		case !w.broken:
			return used, nil
		case w.skipped == 1 || w.skipped == 3: // any more is a burst of something else
			return used, errSlip()
		}
		return used, loss.Errorf(loss.Other, "garbage: some words are no codes of the ADC: %s", checkSettings)
	}
	return used, nil
}
