package sp80090b

import (
	"context"
	"math/bits"
)

// roundWords is how many words of 64 steps the scoreboard takes at a time.
const roundWords = 32

// marks says how a subpredictor did in a round, one bit a step.
type marks struct {
	right  [roundWords]uint64
	silent [roundWords]uint64 // set by MultiMMC only
}

// scoreboard follows the subpredictor that has been right most often. At each
// step the leader's guess is judged. Then each that was right, in rising order,
// gains a point and takes the lead if it has as many as the leader.
type scoreboard struct {
	tally
	marks  []marks
	scores []int
	leader int

	near, rivals []int // who might lead in this round, and in this word
}

// compete tallies the guesses of the leading subpredictor over n steps. It calls
// mark for each round in turn, with the range of words that the round covers.
func compete(ctx context.Context, subpredictors, n int, mark func(round []marks, from, to int)) tally {
	board := scoreboard{marks: make([]marks, subpredictors), scores: make([]int, subpredictors)}
	words := (n + 63) / 64
	for from := 0; from < words && ctx.Err() == nil; from += roundWords {
		to := min(from+roundWords, words)
		mark(board.marks, from, to)
		if to == words {
			for i := range board.marks {
				board.marks[i].right[to-from-1] &= span(to-1, 0, n)
			}
		}
		board.playRound(to - from)
	}
	return board.tally
}

func (b *scoreboard) playRound(words int) {
	b.near = b.near[:0]
	toBeat := b.scores[b.leader]
	leaderRight := &b.marks[b.leader].right
	leaderPoints := countOnes(leaderRight[:words])
	for i := range b.marks {
		right := &b.marks[i].right
		behind := b.scores[i] < toBeat || i < b.leader
		if behind && right[0] == leaderRight[0] && *right == *leaderRight {
			b.scores[i] += leaderPoints
		} else if points := countOnes(right[:words]); b.scores[i]+points < toBeat {
			b.scores[i] += points
		} else {
			b.near = append(b.near, i)
		}
	}
	for w := range words {
		b.playWord(w)
	}
}

func (b *scoreboard) playWord(w int) {
	b.rivals = b.rivals[:0]
	leaderRight := b.marks[b.leader].right[w]
	toBeat := b.scores[b.leader]
	for _, i := range b.near {
		// One that is right only when the leader is gains nothing, and a tie then goes to the later of the two.
		right := b.marks[i].right[w]
		gain := bits.OnesCount64(right &^ leaderRight)
		if i == b.leader || b.scores[i]+gain >= toBeat && (gain > 0 || i > b.leader && right != 0) {
			b.rivals = append(b.rivals, i)
		} else {
			b.scores[i] += bits.OnesCount64(right)
		}
	}
	if len(b.rivals) > 1 {
		b.playSteps(w)
		return
	}
	b.scores[b.leader] += bits.OnesCount64(leaderRight)
	b.add(leaderRight, b.marks[b.leader].silent[w])
}

func (b *scoreboard) playSteps(w int) {
	var right, silent uint64
	leader := b.leader
	toBeat := b.scores[leader]
	for step := 63; step >= 0; step-- {
		right |= b.marks[leader].right[w] & (1 << step)
		silent |= b.marks[leader].silent[w] & (1 << step)
		for _, i := range b.rivals {
			point := int(b.marks[i].right[w] >> step & 1)
			b.scores[i] += point
			score := b.scores[i] * point
			if score >= max(toBeat, 1) {
				leader = i
				toBeat = score
			}
		}
	}
	b.leader = leader
	b.add(right, silent)
}
