package extractor

import (
	"math"
	"math/bits"
)

const (
	correlationLags = 16  // samples
	maxBitDeviation = 5.5 // chance passes this once in 26 million, and a setting has some hundred looks
)

// bitPlanes holds the low bits of the values of some records, each bit in a row of its own,
// so that 64 values are differentiated and compared at a time.
type bitPlanes []planeRecord

type planeRecord struct {
	values int
	rows   [][]uint64 // by bit. Value t is at bit t%64 of word t/64, and a spare word ends the row
}

func newBitPlanes(records [][]int32, width int) bitPlanes {
	planes := make(bitPlanes, len(records))
	for i, record := range records {
		rows := make([][]uint64, width)
		for bit := range rows {
			rows[bit] = make([]uint64, len(record)/64+2)
			for from := 0; from < len(record); from += 64 {
				var word uint64
				for _, code := range record[from:min(from+64, len(record))] {
					word = word>>1 | uint64(code>>(bit&31))<<63
				}
				rows[bit][from/64] = word >> max(0, from+64-len(record))
			}
		}
		planes[i] = planeRecord{values: len(record), rows: rows}
	}
	return planes
}

// later returns the bits that come lag values, from 1 to 63, after those of a word.
func later(row []uint64, word, lag int) uint64 { return row[word]>>(lag&63) | row[word+1]<<(-lag&63) }

// differentiate raises the order by one.
func (p bitPlanes) differentiate() {
	for i := range p {
		r := &p[i]
		for word := 0; 64*word < r.values; word++ {
			var borrow uint64
			for _, row := range r.rows {
				this, next := row[word], later(row, word, 1)
				row[word] = next ^ this ^ borrow
				borrow = ^next&this | ^(next^this)&borrow
			}
		}
		r.values--
	}
}

// uncorrelatedBits counts the low bits of the values that are each
// uncorrelated with the same bit of the next correlationLags values.
func (p bitPlanes) uncorrelatedBits(width int) int {
	for bit := range width {
		for lag := 1; lag <= correlationLags; lag++ {
			pairs, unlike := p.compare(bit, lag)
			if math.Abs(float64(pairs-2*unlike)) > maxBitDeviation*math.Sqrt(float64(pairs)) {
				return bit
			}
		}
	}
	return width
}

func (p bitPlanes) compare(bit, lag int) (pairs, unlike int) {
	for _, r := range p {
		n := max(0, r.values-lag)
		row := r.rows[bit]
		for word := range n / 64 {
			unlike += bits.OnesCount64(row[word] ^ later(row, word, lag))
		}
		unlike += bits.OnesCount64((row[n/64] ^ later(row, n/64, lag)) & (1<<(n%64) - 1))
		pairs += n
	}
	return pairs, unlike
}
