// Package pause sleeps without outliving a context.
package pause

import (
	"context"
	"time"
)

// For waits for the duration, and returns the context's error if that has ended.
func For(ctx context.Context, d time.Duration) error {
	if d > 0 {
		select {
		case <-time.After(d):
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}
