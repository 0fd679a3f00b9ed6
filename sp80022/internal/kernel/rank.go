package kernel

import "encoding/binary"

// MatrixSide is the number of rows and of columns in a matrix.
const MatrixSide = 32

const (
	matrixBytes   = MatrixSide * MatrixSide / 8
	batchMatrices = 64
)

// A matrixBatch is indexed by row and then by matrix, so that the same row of
// many matrices fills a vector.
type matrixBatch = [MatrixSide][batchMatrices]uint32

// Ranker finds the ranks of binary matrices.
type Ranker struct {
	rows   matrixBatch
	ranks  [batchMatrices]uint32
	counts [MatrixSide + 1]int
}

// Count cuts packed into matrices and tells how many have each rank. The
// result is valid until the next call.
func (r *Ranker) Count(packed []byte) []int {
	clear(r.counts[:])
	for len(packed) >= matrixBytes {
		matrices := min(batchMatrices, len(packed)/matrixBytes)
		for i := range matrices {
			matrix := (*[matrixBytes]byte)(packed[i*matrixBytes:])
			for row := 0; row < MatrixSide; row += 2 {
				pair := binary.LittleEndian.Uint64(matrix[4*row:]) // the order of columns does not matter
				r.rows[row][i], r.rows[row+1][i] = uint32(pair), uint32(pair>>32)
			}
		}
		fastest.eliminate(&r.rows, &r.ranks)
		for _, rank := range r.ranks[:matrices] {
			r.counts[rank]++
		}
		packed = packed[matrices*matrixBytes:]
	}
	return r.counts[:]
}

// eliminateGo reduces each row by the rows above it and counts those that stay
// non-zero. x XOR y is less than x exactly when x has the leading bit of y, so
// a minimum does the work of a branch.
func eliminateGo(rows *matrixBatch, ranks *[batchMatrices]uint32) {
	clear(ranks[:])
	for row := range rows {
		for i := 0; i < batchMatrices; i += 4 {
			reduced := (*[4]uint32)(rows[row][i:])
			a, b, c, d := reduced[0], reduced[1], reduced[2], reduced[3]
			for above := range row {
				y := (*[4]uint32)(rows[above][i:])
				a, b, c, d = min(a, a^y[0]), min(b, b^y[1]), min(c, c^y[2]), min(d, d^y[3])
			}
			*reduced = [4]uint32{a, b, c, d}
		}
		for i, x := range &rows[row] {
			ranks[i] += min(x, 1)
		}
	}
}
