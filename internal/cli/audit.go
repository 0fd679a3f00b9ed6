package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"rbglab/embedding/audit"
	"rbglab/internal/lab"
	"rbglab/internal/report"
)

func auditCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "audit BITS",
		Short: "Look for a hidden parity rule, without the key",
		Long: `Look for positions whose XOR, taken once a period, is fixed or biased: the trace
that the paper's embedding leaves and the battery cannot see. The status is 1 if a
rule is found. Uniformly random message bits on a good carrier leave nothing to find.`,
		Example: `  rbglab audit marked.bin
  rbglab audit marked.bin --max-period 4096 --blocks 1`,
		Args: arguments(1, 1),
	})
	var options audit.Options
	c.from(1)(&options.MaxPeriod, "max-period", audit.DefaultMaxPeriod, "the longest period K+G to try")
	c.Flags().BoolVar(&options.Deep, "deep", false,
		"give every block the deep search for biased rules, not a sample of them")
	c.blockFlags()
	c.workersFlag()
	c.bitsFlags()
	return c.run(func(args []string) error {
		sequence, err := c.bits(args[0])
		if err != nil {
			return err
		}
		options.Workers = c.workers
		found, err := lab.Audit(c.ctx, sequence, options, &c.meter)
		if found.Blocks == 0 {
			return err
		}
		lines := []string{report.Source(sequence.Origin()), found.Searched()}
		for _, rule := range found.Rules {
			lines = append(lines, rule.String())
			if rule.Flags != "" {
				lines = append(lines, "  to decode: "+decodeAdvice(rule))
			}
		}
		for _, flaw := range found.Degenerate {
			lines = append(lines, flaw.String())
		}
		lines = append(lines, "Audit: "+found.Summary())
		if err != nil {
			lines = append(lines, "PARTIAL: stopped early.")
		} else if len(found.Rules)+len(found.Degenerate) == 0 {
			lines = append(lines, "That is no proof of absence: "+
				"uniformly random message bits on a good carrier leave nothing to find.")
		}
		reportErr := c.print(strings.Join(lines, "\n"), sourced{sequence.Origin()}, found, partial{err != nil})
		return conclude(err, reportErr, len(found.Rules) > 0)
	})
}

func decodeAdvice(rule audit.Rule) string {
	if rule.Offset > 0 {
		return fmt.Sprintf("%s, once the stream is cut to start at a block of the sender's; "+
			"here a segment starts at bit %d", rule.Flags, rule.Offset)
	}
	return rule.Flags
}
