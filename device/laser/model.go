package laser

// The Lang-Kobayashi equations for the complex field E and the carrier density N:
//
//	dE/dt = (1 + iα)/2 · (G − 1/τp) · E + κ · E(t − τ)
//	dN/dt = J − N/τs − G · |E|²
//	G     = g · (N − N0) / (1 + ε|E|²)
const (
	gainCoefficient = 8.4e-13   // g, m³/s
	transparency    = 1.4e24    // N0, m⁻³
	photonLifetime  = 1.927e-12 // τp, s
	carrierLifetime = 2.04e-9   // τs, s
	saturation      = 2.5e-23   // ε, m³
	alpha           = 5         // α, the linewidth enhancement factor

	thresholdDensity = transparency + 1/(gainCoefficient*photonLifetime)
	pumpRate         = 2 * thresholdDensity / carrierLifetime // J, twice the threshold

	// The default feedback turns the phase by up to 0.2 rad/ps, and Heun's method
	// diverges on that with steps of 4.2 ps or more.
	timeStep       = 3.125e-12 // s
	stepNS         = timeStep * 1e9
	stepsPerSample = 32
)

// The kernels use scaled variables, which leave the fewest operations in a step:
//
//	x + iy = √ε · E        n = carrierScale · (N − N0)
//
// Each rate below is per time step. The compiler works them out exactly.
const (
	carrierScale = gainCoefficient * timeStep / 2

	cavityLoss = timeStep / (2 * photonLifetime)
	pumping    = carrierScale * timeStep * (pumpRate - transparency/carrierLifetime)
	survival   = 1 - timeStep/carrierLifetime
	depletion  = gainCoefficient * timeStep / saturation
)

// maxLanes is the most lasers that are stepped side by side.
const maxLanes = 32

// row holds one quantity of every laser.
type row [maxLanes]float32

func fill(value float32) (r row) {
	for lane := range r {
		r[lane] = value
	}
	return r
}

// bank is the state of independent lasers, one in each lane. The assembly
// kernels know its layout.
type bank struct {
	*lasers
	echo   []field // a ring of the light on its way back, times feedback
	oldest int     // the slot of echo that arrives now
}

// lasers holds no pointer and is allocated alone, which aligns it for vectors.
type lasers struct {
	x, y, n  row
	feedback row // κ, per time step
}

type field struct{ x, y row }

func newBank(k Knobs) *bank {
	return &bank{
		lasers: &lasers{feedback: fill(float32(k.Feedback * stepNS))},
		echo:   make([]field, k.delaySteps()),
	}
}

// switchOn starts one laser near its steady state, in a dark external cavity.
// The chaos magnifies the random offset into an unrelated waveform.
func (b *bank) switchOn(lane int, random *splitMix) {
	offset := func() float32 { return float32(float32(random.next()>>40) * 0x1p-28) }
	b.x[lane], b.y[lane], b.n[lane] = 0.18+offset(), offset(), 1.05*cavityLoss
	for i := range b.echo {
		b.echo[i].x[lane], b.echo[i].y[lane] = 0, 0
	}
}

// kernel advances the first lanes of a bank by one sample for each row of
// intensity, and stores x² + y² there.
//
// Chaos would magnify a single different rounding, so every kernel does the
// same float32 operations in the same order, and none fuses a multiply-add.
type kernel struct {
	name    string
	lanes   int
	advance func(b *bank, intensity []row)
	narrow  *kernel // one with fewer lanes, each of which runs faster; may be nil
}

// plainLanes is enough to keep scalar arithmetic busy while a division waits.
const plainLanes = 4

func plainKernel() kernel { return kernel{name: "plain", lanes: plainLanes, advance: advancePlain} }

// advancePlain takes Heun steps: the mean of the state and of where two Euler
// steps lead from it. Converting each product to float32 forbids fusing it.
func advancePlain(b *bank, intensity []row) {
	for i := range intensity {
		for range stepsPerSample {
			now := &b.echo[b.oldest]
			b.oldest++
			if b.oldest == len(b.echo) {
				b.oldest = 0
			}
			next := &b.echo[b.oldest]
			var x, y, n [plainLanes]float32
			for l := range plainLanes {
				x[l], y[l], n[l] = euler(b.x[l], b.y[l], b.n[l], now.x[l], now.y[l])
			}
			for l := range plainLanes {
				x, y, n := euler(x[l], y[l], n[l], next.x[l], next.y[l])
				now.x[l], now.y[l] = float32(b.feedback[l]*b.x[l]), float32(b.feedback[l]*b.y[l])
				b.x[l], b.y[l], b.n[l] = float32((b.x[l]+x)*0.5), float32((b.y[l]+y)*0.5), float32((b.n[l]+n)*0.5)
			}
		}
		for l := range plainLanes {
			intensity[i][l] = float32(b.x[l]*b.x[l]) + float32(b.y[l]*b.y[l])
		}
	}
}

func euler(x, y, n, echoX, echoY float32) (nextX, nextY, nextN float32) {
	intensity := float32(x*x) + float32(y*y)
	gain := n / (intensity + 1)
	growth := gain - cavityLoss
	return (x + echoX) + float32(growth*(x-float32(alpha*y))),
		(y + echoY) + float32(growth*(y+float32(alpha*x))),
		(float32(survival*n) + pumping) - float32(gain*float32(depletion*intensity))
}
