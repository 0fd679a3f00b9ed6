package cli

import (
	"io"

	"rbglab/extractor"
	"rbglab/extractor/guard"
	"rbglab/internal/base/outfile"
	"rbglab/internal/lab/acquire"
)

// matrixOutput is the file beside hashed bits that has their matrix. The zero value is none.
type matrixOutput struct {
	output
	written, committed bool
}

// keepMatrix has the matrix written beside the bits at path. Those of a live source are kept
// from their first, even after a kill, so their matrix is committed before them.
func (c *command) keepMatrix(source *acquire.Source, path string, live bool) (_ *matrixOutput, err error) {
	m := &matrixOutput{}
	s, beside := c.profile.Extractor, path+".matrix"
	switch {
	case s.Method != extractor.Toeplitz, s.MatrixFile != "" && outfile.AreOneFile(s.MatrixFile, beside):
		return m, nil
	case isStdout(path) || outfile.IsStream(path):
		if s.MatrixFile == "" && !c.json {
			source.Planned = func(plan guard.Plan) error {
				c.status.say("note: the matrix is drawn and not kept: to repeat the bits, give --matrix or -o a file")
				return c.warnOfPlan(plan)
			}
		}
		return m, nil
	}
	source.Planned = func(plan guard.Plan) error {
		_ = c.warnOfPlan(plan) // it cannot fail
		if _, err := io.WriteString(m, string(plan.Settings.Matrix)); err != nil {
			return err
		}
		m.written = true
		if live {
			return m.commitOnce()
		}
		return nil
	}
	m.output, err = c.create("-o", beside, outfile.Options{})
	return m, err
}

func (m *matrixOutput) commitOnce() error {
	if !m.written || m.committed {
		return nil
	}
	m.committed = true
	return m.commit()
}

func (m *matrixOutput) commitWith(bits output) error {
	if err := m.commitOnce(); err != nil {
		return err
	}
	return bits.commit()
}

func (m *matrixOutput) describe() string {
	if !m.committed {
		return ""
	}
	return ", and the matrix to " + m.name
}
