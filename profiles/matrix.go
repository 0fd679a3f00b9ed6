package profiles

import (
	"bytes"
	"encoding/json"
	"io"
	"path/filepath"
	"unicode"

	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/outfile"
	"rbglab/internal/base/textio"
	"rbglab/internal/format/bitfile"
)

const (
	// maxMatrixBytes is what the largest hash takes.
	maxMatrixBytes = 1 << 18
	// maxMatrixFile has room for those bits as digits, a line each.
	maxMatrixFile = 32 * maxMatrixBytes
)

// ReadMatrix reads the matrix of a Toeplitz hash from a file of packed bits, from
// one of hexadecimal or binary digits, from a NumPy array, or from the JSON results of a hashed run.
func ReadMatrix(path string) (extractor.Matrix, error) {
	f, err := textio.Open(path)
	if err != nil {
		return "", advice.Errorf("%v: %v", advice.Matrix, err)
	}
	defer f.Close()
	content, err := io.ReadAll(io.LimitReader(f, maxMatrixFile))
	if err != nil {
		return "", advice.Errorf("cannot read %v: %v", advice.Matrix.To(path), outfile.Cause(err))
	}
	if content, err = decodeMatrix(path, content); err != nil {
		return "", err
	}
	if len(content) == 0 {
		return "", advice.Errorf("%v holds no matrix", advice.Matrix.To(path)).
			Try("name a file of packed bits, or the JSON results of a hashed run")
	}
	return extractor.Matrix(content[:min(len(content), maxMatrixBytes)]), nil
}

// isText is true of random bytes less than once in 10¹³. It looks at the start alone, since results may name any file.
// The matrix of a toy hash is too short for that, and is text if it has digits alone.
func isText(content []byte) bool {
	const enough, fewest = 32, 5
	if len(content) < enough {
		return len(content) >= fewest && len(bytes.Trim(content, "0123456789abcdefABCDEF, \t\r\n")) == 0
	}
	unusual := func(r rune) bool { return r > unicode.MaxASCII || !unicode.IsPrint(r) && !unicode.IsSpace(r) }
	return !bytes.ContainsFunc(content[:enough], unusual)
}

// decodeMatrix returns the packed bits that a file's content stands for.
func decodeMatrix(path string, content []byte) ([]byte, error) {
	text, err := io.ReadAll(textio.Decode(bytes.NewReader(content)))
	switch {
	case bytes.HasPrefix(content, []byte("\x93NUMPY")):
	case err != nil || !isText(text):
		return content, nil
	case bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")):
		var results struct {
			Source struct{ Extractor extractor.Settings }
		}
		_ = json.Unmarshal(text, &results) // what is not whole has no matrix
		return []byte(results.Source.Extractor.Matrix), nil
	}
	bits, err := bitfile.New(bytes.NewReader(content), path, bitfile.Options{})
	if err != nil {
		return nil, advice.Errorf("%v is not a file of bits", advice.Matrix.To(path)).
			Try("name a file of packed bits")
	}
	defer bits.Close()
	packed := make([]byte, maxMatrixBytes)
	n, err := bits.ReadBits(packed, 8*len(packed))
	return packed[:(n+7)/8], textio.IgnoreEOF(err)
}

func (p *Profile) loadMatrix(folder string) (err error) {
	s := &p.Extractor
	if s.MatrixFile == "" {
		return nil
	}
	if !filepath.IsAbs(s.MatrixFile) {
		s.MatrixFile = filepath.Join(folder, s.MatrixFile)
	}
	if s.Matrix, err = ReadMatrix(s.MatrixFile); err != nil {
		return err
	}
	return p.Validate()
}
