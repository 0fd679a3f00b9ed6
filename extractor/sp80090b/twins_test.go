package sp80090b

import (
	"bytes"
	"math"
	"slices"
)

// The estimators as the standard words them, with no thought of speed. Each
// returns the steps from which the estimate follows by a formula alone.

func slowMCV(s []byte) steps {
	return steps{"Mode count": float64(slowCommonest(slowTuples(s, 1)))}
}

func slowCollision(s []byte) steps {
	found := steps{}
	for start, i := 0, 0; i < len(s); i++ {
		if slices.Contains(s[start:i], s[i]) {
			found["v"]++
			found["Sum t_i"] += float64(i - start + 1)
			start = i + 1
		}
	}
	return found
}

func slowMarkov(s []byte) steps {
	pairs := slowTuples(s, 2)
	likeliest := 0.0
	for _, first := range []string{"\x00", "\x01"} {
		for _, cycle := range []string{"\x00", "\x01", "\x00\x01", "\x01\x00"} {
			path := (first + string(bytes.Repeat([]byte(cycle), 128)))[:128]
			if len(cycle) == 2 && path[0] == path[1] {
				continue // not among the standard's six sequences
			}
			p := float64(bytes.Count(s, []byte(first))) / float64(len(s))
			for i := range 127 {
				from := path[i : i+1]
				p *= float64(pairs[path[i:i+2]]) / float64(max(1, pairs[from+"\x00"]+pairs[from+"\x01"]))
			}
			likeliest = max(likeliest, p)
		}
	}
	return steps{"p-hat_max": likeliest}
}

func slowCompression(s []byte) steps {
	blocks := len(s) / 6
	if blocks < 1002 {
		return nil
	}
	last := map[string]int{}
	sum := 0.0
	for i := 1; i <= blocks; i++ {
		block := string(s[6*i-6 : 6*i])
		if i > 1000 {
			sum += math.Log2(float64(i - last[block]))
		}
		last[block] = i
	}
	return steps{"X-bar": sum / float64(blocks-1000)}
}

// slowMeanLog is the standard's G, a double sum whose inner part is carried along.
func slowMeanLog(p float64, blocks int) float64 {
	sum, inner := 0.0, 0.0
	for t := 1; t <= blocks; t++ {
		term := math.Log2(float64(t)) * p * math.Pow(1-p, float64(t-1))
		if t > 1000 {
			sum += inner + term
		}
		inner += term * p
	}
	return sum / float64(blocks-1000)
}

func slowTuples(s []byte, length int) map[string]int {
	text := string(s)
	counts := map[string]int{}
	for i := 0; i+length <= len(text); i++ {
		counts[text[i:i+length]]++
	}
	return counts
}

func slowCommonest(counts map[string]int) int {
	highest := 0
	for _, count := range counts {
		highest = max(highest, count)
	}
	return highest
}

// slowTupleEstimates does t-tuple and LRS. It splits the groups of places that
// begin equal tuples by their next symbol, one length at a time.
func slowTupleEstimates(s []byte) (tTuple, lrs steps) {
	groups := [][]int{make([]int, len(s))}
	for i := range s {
		groups[0][i] = i
	}
	tTuple, lrs = steps{}, steps{}
	for length := 1; ; length++ {
		var longer [][]int
		for _, group := range groups {
			group = slices.DeleteFunc(group, func(i int) bool { return i+length > len(s) })
			for len(group) > 0 {
				symbol := s[group[0]+length-1]
				same := slices.DeleteFunc(slices.Clone(group), func(i int) bool { return s[i+length-1] != symbol })
				group = slices.DeleteFunc(group, func(i int) bool { return s[i+length-1] == symbol })
				if len(same) > 1 {
					longer = append(longer, same)
				}
			}
		}
		groups = longer
		if len(groups) == 0 {
			return tTuple, lrs
		}
		commonest, pairs := 0, 0
		for _, group := range groups {
			commonest = max(commonest, len(group))
			pairs += len(group) * (len(group) - 1) / 2
		}
		w, tuples := float64(length), float64(len(s)-length+1)
		if commonest >= 35 {
			tTuple["t"] = w
			tTuple["p-hat_max"] = max(tTuple["p-hat_max"], math.Pow(float64(commonest)/tuples, 1/w))
		} else {
			lrs["u"] = tTuple["t"] + 1
			lrs["v"] = w
			lrs["p-hat"] = max(lrs["p-hat"], math.Pow(float64(pairs)/(tuples*(tuples-1)/2), 1/w))
		}
	}
}

const silent = -1

// slowTally scores a guess for each step from the first on.
func slowTally(s []byte, first int, silenceEndsRun bool, guess func(i int) int) steps {
	found := steps{"C": 0, "r": 1, "N": float64(len(s) - first)}
	run := 0.0
	for i := first; i < len(s); i++ {
		switch g := guess(i); {
		case g == int(s[i]):
			run++
			found["C"]++
			found["r"] = max(found["r"], run+1)
		case g != silent || silenceEndsRun:
			run = 0
		}
	}
	return found
}

func slowScoreboard(s []byte, first int, guesses func(i int) []int) steps {
	var scores [128]int
	leader := 0
	return slowTally(s, first, false, func(i int) int {
		all := guesses(i)
		chosen := all[leader]
		for j, guess := range all {
			if guess == int(s[i]) {
				scores[j]++
				if scores[j] >= scores[leader] {
					leader = j
				}
			}
		}
		return chosen
	})
}

func slowMultiMCW(s []byte) steps {
	if len(s) < 4096 {
		return nil
	}
	return slowScoreboard(s, 63, func(i int) []int {
		guesses := slices.Repeat([]int{silent}, 4)
		for j, size := range []int{63, 255, 1023, 4095} {
			if i < size {
				break
			}
			var counts [256]int
			highest := 0
			for _, symbol := range s[i-size : i] {
				counts[symbol]++
				if counts[symbol] >= highest {
					highest = counts[symbol]
					guesses[j] = int(symbol)
				}
			}
		}
		return guesses
	})
}

func slowLag(s []byte) steps {
	return slowScoreboard(s, 1, func(i int) []int {
		guesses := slices.Repeat([]int{silent}, 128)
		for d := 1; d <= min(i, 128); d++ {
			guesses[d-1] = int(s[i-d])
		}
		return guesses
	})
}

// slowFollowers counts the followers of each context.
type slowFollowers map[string]map[byte]int

func (f slowFollowers) add(context string, symbol byte) {
	if f[context] == nil {
		f[context] = map[byte]int{}
	}
	f[context][symbol]++
}

func (f slowFollowers) commonest(context string) (guess, highest int) {
	guess = silent
	for symbol, count := range f[context] {
		if count > highest || count == highest && int(symbol) > guess {
			guess, highest = int(symbol), count
		}
	}
	return guess, highest
}

func slowMultiMMC(s []byte) steps {
	text := string(s)
	model := slowFollowers{text[:1]: {s[1]: 1}}
	pairs := [17]int{1: 1}
	return slowScoreboard(s, 2, func(i int) []int {
		guesses := slices.Repeat([]int{silent}, 16)
		known := true
		for d := 1; d <= min(i, 16); d++ {
			context := text[i-d : i]
			known = known && model[context] != nil
			if known {
				guesses[d-1], _ = model.commonest(context)
			}
			if known && model[context][s[i]] > 0 {
				model.add(context, s[i])
			} else if pairs[d] < 100_000 {
				model.add(context, s[i])
				pairs[d]++
			}
		}
		return guesses
	})
}

func slowLZ78Y(s []byte) steps {
	text := string(s)
	dictionary := slowFollowers{}
	step := func(i int) int {
		guess, highest := silent, 0
		for d := 16; d >= 1; d-- {
			context := text[i-d : i]
			if offer, count := dictionary.commonest(context); count > highest {
				guess, highest = offer, count
			}
			if dictionary[context] != nil || len(dictionary) < 65_536 {
				dictionary.add(context, s[i])
			}
		}
		return guess
	}
	step(16)
	return slowTally(s, 17, true, step)
}
