//go:build !purego

package codes

import (
	"encoding/binary"
	"math"

	"golang.org/x/sys/cpu"

	"rbglab/internal/format/word"
)

//go:generate go run -C ../../../internal/tools/asmgen ./codes -out ../../../device/internal/codes/snap_amd64.s

// fastSnapper returns a snapper for a format, or nil if there is no kernel for it.
func fastSnapper(f word.Format) snapper {
	kernel := snapIntegersAVX2
	switch {
	case f == word.Float64:
		kernel = snapFloat64sAVX2
	case f == word.Float32:
		kernel = snapFloat32sAVX2
	case f == word.Format{Size: 8, Signed: true}:
		kernel = snapInt64sAVX2
	case f.Float || f.Size > 4:
		return nil
	}
	if !cpu.X86.HasAVX2 {
		return nil
	}
	unpack, bias := unpacking(f)
	var limits [5]float64
	return func(codes []int32, data []byte, r ruler) int {
		// A kernel may load 16 bytes for a shorter group.
		groups := min(len(codes), (len(data)-max(16-4*f.Size, 0))/f.Size) / 4
		if groups <= 0 {
			return 0
		}
		limits = [5]float64{r.origin + bias, 1 / r.step, r.tolerance * r.tolerance, r.lowest, r.highest}
		return 4 * (groups - kernel(&codes[0], &data[0], groups, 4*f.Size, &limits, &unpack))
	}
}

// unpacking returns a shuffle and then a mask for exclusive or, which make
// four integers into int32 that are greater by bias.
func unpacking(f word.Format) (unpack [32]byte, bias float64) {
	const zero = 0x80
	if f.Float || f.Size == 8 {
		// Added to this float's bits, an int64 adds itself to the float. One too large for that lands far from any code.
		for i := 0; i < len(unpack); i += 8 {
			binary.LittleEndian.PutUint64(unpack[i:], math.Float64bits(3<<51))
		}
		return unpack, 0
	}
	for i := range 16 {
		lane, place := i/4, i%4
		switch {
		case place >= f.Size:
			unpack[i] = zero
		case f.BigEndian:
			unpack[i] = byte((lane+1)*f.Size - 1 - place)
		default:
			unpack[i] = byte(lane*f.Size + place)
		}
		if place == f.Size-1 && f.Signed == (f.Size < 4) {
			unpack[16+i] = 0x80
			bias = float64(int64(1) << (8*f.Size - 1))
		}
	}
	if f.Size == 4 {
		bias = -bias
	}
	return unpack, bias
}

//go:noescape
func snapFloat64sAVX2(codes *int32, data *byte, groups, stride int, limits *[5]float64, unpack *[32]byte) (left int)

//go:noescape
func snapFloat32sAVX2(codes *int32, data *byte, groups, stride int, limits *[5]float64, unpack *[32]byte) (left int)

//go:noescape
func snapInt64sAVX2(codes *int32, data *byte, groups, stride int, limits *[5]float64, unpack *[32]byte) (left int)

//go:noescape
func snapIntegersAVX2(codes *int32, data *byte, groups, stride int, limits *[5]float64, unpack *[32]byte) (left int)
