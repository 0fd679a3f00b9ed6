package lab

import (
	"context"

	"rbglab/embedding/audit"
	"rbglab/internal/base/progress"
)

// Audit looks for a hidden parity rule in s. After an error the result covers the blocks until then.
func Audit(ctx context.Context, s *Sequence, options audit.Options, meter *progress.Meter) (audit.Result, error) {
	auditor, err := audit.New(s.extent.BlockBits, options)
	if err != nil {
		return audit.Result{}, err
	}
	err = s.each(ctx, meter, "auditing", func(block []byte) error { return auditor.AddContext(ctx, block) })
	return auditor.Result(), err
}

// audit gives a trial its line under the table, from one block.
func (t *Trial) audit(ctx context.Context, block []byte) error {
	if t.sequence.extent.BlockBits < audit.MinBlockBits {
		return nil
	}
	options := audit.Options{Workers: t.plan.Workers, Quick: t.plan.QuickAudit}
	auditor, err := audit.New(t.sequence.extent.BlockBits, options)
	if err != nil {
		return err
	}
	if err := auditor.AddContext(ctx, block); err != nil {
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.result.Audit = new(auditor.Result())
	return nil
}
