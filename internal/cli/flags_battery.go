package cli

import (
	"errors"

	"rbglab/sp80022"
)

func (c *command) blockFlags() {
	setting(c, c.from(1), &c.profile.Blocks, "blocks", "blocks to take (default: all of a file, 1000 of a live source)")
	setting(c, c.from(1), &c.profile.Battery.BlockBits, "block-bits", "bits in a block")
}

func (c *command) workersFlag() {
	c.from(0)(&c.workers, "workers", 0, "cores to use (default all); the results are the same")
}

func (c *command) batteryFlags() {
	p, length := &c.profile.Battery, c.from(anyNumber)
	c.blockFlags()
	c.workersFlag()
	setting(c, c.Flags().BoolVar, &p.Corrected, "corrected", "use exact constants where those of sts-2.1.2 are not")
	names := c.Flags().StringSlice("tests", nil, "run only this `LIST` of tests, such as frequency,runs,fft")
	c.whenGiven("tests", func() error {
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
	c.choices("tests", tests...)
	setting(c, length, &p.BlockFrequency, "block-frequency", "sub-block length M of the Block Frequency test")
	setting(c, length, &p.NonOverlappingTemplate, "non-overlapping-template",
		"template length m of the Non-overlapping test")
	setting(c, length, &p.OverlappingTemplate, "overlapping-template", "template length m of the Overlapping test")
	setting(c, length, &p.ApproximateEntropy, "approximate-entropy", "window length m of the Approximate Entropy test")
	setting(c, length, &p.Serial, "serial", "window length m of the Serial test")
	setting(c, length, &p.LinearComplexity, "linear-complexity", "sub-block length M of the Linear Complexity test")
}
