package assess

import "rbglab/extractor/dynamics"

// longestLag is 13 µs at 10 GS/s, or 2.6 km of fibre.
const longestLag = 1 << 17

// Dynamics has the figures that a laser is aligned by.
type Dynamics struct {
	DelaySamples     *int     `json:"delay_samples"` // of the time-delay signature; nil if there is none
	DelayCorrelation *float64 `json:"delay_correlation"`

	// The bandwidths are in hertz or, where the rate is unknown, in cycles a sample.
	Bandwidth          float64 `json:"bandwidth"`
	EffectiveBandwidth float64 `json:"effective_bandwidth"`
	BandwidthUnit      string  `json:"bandwidth_unit"`

	SampleRate      float64           `json:"-"` // 0 if unknown
	Spectrum        dynamics.Spectrum `json:"-"` // in cycles a sample
	Autocorrelation []float64         `json:"-"` // by lag, from 0; empty for a constant signal
}

// MeasureDynamics takes a few tenths of a second for 10⁶ samples. The rate is 0 if unknown.
func MeasureDynamics(records [][]int32, sampleRate float64) Dynamics {
	spectrum := dynamics.PowerSpectrum(records)
	correlation := dynamics.Autocorrelate(records, longestLag)
	d := Dynamics{
		Bandwidth:          spectrum.Bandwidth(),
		EffectiveBandwidth: spectrum.EffectiveBandwidth(),
		BandwidthUnit:      "cycles a sample",
		SampleRate:         sampleRate,
		Spectrum:           spectrum,
		Autocorrelation:    correlation.Values,
	}
	if sampleRate > 0 {
		d.Bandwidth *= sampleRate
		d.EffectiveBandwidth *= sampleRate
		d.BandwidthUnit = "Hz"
	}
	if echo, found := correlation.Signature(); found {
		d.DelaySamples = &echo.Lag
		d.DelayCorrelation = &echo.Correlation
	}
	return d
}
