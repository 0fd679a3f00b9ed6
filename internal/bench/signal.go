package bench

import (
	"time"

	"rbglab/extractor"
	"rbglab/extractor/guard"
	"rbglab/internal/format/bitfile"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
)

// Signal is the live picture of a source under the present settings of the extractor.
type Signal struct {
	Connecting bool
	Err        error            // why the source could not be opened, or ended early
	Unmarked   bool             // Err is that nothing tells whether the file holds bits or samples
	Ended      bool             // a file has been read to its end
	Frozen     bool             // the pictures hold still while reading goes on
	Origin     acquire.Origin   // its Device is nil until the source is open
	BitFile    *bitfile.Options // how the source is read, if it is a file of bits

	Settings extractor.Settings // in force: finished bits bypass the chosen ones
	Analysis extractor.Analysis
	Flatness extractor.FlatnessMap
	Health   extractor.Health
	Trace    []int32 // the end of the longest record in view
	Bits     []byte  // extracted from that record

	Assessment Assessment

	// Hash is how the samples in view would be hashed. It is nil for another method, until
	// they are assessed, if their health fails, and with the HashErr of sizes that cannot be had.
	Hash    *guard.Plan
	HashErr error

	Samples     int64     // delivered so far
	Records     int       // begun so far
	SampleRate  float64   // samples a second really delivered; 0 for a file
	RateHistory []float64 // of SampleRate, about twice a second, oldest first

	fileBits int64 // read so far from a file of bits
}

// ADCBitRate is the bits a second that the ADC's own rate would give; 0 if that is unknown.
func (s Signal) ADCBitRate() float64 {
	if s.Origin.Device == nil {
		return 0
	}
	return s.Origin.Device.SampleRate * s.bitsPerSample()
}

// bitsPerSample is 0 while nothing would be hashed.
func (s Signal) bitsPerSample() float64 {
	if s.Origin.Device == nil || s.Settings.Method == extractor.Toeplitz && s.Hash == nil {
		return 0
	}
	return acquire.BitsPerSample(s.Settings, s.Origin.Device.ADCBits)
}

// BitRate is the bits a second really delivered.
func (s Signal) BitRate() float64 {
	if s.Samples == 0 {
		return 0
	}
	return s.SampleRate * float64(s.TotalBits()) / float64(s.Samples)
}

// TotalBits is what the samples so far would give, in whole bytes as the
// extractor does. For a file that has ended it is the whole yield.
func (s Signal) TotalBits() int64 {
	if s.BitFile != nil {
		return s.fileBits
	}
	if s.bitsPerSample() == 0 {
		return 0
	}
	return acquire.BitsOf(s.Settings, s.Origin.Device.ADCBits, s.Samples, int64(s.Records)) / 8 * 8
}

// TimeFor is how long the source needs to deliver that many bits; 0 if that is unknown.
func (s Signal) TimeFor(bits int64) time.Duration {
	const longest = 100 * 365 * 24 * time.Hour
	if s.BitRate() == 0 {
		return 0
	}
	return time.Duration(min(float64(bits)/s.BitRate(), longest.Seconds()) * float64(time.Second))
}

// EntropyPerSample is the least that the assessment and the predictor find or, until
// there are those, the most-common-value estimate, which is usually higher.
func (s Signal) EntropyPerSample() float64 {
	if e := s.Assessment.Entropy; e != nil {
		return e.Least()
	}
	return s.Analysis.EntropyBound
}

// rateGauge measures samples against the time spent getting them.
type rateGauge struct {
	samples int64
	active  time.Duration
	marks   []rateMark
	history []float64
}

type rateMark struct {
	at      time.Time
	samples int64
	active  time.Duration
}

const (
	markEvery   = 500 * time.Millisecond
	marksInRate = 8 // marks are made only when samples arrive, so a slow scope is averaged for longer
	historyKept = 120
)

func (g *rateGauge) add(samples int, took time.Duration, now time.Time) {
	if len(g.marks) == 0 {
		g.marks = []rateMark{{at: now.Add(-took)}}
	}
	g.samples += int64(samples)
	g.active += took
	if now.Sub(g.marks[len(g.marks)-1].at) < markEvery {
		return
	}
	g.marks = append(g.marks[max(len(g.marks)-marksInRate, 0):], rateMark{now, g.samples, g.active})
	if from := g.marks[0]; g.active > from.active {
		rate := float64(g.samples-from.samples) / (g.active - from.active).Seconds()
		g.history = append(g.history[max(len(g.history)-historyKept, 0):], rate)
	}
}

// checkLength gives the error that an experiment would meet on a file too short for one block.
func (s Signal) checkLength(blockBits int) error {
	if s.bitsPerSample() == 0 {
		return nil
	}
	origin := s.Origin
	if !origin.Device.FinishedBits {
		origin.Extractor = &s.Settings
	}
	return lab.Extent{BlockBits: blockBits}.CheckLength(origin, s.TotalBits())
}
