package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"rbglab/internal/advice"
	"rbglab/internal/lab"
)

const maxDemoBytes = 256 << 10

// OpenMessage opens the file at path or, without a path, the line, and gives its size.
// The file must be an ordinary one: a pipe could keep a job waiting for ever.
func OpenMessage(line, path string) (message io.ReadCloser, size int64, err error) {
	if path == "" {
		return io.NopCloser(strings.NewReader(line)), int64(len(line)), nil
	}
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

// StartDemo sends what OpenMessage opens, with the bench's key: raw as in the
// paper, or sealed under a secret drawn for the occasion.
func (b *Bench) StartDemo(line, path string, seal bool) {
	b.start(DemoJob, func(ctx context.Context, settings jobSettings) error {
		b.publish(func() { b.demo = nil })
		message, _, err := OpenMessage(line, path)
		if err != nil {
			return err
		}
		defer message.Close()
		text, err := io.ReadAll(io.LimitReader(message, maxDemoBytes+1))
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
		plan := b.fullPlan(lab.Plan{Payload: lab.Payload{Key: settings.Key}}, battery, settings.Profile)
		demo, err := lab.Demonstrate(ctx, s, plan, text, seal, &b.meter)
		if err == nil {
			b.publish(func() { b.demo, b.demoSettings = demo, settings })
		}
		return err
	})
}
