package laser

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"rbglab/internal/base/testbits"
)

var (
	usual         = DefaultKnobs()
	warmUpSamples = usual.warmUpSamples()
)

func litBank(knobs Knobs) *bank {
	b := newBank(knobs)
	for lane := range maxLanes {
		random := recordRandom(7, uint64(lane))
		b.switchOn(lane, &random)
	}
	return b
}

// run advances a bank with the fastest kernel and returns the first laser's intensity.
func run(b *bank, samples int) []float64 {
	rows, intensity := make([]row, samples), make([]float64, samples)
	kernels()[0].advance(b, rows)
	for i := range rows {
		intensity[i] = float64(rows[i][0])
	}
	return intensity
}

// obviousRun integrates the equations as they are printed, in SI units and
// complex128, from the first laser of a freshly lit bank. It takes refinement
// Heun steps for each of the model's, and returns ε|E|².
func obviousRun(knobs Knobs, samples, refinement int) (intensity []float64) {
	const (
		g, n0, tauP, tauS = 8.4e-13, 1.4e24, 1.927e-12, 2.04e-9
		epsilon, a        = 2.5e-23, 5
		samplePeriod      = 1e-10
		j                 = 2 * (n0 + 1/(g*tauP)) / tauS
	)
	kappa := complex(knobs.Feedback*1e9, 0)
	tau := knobs.DelayNS * 1e-9
	start := litBank(knobs)
	power := func(e complex128) float64 { return cmplx.Abs(e) * cmplx.Abs(e) }
	rates := func(e, delayed complex128, n float64) (complex128, float64) {
		gain := g * (n - n0) / (1 + epsilon*power(e))
		return complex(1, a)/2*complex(gain-1/tauP, 0)*e + kappa*delayed, j - n/tauS - gain*power(e)
	}
	steps := stepsPerSample * refinement
	dt := samplePeriod / float64(steps)
	e := complex(float64(start.x[0]), float64(start.y[0])) / complex(math.Sqrt(epsilon), 0)
	n := n0 + float64(start.n[0])/carrierScale
	past := make([]complex128, int(math.Round(tau/dt)))
	for range samples {
		for range steps {
			de1, dn1 := rates(e, past[0], n)
			de2, dn2 := rates(e+complex(dt, 0)*de1, past[1], n+dt*dn1)
			past = append(past[1:], e)
			e, n = e+complex(dt/2, 0)*(de1+de2), n+dt/2*(dn1+dn2)
		}
		intensity = append(intensity, epsilon*power(e))
	}
	return intensity
}

// Four round trips are too short for the chaos to magnify float32's rounding much.
func TestModelFollowsTheEquations(t *testing.T) {
	const samples = 60
	for _, knobs := range []Knobs{usual, {Feedback: 12, DelayNS: 2.3}} {
		want, got := obviousRun(knobs, samples, 1), run(litBank(knobs), samples)
		for i := range want {
			if !(math.Abs(got[i]-want[i]) < 1e-3*meanIntensity) {
				t.Fatalf("%+v, sample %d: intensity %g, want %g", knobs, i, got[i], want[i])
			}
		}
	}
}

func TestSlowFinerStepsGiveTheSameStatistics(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	samples := warmUpSamples + 50_000
	mean, sigma := stat.MeanStdDev(run(litBank(usual), samples)[warmUpSamples:], nil)
	fineMean, fineSigma := stat.MeanStdDev(obviousRun(usual, samples, 3)[warmUpSamples:], nil)
	if !(math.Abs(mean/fineMean-1) < 0.05 && math.Abs(sigma/fineSigma-1) < 0.05) {
		t.Errorf("intensity is %.4f ± %.4f, but %.4f ± %.4f with finer steps", mean, sigma, fineMean, fineSigma)
	}
}

func TestSmallDifferenceGrowsIntoAnotherWaveform(t *testing.T) {
	b := litBank(usual)
	run(b, warmUpSamples)
	nudged := clone(b)
	nudged.x[0] += 1e-6
	x, y := run(b, 4000), run(&nudged, 4000)
	if gap := math.Abs(x[0] - y[0]); !(gap < 1e-4*meanIntensity) {
		t.Errorf("the first samples already differ by %g", gap)
	}
	if r := stat.Correlation(x[warmUpSamples:], y[warmUpSamples:], nil); !(math.Abs(r) < 0.2) {
		t.Errorf("correlation is still %.2f after the length of a warm-up", r)
	}
}

func TestWithoutFeedbackTheLaserSettles(t *testing.T) {
	// Gain equals loss, and pumping equals what the carriers lose.
	const want = saturation * (pumpRate - thresholdDensity/carrierLifetime) * photonLifetime /
		(1 + saturation/(gainCoefficient*carrierLifetime))
	for i, got := range run(litBank(Knobs{DelayNS: 1.5}), 200)[100:] {
		if !(math.Abs(got/want-1) < 1e-3) {
			t.Fatalf("sample %d: intensity %g, want a steady %g", i, got, want)
		}
	}
}

func TestKernelsEqualThePlainOne(t *testing.T) {
	for _, k := range kernels() {
		b := litBank(Knobs{Feedback: 25, DelayNS: 0.71})
		for _, samples := range []int{0, 1, 14, 100} {
			before, got := clone(b), make([]row, samples)
			k.advance(b, got)
			for lane := range k.lanes {
				plain, want := moveToFirstLane(before, lane), make([]row, samples)
				advancePlain(&plain, want)
				for i := range want {
					if got[i][lane] != want[i][0] {
						t.Fatalf("%s, lane %d, sample %d of %d: %g, want %g",
							k.name, lane, i, samples, got[i][lane], want[i][0])
					}
				}
			}
		}
	}
}

func clone(b *bank) bank {
	return bank{lasers: new(*b.lasers), echo: slices.Clone(b.echo), oldest: b.oldest}
}

func moveToFirstLane(original bank, lane int) bank {
	b := clone(&original)
	b.x[0], b.y[0], b.n[0] = b.x[lane], b.y[lane], b.n[lane]
	for i := range b.echo {
		b.echo[i].x[0], b.echo[i].y[0] = b.echo[i].x[lane], b.echo[i].y[lane]
	}
	return b
}
