package wholerun

import "math"

const (
	driftBytes  = 12_500 // in the shortest group
	driftScales = 7      // each has groups ten times longer than the last
)

// driftTest asks whether the share of ones changes. With z = Σs/√n for each group
// of n bits, the squares of z about its mean add up to χ². The group that lies
// furthest out is judged by itself too, which finds a brief upset.
type driftTest struct {
	shortest int64 // groups so far
	scales   [driftScales]driftScale
}

type driftScale struct {
	groups          int64
	onesBefore      int64 // the group in progress
	mean, squares   float64
	lowest, highest driftGroup
}

type driftGroup struct {
	index int64
	z     float64
}

func driftBits(scale int) int64 { return 8 * driftBytes * int64(math.Pow10(scale)) }

// add takes the ones of the whole run, at the end of one of the shortest groups.
func (d *driftTest) add(ones int64) {
	d.shortest++
	for i := range d.scales {
		n := driftBits(i)
		if d.shortest*8*driftBytes%n != 0 {
			break
		}
		s := &d.scales[i]
		s.add(float64(2*(ones-s.onesBefore)-n) / math.Sqrt(float64(n)))
		s.onesBefore = ones
	}
}

// add updates the squares by Welford's method.
func (s *driftScale) add(z float64) {
	if s.groups == 0 || z < s.lowest.z {
		s.lowest = driftGroup{s.groups, z}
	}
	if s.groups == 0 || z > s.highest.z {
		s.highest = driftGroup{s.groups, z}
	}
	s.groups++
	step := z - s.mean
	s.mean += step / float64(s.groups)
	s.squares += step * (z - s.mean)
}

func (d *driftTest) looks() []look {
	scales := 0
	for scales < driftScales && d.scales[scales].groups >= 2 {
		scales++
	}
	var looks []look
	for i, s := range d.scales[:scales] {
		n, groups, among := driftBits(i), float64(s.groups), float64(2*scales)
		toBias := 1 / (2 * math.Sqrt(float64(n)))

		all := chiSquareLook(Fault{Test: Drift, Span: n}, s.squares, groups-1, among)
		all.Size = all.strength() / math.Sqrt(groups) * toBias

		far := s.highest
		if s.mean-s.lowest.z > far.z-s.mean {
			far = s.lowest
		}
		at := Fault{Test: Drift, Span: n, Bit: new(far.index * n), Size: (far.z - s.mean) * toBias}
		looks = append(looks, all, chiSquareLook(at, square(far.z-s.mean)*groups/(groups-1), 1, among*groups))
	}
	return looks
}
