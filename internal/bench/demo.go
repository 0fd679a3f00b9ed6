package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"rbglab/internal/base/advice"
	"rbglab/internal/lab"
)

const maxDemoBytes = 256 << 10

// StartDemo sends text with the bench's key: raw as in the paper, or sealed under a secret drawn for the occasion.
func (b *Bench) StartDemo(text []byte, seal bool) {
	b.startDemo(func() ([]byte, error) { return text, nil }, seal)
}

// StartDemoFile is StartDemo for the contents of a file.
func (b *Bench) StartDemoFile(path string, seal bool) {
	b.startDemo(func() ([]byte, error) {
		f, _, err := OpenMessage(path)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		return io.ReadAll(io.LimitReader(f, maxDemoBytes+1))
	}, seal)
}

// OpenMessage opens an ordinary file, and gives its size. A pipe could keep a job waiting for ever.
func OpenMessage(path string) (message io.ReadCloser, size int64, err error) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil, 0, fmt.Errorf("there is no file %s: check the name", path)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, 0, err
	}
	return f, info.Size(), nil
}

func (b *Bench) startDemo(load func() ([]byte, error), seal bool) {
	b.start(DemoJob, func(ctx context.Context, settings jobSettings) error {
		b.publish(func() { b.demo = nil })
		text, err := load()
		switch {
		case err != nil:
			return err
		case len(settings.Key) == 0:
			return errors.New("there is no key to send with: choose a scheme first")
		case len(text) == 0:
			return errors.New("the message is empty: type a line or choose a file")
		case len(text) > maxDemoBytes:
			return advice.Errorf("a demonstration takes at most %d KiB", maxDemoBytes>>10).Try("use %v for more",
				advice.HideMessage)
		}
		battery, s, err := b.prepare(ctx, settings, 0)
		if err != nil {
			return err
		}
		plan := b.fullPlan(lab.Plan{Payload: lab.Payload{Key: settings.Key}}, battery)
		demo, err := lab.Demonstrate(ctx, s, plan, text, seal, &b.meter)
		if err == nil {
			b.publish(func() { b.demo, b.demoSettings = demo, settings })
		}
		return err
	})
}
