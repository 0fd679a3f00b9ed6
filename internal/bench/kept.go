package bench

import (
	"context"

	"rbglab/internal/base/progress"
	"rbglab/internal/lab"
	"rbglab/internal/lab/acquire"
	"rbglab/internal/runs"
)

// keptBits is the original sequence, spooled so that every job can take the same bits.
// Jobs change its fields with the bench locked.
type keptBits struct {
	*lab.Sequence
	settings jobSettings
	// The samples of a source that cannot give them again are in a temporary run, or else in the user's.
	store  *runs.Temporary
	feed   acquire.Feed // that the store records
	folder *runs.Folder
	saved  int // how many blocks, from the first, are in a file or a folder of the user's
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
	return k != nil && k.store != nil && settings.sameBits(k.settings)
}

func (b *Bench) keepsTable() bool {
	return b.trial != nil && b.kept != nil && b.trial.Sequence() == b.kept.Sequence
}

// sequenceFor returns so many original bits for a job: the kept ones if they suit its settings.
func (b *Bench) sequenceFor(ctx context.Context, settings jobSettings, blocks int) (*lab.Sequence, error) {
	kept := &keptBits{settings: settings}
	var from *runs.Folder
	if old := b.kept; old.suits(settings) {
		outgrowsFolder := old.folder != nil && blocks > old.saved && old.Kept() <= old.saved
		if !outgrowsFolder || settings.monitor.kind.Repeats() {
			return old.Sequence, nil
		}
		from = old.folder // its run is over, so a temporary copy takes the further samples
		kept.saved = old.saved
	}
	if err := kept.open(ctx, from, &b.meter); err != nil {
		return nil, err
	}
	if err := kept.Spool(); err != nil {
		kept.drop()
		return nil, err
	}
	b.replaceKept(kept)
	return kept.Sequence, nil
}

func (k *keptBits) open(ctx context.Context, from *runs.Folder, meter *progress.Meter) (err error) {
	m := k.settings.monitor
	if m.kind.Repeats() {
		in, err := m.input(ctx, k.settings)
		if err == nil {
			k.Sequence = lab.NewSequence(in, lab.Extent{BlockBits: k.settings.Battery.BlockBits})
		}
		return err
	}
	if k.feed, err = m.samples(ctx, k.settings.generation); err != nil {
		return err
	}
	job := runs.Job{Open: k.openFeed, From: from, Meter: meter}
	if k.store, err = runs.NewTemporary(ctx, k.settings.runProfile(k.feed.Info()), job); err != nil {
		return err
	}
	k.Sequence = k.store.Sequence
	return nil
}

func (k *keptBits) openFeed() (acquire.Feed, error) { return k.feed, nil }

func (k *keptBits) drop() {
	_ = k.Close()
	if k.store != nil {
		k.store.Remove()
	}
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
// unsaved blocks as a run in the temporary folder, and returns that, or else "".
func (b *Bench) Abandon() (dir string) {
	b.halt()
	if b.Snapshot().Kept.Unsaved > 0 && b.kept.store != nil {
		dir = b.kept.store.Leave()
		b.publish(func() { b.kept.store = nil })
	}
	b.Close()
	return dir
}
