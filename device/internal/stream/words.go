package stream

import (
	"slices"

	"rbglab/device/internal/codes"
	"rbglab/device/internal/loss"
	"rbglab/internal/format/word"
)

// window is how many words it takes to judge an alignment. As many are held
// back, since a few words after a slip may still pass for codes.
const window = 32

// words decodes binary samples. Nothing marks where a word of 16 bits begins, so it
// goes by which values are codes, and by the high byte being the calmer.
type words struct {
	format word.Format
	scale  codes.Scale
	mapper *codes.Mapper
	// guessed says that any word is a code, and the range only what the opening used.
	// A word beyond it is a reason to look for a slip, but may be a signal that has grown.
	guessed         bool
	lowest, highest int32

	cleared   int  // words at the front of the data that have been checked
	searching bool // the alignment is not known
	broken    bool // it was lost, and that is yet to be reported
	skipped   int  // bytes dropped since
}

func (w *words) restart() {
	w.cleared = 0
	w.searching = true
	w.broken = false
}

func (w *words) misfit(sample int32) bool {
	if w.guessed {
		return sample < w.lowest || sample > w.highest
	}
	return !codes.IsCode(w.scale.Code(float64(sample)))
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
	results, _ := w.mapper.Map(data)
	// A device pauses between words, so an even count then means that no byte is missing.
	whole := idle && len(data)%2 == 0
	n, broken := w.check(results, data, whole)
	w.cleared = min(n, window)
	if whole && n == len(results) {
		w.cleared = 0
	}
	if sure := n - w.cleared; sure > 0 || !broken {
		return append(dst, results[:sure]...), 2 * sure, nil
	}
	w.cleared = 0
	if w.guessed {
		return dst, 2*n + 3, errSlip()
	}
	w.searching = true
	w.broken = true
	w.skipped = 0
	return dst, 2*n + 2, nil
}

// check counts the samples that pass, and says whether the next one fails or has to wait for more.
func (w *words) check(results []int32, data []byte, whole bool) (n int, broken bool) {
	for n = w.cleared; n < len(results); n++ {
		switch {
		case !codes.IsCode(results[n]):
			return n, true
		case !w.guessed || !w.misfit(results[n]):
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
			used++
			w.skipped++
		}
		w.searching = false
		switch {
		case !w.broken:
			return used, nil
		case w.skipped == 1 || w.skipped == 3: // any more is a burst of something else
			return used, errSlip()
		}
		return used, loss.Errorf(loss.Other, "garbage: some words are no codes of the ADC: %v", checkSettings)
	}
	return used, nil
}

// octets decodes a byte to a sample.
type octets struct {
	mapper  *codes.Mapper
	flowing bool // the last byte was a code
}

func (o *octets) restart() { o.flowing = false }

func (o *octets) decode(dst []int32, data []byte, _ bool) ([]int32, int, error) {
	results, all := o.mapper.Map(data)
	n := len(results)
	if !all {
		n = codes.Leading(results)
	}
	if n > 0 || all {
		o.flowing = o.flowing || n > 0
		return append(dst, results[:n]...), n, nil
	}
	for n < len(results) && !codes.IsCode(results[n]) {
		n++
	}
	if !o.flowing {
		return dst, n, nil
	}
	o.flowing = false
	return dst, n, loss.Errorf(loss.Other, "garbage: the byte %d is no code of the ADC: %v", data[0], checkSettings)
}
