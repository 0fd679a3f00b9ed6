package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"rbglab/internal/base/outfile"
	"rbglab/internal/lab"
	"rbglab/internal/report"
	"rbglab/sp80022"
)

// verdictFlags are the outputs of a command that runs the battery.
type verdictFlags struct {
	reportFlag
	pValuesPath, stsPath string
	strict               bool
	failOn               sp80022.Finding // Untested leaves the status to the verdict
	pValues, sts         output
}

func (c *command) verdictFlags() *verdictFlags {
	v := &verdictFlags{}
	c.Flags().StringVar(&v.pValuesPath, "pvalues", "", "write every p-value to `FILE`, tab-separated")
	c.Flags().StringVar(&v.stsPath, "sts-report", "", "write to `FILE` the finalAnalysisReport.txt that sts-2.1.2 would")
	v.define(c)
	c.Flags().BoolVar(&v.strict, "strict", false, "exit with 1 on a marginal verdict too")
	setting(&c.settings, c.Flags().BoolVar, &c.profile.StandardOnly, "standard-only",
		"leave out the tests over the whole run, which are not NIST's")
	failOn := c.Flags().String("fail-on", "",
		"exit with 1 if the finding is this `WORD` or worse, whatever the verdict: doubt or fault")
	c.choices("fail-on", sp80022.Doubt.String(), sp80022.Fault.String())
	c.whenGiven("fail-on", func() error {
		if v.strict {
			return errors.New("--strict follows NIST's verdict, and --fail-on the finding: give one of them")
		}
		if v.failOn.UnmarshalText([]byte(*failOn)) != nil || v.failOn < sp80022.Doubt {
			return fmt.Errorf("--fail-on %q is unknown: use doubt or fault", *failOn)
		}
		return nil
	})
	return v
}

// fails reports whether a result earns the exit status 1.
func (v *verdictFlags) fails(c lab.Column) bool {
	if c.HashFault != nil {
		return true
	}
	if v.failOn != sp80022.Untested {
		return c.Finding >= v.failOn
	}
	return c.Verdict == sp80022.Fail || v.strict && c.Verdict == sp80022.Marginal
}

// plan creates the outputs and the battery.
func (v *verdictFlags) plan(c *command, payload lab.Payload) (plan lab.Plan, err error) {
	if c.given("pvalues") {
		if v.pValues, err = c.create("--pvalues", v.pValuesPath, outfile.Options{}); err != nil {
			return plan, err
		}
	}
	if c.given("sts-report") {
		if v.sts, err = c.create("--sts-report", v.stsPath, outfile.Options{}); err != nil {
			return plan, err
		}
	}
	if err := v.create(c); err != nil {
		return plan, err
	}
	battery, err := sp80022.New(c.profile.Battery)
	plan = lab.Plan{
		Battery: battery, Workers: c.workers, Payload: payload,
		Audit: true, QuickAudit: true, Entropy: true, EarlyEntropy: true,
		WholeRun: !c.profile.StandardOnly, SymbolBits: c.bitOptions.SymbolBits,
	}
	return plan, err
}

// finish reports a trial, as far as it got before workErr, and gives the command's outcome.
func (v *verdictFlags) finish(c *command, t *lab.Trial, workErr error, more ...any) error {
	result := t.Result()
	outcome := result.Outcome()
	untested := outcome.CheckTested()
	switch {
	case outcome.HashFault != nil && errors.Is(workErr, outcome.HashFault):
		workErr = nil // it is the run's finding, even before the first block
	case untested != nil:
		return cmp.Or(workErr, untested)
	}
	result.Partial = result.Partial || workErr != nil
	// Every output is tried, even if one fails: the run may have taken hours.
	var pValuesErr, stsErr error
	if v.pValues.Writer != nil {
		pValuesErr = v.pValues.fill(outcome.Tally.WritePValues)
	}
	if v.sts.Writer != nil {
		stsErr = v.sts.fill(func(w io.Writer) error { return outcome.Tally.WriteSTSReport(w, result.Origin.Name) })
	}
	reportErr := v.publish(c, report.OfTrial(result), more...)
	return conclude(workErr, cmp.Or(pValuesErr, stsErr, reportErr), v.fails(outcome))
}
