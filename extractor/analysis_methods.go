package extractor

import "slices"

// beforeDerivative returns records, and valid settings of a derivative that make of them what s makes of the codes.
func beforeDerivative(records [][]int32, adc ADC, s Settings) ([][]int32, Settings) {
	switch s = s.InForce(); s.Method {
	case XOR:
		s.XORDelay = max(s.XORDelay, 1)
		return xorValues(records, adc, s), Settings{LSBs: min(max(s.LSBs, 1), adc.width())}
	case Toeplitz:
		return hashedBytes(records, adc, s), Settings{LSBs: 8}
	}
	order := min(max(s.Order, 0), MaxOrder)
	return records, Settings{Order: order, LSBs: min(max(s.LSBs, 1), MaxLSBs(adc.width(), order))}
}

func xorValues(records [][]int32, adc ADC, s Settings) [][]int32 {
	x := newDelayedXOR(s, adc)
	values := make([][]int32, len(records))
	for i, record := range records {
		x.restart()
		for tile := range slices.Chunk(record, tileSamples) {
			values[i] = append(values[i], x.combine(tile)...)
		}
	}
	return values
}

func hashedBytes(records [][]int32, adc ADC, s Settings) [][]int32 {
	e, err := NewFor(s, adc)
	if err != nil {
		return nil
	}
	var packed []byte
	for _, record := range records {
		e.Restart()
		packed = e.Append(packed, record)
	}
	values := make([]int32, len(packed))
	for i, b := range packed {
		values[i] = int32(b)
	}
	return [][]int32{values}
}
