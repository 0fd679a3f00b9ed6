package file

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"rbglab/device/internal/codes"
	"rbglab/internal/base/advice"
	"rbglab/internal/format/word"
)

// No format of raw words is suggested before the head of the file has been read in it. The right
// one gives the calmest codes: those that would take the fewest bits to write down, for each byte of the file.

const (
	trialSamples = 1024
	// randomCost is a little under the cost of random bytes, which is 8 in any format.
	randomCost = 7.75
)

// rawTrial is the head of a file, read in one format.
type rawTrial struct {
	format   string
	channels int
	values   []float64 // of the first channel
	cost     float64   // in bits a byte
	levels   int
	mixed    bool // every other sample is of another kind, as with two channels, or halves of wider words
}

func tryRaw(head []byte, name string, channels int) (t rawTrial, ok bool) {
	format, _ := word.ParseAny(name)
	t = rawTrial{format: name, channels: channels}
	survey := &codes.Survey{}
	for frame := range slices.Chunk(head[:min(len(head), trialSamples*channels*format.Size)], channels*format.Size) {
		if len(frame) < format.Size {
			break
		}
		v := format.Value(frame)
		if size := math.Abs(v); format.Float && v != 0 && !(size > 1e-20 && size < 1e12) {
			return t, false
		}
		t.values = append(t.values, v)
		survey.Add(v)
	}
	if len(t.values) < 16 {
		return t, false
	}
	scale, err := codes.Choose(codes.Source{Word: format}, func() (*codes.Survey, error) { return survey, nil })
	if err != nil {
		return t, false
	}
	step := scale.Step()
	// Swapped bytes lie near a grid too, so integers count as padded only if they are on one.
	isOffGrid := func(v float64) bool { return math.Mod(v-t.values[0], step) != 0 }
	if !format.Float && slices.ContainsFunc(t.values, isOffGrid) {
		step = 1
	}
	var lanes [2][]float64
	var travel float64
	levels := map[int32]bool{}
	for i, v := range t.values {
		levels[scale.Code(v)] = true
		lanes[i%2] = append(lanes[i%2], v)
		travel += math.Abs(v-t.values[max(i-1, 0)]) / step
	}
	// Uniform codes are a third of their range apart.
	t.cost = math.Log2(1+3*travel/float64(len(t.values))) / float64(format.Size)
	t.levels = len(levels)
	t.mixed = areUnlike(lanes[0], lanes[1])
	// Two float32 make a float64 that is near the second of them, but few are alike.
	return t, t.levels > 1 && survey.Levels() <= 2*t.levels
}

func areUnlike(a, b []float64) bool {
	meanA, spreadA := stat.MeanStdDev(a, nil)
	meanB, spreadB := stat.MeanStdDev(b, nil)
	areApart := math.Abs(meanA-meanB) > (spreadA+spreadB)/4
	return len(b) >= 200 && (areApart || max(spreadA, spreadB) > 1.5*min(spreadA, spreadB))
}

// bestTrials returns the different readings of a head that make the most sense, if any does.
func bestTrials(head []byte, channels int) (best []rawTrial) {
	var all []rawTrial
	for _, name := range Formats() {
		if name == "text" {
			continue
		}
		t, ok := tryRaw(head, name, max(channels, 1))
		if ok && t.mixed && channels == 0 {
			t, ok = tryTwoChannels(head, name)
		}
		if ok && t.cost < randomCost {
			all = append(all, t)
		}
	}
	slices.SortStableFunc(all, func(a, b rawTrial) int { return cmp.Compare(a.cost, b.cost) })
	for _, t := range all {
		isNew := !slices.ContainsFunc(best, func(b rawTrial) bool { return slices.Equal(b.values, t.values) })
		if isNew && t.cost < all[0].cost+0.1 {
			best = append(best, t)
		}
	}
	return best
}

// tryTwoChannels wants each channel to make sense, as the low bytes of words do not.
func tryTwoChannels(head []byte, name string) (rawTrial, bool) {
	format, _ := word.ParseAny(name)
	first, ok := tryRaw(head, name, 2)
	second, alsoOK := tryRaw(head[format.Size:], name, 2)
	first.cost = max(first.cost, second.cost)
	return first, ok && alsoOK && !first.mixed
}

// offer names the settings of each trial, with its first values.
func offer(trials []rawTrial, givenChannels int) advice.Text {
	var offers []any
	for _, t := range trials {
		settings := advice.Textf("%v", advice.SampleFormat.To(t.format))
		if t.channels > max(givenChannels, 1) {
			settings = advice.Textf("%v %v", settings, advice.Channels.To(t.channels))
		}
		offers = append(offers, advice.Textf("%v (%s ...)", settings,
			strings.Trim(fmt.Sprintf("%.6g", t.values[:4]), "[]")))
	}
	return advice.Textf("%v"+strings.Repeat(" or %v", len(offers)-1), offers...)
}

// doubtFormat adds a note if the words make far more sense in another format than the user's.
func (t *trace) doubtFormat(head []byte, name string, channels int) {
	const enoughLevels = 8 // clipped or stuck samples are calm in any format
	given, ok := tryRaw(head, name, max(channels, 1))
	best := bestTrials(head, channels)
	if len(best) == 0 || best[0].levels < enoughLevels || given.levels == 1 ||
		best[0].format == name && best[0].channels == given.channels {
		return
	}
	if !ok || best[0].cost < given.cost-0.5 || given.mixed && best[0].channels > given.channels {
		looks := "make more sense in another way"
		if best[0].format[1:] == name[1:] && best[0].channels == given.channels {
			looks = map[byte]string{'i': "look signed", 'u': "look unsigned"}[best[0].format[0]]
		}
		t.note("read as %s, but the bytes %s: try %v", name, looks, offer(best, channels))
	}
}
