package bench

import (
	"context"

	"rbglab/internal/lab"
	"rbglab/internal/runs"
)

// keptBits is the original sequence, spooled so that every job can take the same bits.
// Jobs change its fields with the bench locked.
type keptBits struct {
	*lab.Sequence
	settings jobSettings
	store    *runs.Store // has the samples, unless the source can give them again
	saved    int         // how many blocks, from the first, are in a file or a folder of the user's
}

// Kept describes the original bits that the bench holds.
type Kept struct {
	Blocks  int
	Source  string // its name
	Unsaved int    // blocks that are in no file of the user's, and that the source cannot give again
	Reused  bool   // the next job takes these bits; otherwise it drops them
	Movable bool   // SaveRun would begin with them; otherwise it drops them
	OfTable bool   // they are the bits of the battery's table
}

func (b *Bench) describeKept() Kept {
	k := b.kept
	if k == nil {
		return Kept{}
	}
	kept := Kept{
		Blocks: k.Kept(), Source: k.Origin().Name,
		Reused: k.suits(b.jobSettings()), Movable: k.canMove(b.settingsToSave()), OfTable: b.keepsTable(),
	}
	if !k.settings.monitor.kind.Repeats() {
		kept.Unsaved = max(kept.Blocks-k.saved, 0)
	}
	return kept
}

func (k *keptBits) suits(settings jobSettings) bool {
	return k != nil && !k.Broken() && settings.sameBits(k.settings)
}

func (k *keptBits) canMove(settings jobSettings) bool {
	return k != nil && k.store.IsTemporary() && settings.sameBits(k.settings)
}

func (b *Bench) keepsTable() bool {
	return b.trial != nil && b.kept != nil && b.trial.Sequence() == b.kept.Sequence
}

// sequenceFor returns the original bits for a job: the kept ones if they suit its settings.
func (b *Bench) sequenceFor(ctx context.Context, settings jobSettings) (*lab.Sequence, error) {
	if b.kept.suits(settings) {
		return b.kept.Sequence, nil
	}
	open := b.openTemporary
	if settings.monitor.kind.Repeats() {
		open = openRepeatable
	}
	kept, err := open(ctx, settings)
	if err != nil {
		return nil, err
	}
	b.replaceKept(kept)
	return kept.Sequence, nil
}

func openRepeatable(ctx context.Context, settings jobSettings) (*keptBits, error) {
	in, err := settings.monitor.input(ctx, settings)
	if err != nil {
		return nil, err
	}
	s := lab.NewSequence(in, lab.Extent{BlockBits: settings.Battery.BlockBits})
	if err := s.Spool(); err != nil {
		_ = s.Close()
		return nil, err
	}
	return &keptBits{Sequence: s, settings: settings}, nil
}

func (b *Bench) openTemporary(ctx context.Context, settings jobSettings) (*keptBits, error) {
	if err := settings.monitor.await(ctx); err != nil {
		return nil, err
	}
	source := settings.monitor.snapshot().Origin.Device
	store, err := runs.NewTemporary(ctx, settings.runProfile(*source), b.recording(ctx, settings, nil))
	if err != nil {
		return nil, err
	}
	return &keptBits{Sequence: store.Sequence, settings: settings, store: store}, nil
}

func (k *keptBits) drop() {
	_ = k.Close()
	k.store.Remove()
}

// replaceKept drops the kept bits, and keeps others or, given nil, none.
func (b *Bench) replaceKept(next *keptBits) {
	old := b.kept
	b.publish(func() { b.kept = next })
	if old != nil {
		old.drop()
	}
}

// Abandon is Close for a user who could not be asked. It leaves the samples of
// unsaved blocks as a temporary run, and returns that, or else "".
func (b *Bench) Abandon() (dir string) {
	b.halt()
	if b.Snapshot().Kept.Unsaved > 0 && b.kept.store.IsTemporary() {
		dir = b.kept.store.Leave()
	}
	b.Close()
	return dir
}
