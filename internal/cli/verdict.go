package cli

import (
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
	pValues, sts         output
}

func (c *command) verdictFlags() *verdictFlags {
	v := &verdictFlags{}
	c.Flags().StringVar(&v.pValuesPath, "pvalues", "", "write every p-value to `FILE`, tab-separated")
	c.Flags().StringVar(&v.stsPath, "sts-report", "", "write to `FILE` the finalAnalysisReport.txt that sts-2.1.2 would")
	v.define(c)
	c.Flags().BoolVar(&v.strict, "strict", false, "exit with 1 on a marginal verdict too")
	return v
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
	}
	return plan, err
}

// finish reports a trial, as far as it got before workErr, and gives the command's outcome.
func (v *verdictFlags) finish(c *command, t *lab.Trial, workErr error, more ...any) error {
	result := t.Result()
	outcome := result.Outcome()
	untested := outcome.CheckTested()
	switch {
	case untested != nil && workErr != nil:
		return workErr
	case untested != nil:
		return untested
	}
	result.Partial = result.Partial || workErr != nil
	// Every output is tried, even if one fails: the run may have taken hours.
	var reportErr error
	keepFirst := func(err error) {
		if reportErr == nil {
			reportErr = err
		}
	}
	if v.pValues.Writer != nil {
		keepFirst(v.pValues.fill(outcome.Tally.WritePValues))
	}
	if v.sts.Writer != nil {
		keepFirst(v.sts.fill(func(w io.Writer) error { return outcome.Tally.WriteSTSReport(w, result.Origin.Name) }))
	}
	keepFirst(v.publish(c, report.OfTrial(result), more...))
	failed := outcome.Verdict == sp80022.Fail || v.strict && outcome.Verdict == sp80022.Marginal
	return conclude(workErr, reportErr, failed)
}
