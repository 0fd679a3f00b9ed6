package runs

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"os"

	"rbglab/extractor"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/outfile"
	"rbglab/internal/lab/acquire"
)

// largestHashIn is the most bits that an input of the hash can have.
const largestHashIn = 1 << 20

// hashRecord is what the manifest knows of a Toeplitz hash. The sizes follow from the capture,
// and are kept so that the bits stay the same even if a later release assesses it otherwise.
type hashRecord struct {
	MatrixSHA256 string `json:"matrix_sha256"`
	HashIn       int    `json:"hash_in,omitempty"` // 0 until the first samples are assessed
	HashOut      int    `json:"hash_out,omitempty"`
}

func (h *hashRecord) noteSizes(origin acquire.Origin) {
	if hashing := origin.Hashing; hashing != nil && hashing.Samples > 0 {
		h.HashIn, h.HashOut = hashing.Settings.HashIn, hashing.Settings.HashOut
	}
}

func (f *Folder) hashes() bool { return f.Profile.Extractor.Method == extractor.Toeplitz }

// settleMatrix gives a planned run its own matrix.
// The sizes are not yet known, so a matrix that is drawn here is long enough for any.
func (f *Folder) settleMatrix() {
	if !f.hashes() {
		return
	}
	matrix := []byte(f.Profile.Extractor.Matrix)
	if len(matrix) == 0 {
		matrix = make([]byte, bitpack.Bytes(2*cmp.Or(f.Profile.Extractor.HashIn, largestHashIn)))
		_, _ = rand.Read(matrix) // it never fails
	}
	f.setMatrix(matrix)
}

func (f *Folder) setMatrix(matrix []byte) {
	f.Profile.Extractor.Matrix = extractor.Matrix(matrix)
	f.Profile.Extractor.MatrixFile = f.path(MatrixFile)
	f.manifest.Hash.MatrixSHA256 = hashOf(matrix)
}

func (f *Folder) readMatrix() error {
	if !f.hashes() {
		return nil
	}
	path := f.path(MatrixFile)
	matrix, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("cannot read the run's matrix %s: %w: put it back", path, outfile.Cause(err))
	}
	if hashOf(matrix) != f.manifest.Hash.MatrixSHA256 {
		return fmt.Errorf("%s is not the matrix that the run began with: put that back", path)
	}
	f.setMatrix(matrix)
	return nil
}

// extraction is the profile's settings, with the sizes that the hash has had so far.
func (f *Folder) extraction() extractor.Settings {
	s := f.Profile.Extractor
	s.HashIn = cmp.Or(f.manifest.Hash.HashIn, s.HashIn)
	s.HashOut = cmp.Or(f.manifest.Hash.HashOut, s.HashOut)
	return s
}
