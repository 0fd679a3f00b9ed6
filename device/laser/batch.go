package laser

// tileSamples is how many samples pass between kernel and detector, few enough to stay in cache.
const tileSamples = 128

// batch computes several records side by side, one in each lane of a kernel.
type batch struct {
	knobs     Knobs
	kernel    kernel
	bank      *bank
	detector  detector
	intensity []row

	records   []*record
	remaining int  // samples that each record still has no page for
	warm      bool // the records' lasers are on, and have forgotten their switch-on
}

type record struct {
	random splitMix
	pages  [][]byte // computed and not yet read
	filled int      // samples
	read   int
}

func newBatch(knobs Knobs, k kernel, lanes int) *batch {
	return &batch{
		knobs:     knobs,
		kernel:    k,
		bank:      newBank(knobs),
		detector:  detector{noiseCodes: knobs.Noise, adc: newConverter(knobs)},
		intensity: make([]row, tileSamples),
		records:   make([]*record, lanes),
	}
}

// fillPages computes the codes of the last page of each record.
func (b *batch) fillPages() {
	if !b.warm {
		b.warmUp()
	}
	samples := len(b.records[0].lastPage())
	for from := 0; from < samples; from += tileSamples {
		tile := b.intensity[:min(tileSamples, samples-from)]
		b.kernel.advance(b.bank, tile)
		for lane, r := range b.records {
			b.detector.digitize(r.lastPage()[from:][:len(tile)], tile, lane, r.filled, &r.random)
			r.filled += len(tile)
		}
	}
}

func (b *batch) warmUp() {
	for lane, r := range b.records {
		b.bank.switchOn(lane, &r.random)
	}
	for left := b.knobs.warmUpSamples(); left > 0; left -= tileSamples {
		b.kernel.advance(b.bank, b.intensity[:min(left, tileSamples)])
	}
	b.warm = true
}

func (r *record) lastPage() []byte { return r.pages[len(r.pages)-1] }
