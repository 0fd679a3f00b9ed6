package laser

const (
	adcBits    = 8
	topCode    = 1<<adcBits - 1
	sampleRate = 1 / (stepsPerSample * timeStep)

	// The detector's gain and offset put the chaotic intensity, whose mean and
	// deviation were measured on the model, at meanCode ± sigmaCodes.
	meanIntensity  = 0.0482
	sigmaIntensity = 0.0302
	meanCode       = 100
	sigmaCodes     = 28
)

// The detector works in integers, in fractions of a code, to round alike everywhere.
const (
	fractionBits = 16
	oneCode      = 1 << fractionBits

	// Noise is the sum of eight random bytes: close to normal, out to ±4.9 σ.
	byteSumMean  = 8 * 127.5
	byteSumSigma = 209.0215 // √(8 · (256² − 1) / 12)
)

// detector is the photodiode and the ADC behind it.
type detector struct {
	noiseCodes float64 // σ
	adc        converter
}

// digitize fills codes with one lane of intensity, which begins at the given sample of its record.
func (d detector) digitize(codes []byte, intensity []row, lane, sample int, noise *splitMix) {
	const gain = oneCode * sigmaCodes / sigmaIntensity
	noiseGain := truncate(oneCode * d.noiseCodes / byteSumSigma)
	offset := truncate(oneCode*(meanCode+0.5)-gain*meanIntensity) - noiseGain*byteSumMean

	state := *noise // a local copy stays in a register
	intensity = intensity[:len(codes)]
	for i := range codes {
		state += splitMixStep
		level := int(intensity[i][uint(lane)%maxLanes]*gain) + noiseGain*byteSum(scramble(uint64(state))) + offset
		if d.adc == nil {
			codes[i] = byte(min(max(level>>fractionBits, 0), topCode))
		} else {
			codes[i] = byte(d.adc.convert(level, sample+i))
		}
	}
	*noise = state
}

func truncate(x float64) int { return int(x) }

func byteSum(v uint64) int {
	const evenBytes = 0x00ff_00ff_00ff_00ff
	pairs := v&evenBytes + v>>8&evenBytes
	return int(pairs * 0x0001_0001_0001_0001 >> 48)
}
