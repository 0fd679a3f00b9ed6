package extractor

// differencer is the method Derivative.
type differencer struct {
	order  int
	lsbs   uint
	recent []int32 // the record's last codes, at most order of them
	values [MaxOrder + tileSamples]int32
}

func (d *differencer) restart() { d.recent = d.recent[:0] }

func (d *differencer) appendTile(dst []byte, codes []int32, out *packer) []byte {
	values := append(append(d.values[:0], d.recent...), codes...)
	d.recent = append(d.recent[:0], values[max(0, len(values)-d.order):]...)
	return append(dst, out.pack(differentiate(values, d.order), d.lsbs)...)
}

// differentiatePlain replaces values by their derivative, which is shorter by
// its order. An int32 wraps modulo 2^32, so the 32 low bits are always exact.
func differentiatePlain[T int32 | int64](values []T, order int) []T {
	if len(values) <= order {
		return values[:0]
	}
	for ; order >= 3; order -= 3 {
		values = thirdDifference(values)
	}
	for range order {
		values = firstDifference(values)
	}
	return values
}

func firstDifference[T int32 | int64](values []T) []T {
	last, rest := values[0], values[1:]
	values = values[:len(rest)]
	for i, v := range rest {
		values[i], last = v-last, v
	}
	return values
}

// thirdDifference does three orders for the memory traffic of one.
func thirdDifference[T int32 | int64](values []T) []T {
	a, b, c, rest := values[0], values[1], values[2], values[3:]
	values = values[:len(rest)]
	for i, d := range rest {
		values[i] = d - a + 3*(b-c)
		a, b, c = b, c, d
	}
	return values
}

// eachTile calls visit with the derivative of every record, a tile at a time,
// and says whether the tile is the first of its record.
func eachTile[T int32 | int64](
	records [][]int32, order int, derive func([]T, int) []T, visit func(values []T, first bool),
) {
	buffer := make([]T, order+tileSamples)
	for _, record := range records {
		for from := 0; from+order < len(record); from += tileSamples {
			codes := record[from:min(len(record), from+len(buffer))]
			values := buffer[:len(codes)]
			for i, code := range codes {
				values[i] = T(code)
			}
			visit(derive(values, order), from == 0)
		}
	}
}
