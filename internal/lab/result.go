package lab

import (
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"time"

	"rbglab/embedding"
	"rbglab/embedding/audit"
	"rbglab/extractor"
	"rbglab/extractor/guard"
	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/assess"
	"rbglab/internal/lab/history"
	"rbglab/sp80022"
)

// Result is the table of a trial, so far or at its end, with what produced it.
type Result struct {
	Time     time.Time
	Origin   acquire.Origin
	Signal   *extractor.Analysis // of the first samples; nil for bits, and until the end
	Entropy  *assess.Entropy     // of the first samples; nil for bits, if not asked for, and until the end
	Params   sp80022.Params
	Wanted   int   // blocks that a whole run has; 0 while that is unknown
	Partial  bool  // not, or not yet, run to its end
	Leftover int64 // bits of a file beyond the blocks tested

	Key          embedding.Key
	Random       bool  // a random message rode along
	Sealed       bool  // a sealed message did
	MessageBytes *int  // the length of the raw message; nil for none
	Skipped      []int // every block left as it was, by request or by repair, numbered as in the output

	Original Column
	Embedded *Column       // nil without a key
	History  *history.Run  // of the original
	Repair   *Repair       // nil unless one was tried
	Audit    *audit.Result // of the first block of Outcome; nil if not asked for or not yet done
}

// Column is the battery's result on one sequence. Its Finding also takes in the tests
// over the whole run. The rest of its summary, the verdict included, is the battery's alone.
type Column struct {
	sp80022.Summary
	BatteryFinding sp80022.Finding // without those tests
	WholeRun       *WholeRun       // of the original, in either column; nil if they are left out
	HashFault      *guard.Fault    // why the source was hashed no further; it is a fault whatever the bits are like
	SHA256         string          // of the tested bits, packed; empty until the end
	Tally          *sp80022.Tally  // every p-value; nil until the end
}

// CheckTested returns an error if no test gave a p-value, which leaves no verdict.
func (c Column) CheckTested() error {
	if c.RowsTested() == 0 {
		return advice.Errorf("none of the chosen tests applies to these blocks").
			Try("use a larger %v or other %v", advice.BlockBits, advice.Tests)
	}
	return nil
}

// Outcome returns the column that the verdict is about: the embedded one if there is one.
func (r Result) Outcome() Column {
	if r.Embedded != nil {
		return *r.Embedded
	}
	return r.Original
}

// takeIn completes the findings. Embedding cannot mend the source, so its column inherits the original's.
func (r *Result) takeIn(whole *WholeRun) {
	for _, c := range []*Column{&r.Original, r.Embedded} {
		if c == nil {
			continue
		}
		c.BatteryFinding = c.Finding
		c.WholeRun = whole
		if whole != nil && c.Finding != sp80022.Untested {
			c.Finding = max(c.Finding, whole.Finding)
		}
		if c.HashFault = r.Origin.HashFault(); c.HashFault != nil {
			c.Finding = sp80022.Fault
		}
	}
}

// column is a Column in the making.
type column struct {
	tally  *sp80022.Tally
	digest *digest
	sha256 string // set once nothing more is added
}

func newColumn(b *sp80022.Battery) *column {
	return &column{tally: sp80022.NewTally(b), digest: newDigest(b.Params().BlockBits)}
}

func (c *column) add(block []byte, p []float64) {
	c.tally.AddBlock(block, p)
	c.digest.add(block)
}

func (c *column) finish() { c.sha256 = c.digest.sum() }

func (c *column) snapshot() Column {
	out := Column{Summary: c.tally.Summary(), SHA256: c.sha256}
	if c.sha256 != "" {
		out.Tally = c.tally
	}
	return out
}

// digest hashes blocks as a packed file would hold them.
type digest struct {
	hash      hash.Hash
	bits      *bitpack.Writer
	blockBits int
}

func newDigest(blockBits int) *digest {
	h := sha256.New()
	return &digest{hash: h, bits: bitpack.NewWriter(h), blockBits: blockBits}
}

func (d *digest) add(block []byte) { _ = d.bits.WriteBits(block, d.blockBits) } // hashing cannot fail

func (d *digest) sum() string {
	_ = d.bits.Flush()
	return hex.EncodeToString(d.hash.Sum(nil))
}
