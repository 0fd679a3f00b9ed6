package guard

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"math"
	"slices"

	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
)

const (
	// By the leftover hash lemma, k bits of min-entropy give k − 2·log₂(1/δ) bits that are within δ of uniform.
	log2Delta  = -64
	marginBits = -2 * log2Delta

	usualHashIn = 8192
	maxHashIn   = 1 << 20

	// minEntropy, in bits a sample, is the least at which inputs of usual lengths give anything.
	minEntropy = 0.1
)

// Plan says how the codes are to be hashed, and on what grounds.
type Plan struct {
	// Settings have the sizes and the matrix. Given to a guard again, they repeat the run.
	Settings extractor.Settings `json:"-"`

	Assessed float64 `json:"assessed"` // bits of min-entropy a sample
	Samples  int     `json:"samples"`  // that were assessed

	// The output of one input is within 2^Log2Delta of uniform if each sample has Assumed bits of min-entropy.
	Log2Delta int     `json:"log2_delta"`
	Assumed   float64 `json:"assumed"`
	Allowed   int     `json:"allowed"` // the most bits that the assessment lets an input give

	Warnings []advice.Text `json:"-"`
}

// NewPlan returns the plan that a guard would make for records of codes of that width, of which
// there must be some, if it assessed them at so many bits a sample. It does not judge their health.
func NewPlan(s extractor.Settings, width int, assessed float64, records [][]int32) (Plan, error) {
	p := Plan{Assessed: assessed, Log2Delta: log2Delta}
	var lengths []int
	for _, record := range records {
		lengths = append(lengths, len(record))
		p.Samples += len(record)
	}
	// The last record may have been cut short. So may a single one, but not to less than an input.
	recordCodes := median(lengths[:max(1, len(lengths)-1)])

	chosen := s
	s = s.InForce()
	entropy := cmp.Or(s.MinEntropy, assessed)
	if s.HashIn == 0 {
		s.HashIn = width * inputCodes(s.HashOut, entropy, width, recordCodes)
	}
	codes := wholeCodes(s.HashIn, width)
	allowedBy := func(entropy float64) int { return max(0, int(float64(codes)*entropy)-marginBits) }
	s.HashOut = cmp.Or(s.HashOut, allowedBy(entropy))
	if s.HashOut == 0 {
		return Plan{}, nothingLeftError(chosen, s.HashIn, codes, entropy, recordCodes)
	}
	if len(records) > 1 && s.HashIn > width*slices.Max(lengths) {
		return Plan{}, advice.Errorf("no record has the %d bits of one input of the hash", s.HashIn).
			Try("raise %v, or give a %v of at most %d", advice.Points, advice.HashIn, width*recordCodes)
	}
	if err := s.Validate(width); err != nil {
		return Plan{}, err
	}
	s.Matrix = matrixFor(s)

	p.Settings = s
	p.Assumed = float64(s.HashOut+marginBits) / float64(max(1, codes))
	p.Allowed = allowedBy(assessed)
	const tooMuch = "taking %d bits out of each %d is more than the %d that %v allows: the bits may look random, " +
		"but are not all entropy"
	switch {
	case s.HashOut > p.Allowed:
		p.warn(tooMuch, s.HashOut, s.HashIn, p.Allowed, fmt.Sprintf("the assessment of %.2f bits a sample", assessed))
	case s.HashOut > allowedBy(entropy):
		p.warn(tooMuch, s.HashOut, s.HashIn, allowedBy(entropy), advice.MinEntropy.To(entropy))
	}
	if !looksRandom(s.Matrix) {
		p.warn("%v does not look random, and the hash is sound only with one that is: give packed random bits, "+
			"or none to have them drawn", advice.Matrix)
	}
	return p, nil
}

func (p *Plan) warn(format string, args ...any) {
	p.Warnings = append(p.Warnings, advice.Textf(format, args...))
}

// inputCodes chooses how many codes go into an input: as many as a given output needs, or else
// enough that the margin costs an eighth at most, and so many that little of a record is left over.
func inputCodes(hashOut int, entropy float64, width, recordCodes int) int {
	most := maxHashIn / width
	if hashOut > 0 {
		return int(min(float64(most), math.Ceil(float64(hashOut+marginBits)/entropy)))
	}
	codes := usualHashIn / width
	for float64(codes)*entropy < 8*marginBits && 2*codes <= most {
		codes *= 2
	}
	if recordCodes%codes > recordCodes/16 {
		codes = recordCodes / max(1, recordCodes/codes)
	}
	return min(codes, most)
}

// wholeCodes is how many codes lie wholly in every input. Only those are credited with entropy.
func wholeCodes(hashIn, width int) int {
	fewest := hashIn / width
	for start := hashIn % width; start != 0; start = (start + hashIn) % width {
		fewest = min(fewest, max(0, hashIn-(width-start))/width)
	}
	return fewest
}

func nothingLeftError(chosen extractor.Settings, hashIn, codes int, entropy float64, recordCodes int) error {
	problem := advice.Errorf("an input of %d bits holds %.0f bits of entropy, and the hash must leave %d unused",
		hashIn, math.Floor(float64(codes)*entropy), marginBits)
	switch {
	case chosen.HashIn > 0:
		return problem.Try("raise %v", advice.HashIn)
	case chosen.MinEntropy == 0 && entropy < minEntropy:
		return &Fault{Check: "entropy", Detail: fmt.Sprintf(
			"the codes are assessed at %.2f bits a sample, too little to hash: check the source", entropy)}
	case codes == recordCodes:
		return problem.Try("record more samples without a gap, with %v on a scope", advice.Points)
	}
	return problem.Try("raise %v", advice.MinEntropy)
}

// matrixFor cuts the given matrix to its size, or draws one from the system.
func matrixFor(s extractor.Settings) extractor.Matrix {
	matrix := make([]byte, bitpack.Bytes(s.HashIn+s.HashOut-1))
	if s.Matrix == "" {
		_, _ = rand.Read(matrix) // it never fails
	}
	copy(matrix, s.Matrix)
	return extractor.Matrix(matrix)
}

// looksRandom is false for the likely mistakes, zeros and text: each bit must be set in about half the bytes.
func looksRandom(matrix extractor.Matrix) bool {
	const mostSigmas = 6
	for bit := range 8 {
		excess := 0
		for _, b := range []byte(matrix) {
			excess += 2*int(b>>bit&1) - 1
		}
		if math.Abs(float64(excess)) > mostSigmas*math.Sqrt(float64(len(matrix))) {
			return false
		}
	}
	return true
}
