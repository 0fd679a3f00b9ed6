package file

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"rbglab/device/internal/codes"
	"rbglab/internal/advice"
	"rbglab/internal/format/word"
)

// No format of raw words is suggested before the head of the file has been read in it. The right
// one gives the calmest codes: those that would take the fewest bits to write down, for each byte of the file.

const (
	trialSamples = 1024
	// randomCost is a little under the cost of random bytes, which is 8 in any format.
	randomCost   = 7.75
	enoughLevels = 8 // clipped or stuck samples are calm in any format
)

// rawTrial is the head of a file, read in one format.
type rawTrial struct {
	format   string
	channels int
	values   []float64 // of the first channel
	cost     float64   // in bits a byte
	levels   int
	mixed    bool // the samples are of several kinds in turn, as with channels, or parts of wider words
}

// unread has the types that programs also write bare. They are tried so that no other is offered in their place.
var unread = map[string]word.Format{
	"float16 numbers":            word.Float16,
	"24-bit integers":            {Size: 3, Signed: true},
	"32-bit integers":            {Size: 4, Signed: true},
	"64-bit integers":            {Size: 8, Signed: true},
	"big-endian 32-bit integers": {Size: 4, Signed: true, BigEndian: true},
	"big-endian float32 numbers": {Size: 4, Float: true, BigEndian: true},
	"big-endian float64 numbers": {Size: 8, Float: true, BigEndian: true},
}

// unreadType names the type that makes clearly more sense of a head than a cost, or returns "".
func unreadType(head []byte, cost float64) (best string) {
	cost -= 0.1
	for _, name := range slices.Sorted(maps.Keys(unread)) {
		if t, ok := tryRaw(head, name, 1); ok && !t.mixed && t.levels >= enoughLevels && t.cost < cost {
			best = name
			cost = t.cost
		}
	}
	return best
}

func tryRaw(head []byte, name string, channels int) (t rawTrial, ok bool) {
	format, isRead := word.ParseAny(name)
	if !isRead {
		format = unread[name]
	}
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
	if !format.Float { // swapped bytes lie near a grid too, so integers count as padded only if they are on one
		step = commonStep(t.values)
	}
	levels := map[int32]bool{}
	for _, v := range t.values {
		levels[scale.Code(v)] = true
	}
	calm := withoutSpikes(t.values)
	var travel float64
	for i, v := range calm[1:] {
		travel += math.Abs(v-calm[i]) / step
	}
	// Uniform codes are a third of their range apart.
	t.cost = math.Log2(1+3*travel/float64(len(calm))) / float64(format.Size)
	t.levels = len(levels)
	t.mixed = takeTurns(calm, 2) || takeTurns(calm, 3) || takeTurns(calm, 4)
	// Two float32 make a float64 that is near the second of them, but few are alike.
	return t, t.levels > 1 && survey.Levels() <= 2*t.levels
}

// commonStep returns the greatest common divisor of the differences between integers, or 1.
func commonStep(values []float64) float64 {
	var step float64
	for _, v := range values {
		for rest := math.Abs(v - values[0]); rest != 0; {
			step, rest = rest, math.Mod(step, rest)
		}
	}
	return max(step, 1)
}

// withoutSpikes clips the outermost values, so that no single one decides on a format.
func withoutSpikes(values []float64) (calm []float64) {
	sorted := slices.Sorted(slices.Values(values))
	outer := len(values) / 200
	for _, v := range values {
		calm = append(calm, min(max(v, sorted[outer]), sorted[len(sorted)-1-outer]))
	}
	return calm
}

// takeTurns reports whether every nth value is unlike those between.
func takeTurns(values []float64, n int) bool {
	lanes := make([][]float64, n)
	for i, v := range values {
		lanes[i%n] = append(lanes[i%n], v)
	}
	meanA, spreadA := stat.MeanStdDev(lanes[0], nil)
	return slices.ContainsFunc(lanes[1:], func(lane []float64) bool {
		meanB, spreadB := stat.MeanStdDev(lane, nil)
		areApart := math.Abs(meanA-meanB) > (spreadA+spreadB)/4
		return len(lane) >= 200 && (areApart || max(spreadA, spreadB) > 1.5*min(spreadA, spreadB))
	})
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
			t, ok = tryChannels(head, name)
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

const saveAsRead = "if so, save them as float32, 16-bit integers or text"

func lowestCost(best []rawTrial) float64 {
	if len(best) == 0 {
		return randomCost
	}
	return best[0].cost
}

// tryChannels finds the fewest channels of which each makes sense, as the low bytes of words do not.
func tryChannels(head []byte, name string) (rawTrial, bool) {
	const most = 4
	format, _ := word.ParseAny(name)
	for channels := 2; channels <= most; channels++ {
		first, ok := tryRaw(head, name, channels)
		ok = ok && !first.mixed
		for lane := 1; lane < channels && ok; lane++ {
			var other rawTrial
			other, ok = tryRaw(head[lane*format.Size:], name, channels)
			first.cost = max(first.cost, other.cost)
		}
		if ok {
			return first, true
		}
	}
	return rawTrial{}, false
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
	given, ok := tryRaw(head, name, max(channels, 1))
	best := bestTrials(head, channels)
	if other := unreadType(head, lowestCost(best)); other != "" && channels == 0 {
		t.note("read as %s, but the bytes make more sense as %s: %s", name, other, saveAsRead)
		return
	}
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
