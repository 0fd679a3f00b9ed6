package bench

import (
	"context"

	"rbglab/internal/lab"
)

// keptBits is the original sequence, spooled so that every job can take the same bits.
// Jobs change its fields with the bench locked.
type keptBits struct {
	*lab.Sequence
	settings jobSettings
	saved    int  // blocks that were kept when bits were last saved
	broken   bool // as the sequence was when the last job ended
	saving   bool // every block goes into a saved run's folder as it is read
	awaited  int  // earlier blocks that the folder has yet to get from the log

	// The samples behind the bits of an instrument, from which a saved run can begin.
	feed lab.Feed
	log  *lab.SampleLog
}

// Kept describes the original bits that the bench holds.
type Kept struct {
	Blocks  int
	Source  string // its name
	Unsaved int    // blocks that are in no file, and that the source cannot give again
	Reused  bool   // the next job takes these bits; otherwise it drops them
	OfTable bool   // they are the bits of the battery's table

	DroppedByRun int // of the unsaved blocks, those that SaveRun would not get into its folder
}

func (b *Bench) describeKept() Kept {
	k := b.kept
	if k == nil {
		return Kept{}
	}
	kept := Kept{Blocks: k.Kept(), Source: k.Origin().Name, Reused: k.suits(b.jobSettings()), OfTable: b.keepsTable()}
	switch {
	case k.settings.monitor.repeatable:
	case k.saving:
		kept.Unsaved = max(k.awaited-kept.Blocks, 0)
	default:
		kept.Unsaved = kept.Blocks - k.saved
	}
	kept.DroppedByRun = kept.Unsaved
	if toSave := b.settingsToSave(); k.canReplay(toSave) {
		kept.DroppedByRun = min(max(kept.Blocks-BlocksOf(toSave.Profile), 0), kept.Unsaved)
	}
	return kept
}

func (k *keptBits) suits(settings jobSettings) bool {
	return k != nil && !k.broken && settings.sameBits(k.settings)
}

func (k *keptBits) canReplay(settings jobSettings) bool {
	return k != nil && settings.sameBits(k.settings) && k.log.Whole()
}

func (b *Bench) keepsTable() bool {
	return b.trial != nil && b.kept != nil && b.trial.Sequence() == b.kept.Sequence
}

// sequenceFor returns the original bits for a job: the kept ones if they suit its settings.
func (b *Bench) sequenceFor(ctx context.Context, settings jobSettings) (*lab.Sequence, error) {
	if b.kept.suits(settings) {
		return b.kept.Sequence, nil
	}
	kept := &keptBits{settings: settings}
	in, err := settings.monitor.input(ctx, settings, func(feed lab.Feed) lab.Feed {
		if !settings.monitor.repeatable {
			kept.feed, kept.log = lab.LogSamples(feed)
			return kept.feed
		}
		return feed
	})
	if err != nil {
		return nil, err
	}
	kept.Sequence = lab.NewSequence(in, lab.Extent{BlockBits: settings.Battery.BlockBits})
	if err := kept.Spool(); err != nil {
		_ = kept.Close()
		return nil, err
	}
	b.replaceKept(kept)
	return kept.Sequence, nil
}

// replaceKept closes the kept bits, and keeps others or, given nil, none.
func (b *Bench) replaceKept(next *keptBits) {
	old := b.kept
	b.publish(func() { b.kept = next })
	if old != nil {
		_ = old.Close()
	}
}
