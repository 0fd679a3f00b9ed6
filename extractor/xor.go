package extractor

import "math/bits"

// delayedXOR is the method XOR: the symbol is (x[t] XOR x[t−delay]) mod 2^lsbs, from t = delay on.
type delayedXOR struct {
	delay   int
	lsbs    uint
	reverse bool
	width   int
	lowest  int32

	earlier []int32 // the record's last levels, reversed if they are to be; only the last delay of them count
	values  [tileSamples]int32
}

func newDelayedXOR(s Settings, adc ADC) *delayedXOR {
	return &delayedXOR{
		delay: s.XORDelay, lsbs: uint(s.LSBs), reverse: s.Reverse, width: adc.width(), lowest: int32(adc.lowest()),
	}
}

func (x *delayedXOR) restart() { x.earlier = x.earlier[:0] }

func (x *delayedXOR) appendTile(dst []byte, codes []int32, out *packer) []byte {
	return append(dst, out.pack(x.combine(codes), x.lsbs)...)
}

// combine returns the values that a tile of codes gives, at the ADC's width.
func (x *delayedXOR) combine(codes []int32) []int32 {
	if len(x.earlier) >= 2*x.delay { // no sooner, so that a long delay is not moved for every tile
		x.earlier = append(x.earlier[:0], x.earlier[len(x.earlier)-x.delay:]...)
	}
	lowest := x.lowest
	x.earlier = append(x.earlier, codes...)
	added := x.earlier[len(x.earlier)-len(codes):]
	for i := range added {
		added[i] -= lowest
	}
	if x.reverse {
		shift := uint(maxADCBits-x.width) % maxADCBits
		for i, level := range added {
			added[i] = int32(bits.Reverse16(uint16(level)) >> shift)
		}
	}

	partners := x.earlier[:max(0, len(x.earlier)-x.delay)]
	values := x.values[:min(len(codes), len(partners))]
	codes = codes[len(codes)-len(values):]
	for i, partner := range partners[len(partners)-len(values):] {
		values[i] = (codes[i] - lowest) ^ partner
	}
	return values
}
