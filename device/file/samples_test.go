package file

import (
	"math"
	"slices"
	"strings"
	"testing"

	"rbglab/internal/base/testbits"
)

// The expected values were decoded independently of this package.
func TestRealFiles(t *testing.T) {
	rs := []float64{-0.03162056, 0, 0.01581028, 0, 0.01581028}
	for _, c := range []struct {
		name             string
		samples, records int
		bits             int
		rate             float64
		first            []float64 // codes, or volts if there is a step
		step             float64
		note             string
	}{
		{"rigol_ds1054z.csv", 1200, 1, 8, 2e9, []float64{3.28, 3.28, 3.20, 3.20, 3.20}, 0.08, "screen"},
		{"rigol_ds1102e.csv", 600, 1, 8, 50e6, []float64{4.40, 4.32, 4.32, 4.40, 4.32}, 0.08, "0.08"},
		{"rigol_dho824.bin", 10000, 1, 12, 2.5e6, []float64{0.1275467, 0.1693266, 0.2015267, 0.2266933, 0.2438866},
			1.15418e-4, "0.00011541"},
		{"rigol_mso5000.bin", 1000, 1, 8, 200e3, []float64{0.6975504, 0.1550112, 0, 0.0775056, 0.0775056}, 0.0775056,
			"1 of 4"},
		{"keysight_dsox1102g_single.bin", 1953, 1, 8, 976562.5,
			[]float64{-0.008040201, 0.008040201, 0, 0.008040201, 0.0160804}, 0.0080402, "0.0080402"},
		{"keysight_scope_0.csv", 1999, 1, 10, 1e6,
			[]float64{0.13996231, 0.13292714, 0.17664573, 0.16408291, 0.11684673}, 5.02513e-4, "not 8-bit codes"},
		{"tek_tds_F0001CH1.csv", 2500, 1, 8, 5e9, []float64{-0.08, -0.08, -0.08, -0.08, -0.08}, 0.04,
			"probably interpolated"},
		{"tek_T0000CH1_trimmed.isf", 10000, 1, 8, 125e6, []float64{4, 4, 4, 4, 4}, 0, "1 of 2"},
		{"lecroy_pulse.trc", 502, 1, 8, 1e9, []float64{-32, -31, -32, -31, -31}, 0, "256 apart"},
		{"lecroy_pulse_sequence.trc", 10040, 20, 8, 1e9, []float64{-31, -30, -31, -31, -31}, 0, "256 apart"},
		{"lecroy_template_1_0.trc", 5002, 1, 14, 1e9, []float64{26196 / 2, 26458 / 2, 26750 / 2}, 0,
			"not the ADC's own"},
		{"tek_mso64.wfm", 50000, 1, 8, 25e9, []float64{-37, -37, -38, -38, -38}, 0, "256 apart"},
		{"tek_mso64.mat", 50000, 1, 8, 25e9, []float64{-0.148, -0.148, -0.152, -0.152, -0.152}, 0.004, "0.004"},
		{"rs_rtp_01.Wfm.bin", 4000, 1, 8, 800e3, rs, 0.01581028, "0.0158103"},
		{"rs_rtp_01.bin", 4000, 1, 8, 800e3, rs, 0.01581028, "0.0158103"},
		{"rs_rtp_01.Wfm.csv", 4000, 1, 8, 0, rs, 0.01581028, "0.0158103"},
		{"santafe_laser.npy", 10093, 1, 8, 0, []float64{86, 141, 95, 41, 22}, 0, ""},
		{"santafe_laser.u8", 10093, 1, 8, 0, []float64{86, 141, 95, 41, 22}, 0, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := drain(Open(testbits.Sample(t, c.name), Options{}))
			if got.err != nil {
				t.Fatal(got.err)
			}
			codes := slices.Concat(got.records...)
			if len(codes) != c.samples || len(got.records) != c.records || got.info.ADCBits != c.bits ||
				got.info.SampleRate != c.rate ||
				!strings.Contains(strings.Join(got.info.Notes, "\n"), c.note) {
				t.Errorf("%d samples in %d records, %+v", len(codes), len(got.records), got.info)
			}
			for i, want := range c.first {
				if c.step != 0 {
					want = float64(codes[0]) + math.Round((want-c.first[0])/c.step)
				}
				if float64(codes[i]) != want {
					t.Errorf("sample %d is %d, want %g", i, codes[i], want)
				}
			}
		})
	}
}

func TestRealFilesRefused(t *testing.T) {
	for _, c := range []struct {
		name    string
		options Options
		refusal string
	}{
		{"tek_data1.isf", Options{}, "a math trace and an envelope"},
		{"tek_T0000CH1_trimmed.isf", Options{Channel: 2}, "envelope"},
		{"keysight_scope_0.csv", Options{ADCBits: 8}, "329 steps"},
		{"rigol_ds1054z.csv", Options{Channel: 5}, "no channel 5"},
		{"nist_truerand_8bit.bin", Options{}, "sample_format"},
		{"infiniium_interpolated.csv", Options{}, "an interpolated trace"},
		{"infiniium_interpolated.h5", Options{}, "HDF5"},
		{"infiniium_interpolated.mat", Options{}, "MATLAB 7.3"},
		{"infiniium.wfm", Options{}, "Infiniium .wfm"},
		{"rigol_ds1102e.wfm", Options{}, "Rigol .wfm"},
		{"rigol_dho824.wfm", Options{Format: "u8"}, "Rigol .wfm"},
		{"rigol_mso5074_bad_header.bin", Options{Quantize: true}, "header does not match the data"},
		{"data.e", Options{}, "the battery"},
	} {
		example{refusal: c.refusal}.compare(t, c.name, drain(Open(testbits.Sample(t, c.name), c.options)))
	}
}

func TestRealFilesOtherChannels(t *testing.T) {
	for name, c := range map[string]struct{ channels, samples int }{
		"rigol_ds1054z.csv": {4, 1200}, "rigol_mso5000.bin": {4, 1000}, "keysight_scope_0.csv": {2, 1999},
	} {
		var before []int32
		for channel := 1; channel <= c.channels; channel++ {
			got := drain(Open(testbits.Sample(t, name), Options{Channel: channel}))
			codes := slices.Concat(got.records...)
			if got.err != nil || len(codes) != c.samples || slices.Equal(codes, before) {
				t.Errorf("%s, channel %d: %d samples, %v", name, channel, len(codes), got.err)
			}
			before = codes
		}
	}
}

func TestRealFilesOfOneTraceAgree(t *testing.T) {
	for a, b := range map[string]string{"tek_mso64.wfm": "tek_mso64.mat", "rs_rtp_01.bin": "rs_rtp_01.Wfm.csv"} {
		first := slices.Concat(drain(Open(testbits.Sample(t, a), Options{})).records...)
		second := slices.Concat(drain(Open(testbits.Sample(t, b), Options{})).records...)
		if len(first) == 0 || !slices.Equal(shifted(first, -slices.Min(first)), second) {
			t.Errorf("%s and %s differ", a, b)
		}
	}
}

func TestRealEnvelopeQuantized(t *testing.T) {
	got := drain(Open(testbits.Sample(t, "tek_data1.isf"), Options{Quantize: true, ADCBits: 16}))
	if got.err != nil || !slices.Equal(got.records[0][:5], []int32{-269, -768, -678, -179, -1523}) ||
		!strings.Contains(got.info.Notes[0], "not true") {
		t.Errorf("%+v, %v", got.info, got.err)
	}
}
