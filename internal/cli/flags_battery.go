package cli

import (
	"errors"

	"rbglab/internal/lab"
	"rbglab/sp80022"
)

func (s *settings) blockFlags() {
	setting(s, s.from(1), &s.profile.Blocks, "blocks", "blocks to take (default: all of a file, 1000 of a live source)")
	setting(s, s.from(1), &s.profile.Battery.BlockBits, "block-bits", "bits in a block")
}

func (s *settings) workersFlag() {
	s.from(0)(&s.workers, "workers", 0, "cores to use (default all); the results are the same")
}

func (s *settings) batteryFlags() {
	p, length := &s.profile.Battery, s.from(anyNumber)
	s.blockFlags()
	s.workersFlag()
	setting(s, s.Flags().BoolVar, &p.Corrected, "corrected", "use exact constants where those of sts-2.1.2 are not")
	names := s.Flags().StringSlice("tests", nil, "run only this `LIST` of tests, such as frequency,runs,fft")
	s.whenGiven("tests", func() error {
		p.Tests = nil
		if len(*names) == 0 {
			return errors.New("--tests names no test: list some, or leave it out to run all")
		}
		for _, name := range *names {
			test, err := sp80022.ParseTest(name)
			if err != nil {
				return err
			}
			p.Tests = append(p.Tests, test)
		}
		return nil
	})
	var tests []string
	for _, test := range sp80022.Tests() {
		tests = append(tests, test.String())
	}
	s.choices("tests", tests...)
	setting(s, length, &p.BlockFrequency, "block-frequency", "sub-block length M of the Block Frequency test")
	setting(s, length, &p.NonOverlappingTemplate, "non-overlapping-template",
		"template length m of the Non-overlapping test")
	setting(s, length, &p.OverlappingTemplate, "overlapping-template", "template length m of the Overlapping test")
	setting(s, length, &p.ApproximateEntropy, "approximate-entropy", "window length m of the Approximate Entropy test")
	setting(s, length, &p.Serial, "serial", "window length m of the Serial test")
	setting(s, length, &p.LinearComplexity, "linear-complexity", "sub-block length M of the Linear Complexity test")
}

func (s *settings) extent() lab.Extent {
	return lab.Extent{BlockBits: s.profile.Battery.BlockBits, Blocks: s.profile.Blocks, Exactly: s.given("blocks")}
}
