package interrupt

import (
	"context"
	"testing"
	"testing/synctest"
	"time"
)

func TestOpenReleasesOnlyWhatComesTooLate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for takes, late := range map[time.Duration]bool{time.Second: false, time.Hour: true} {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			open := func() (int, error) {
				time.Sleep(takes)
				return 7, nil
			}
			released := make(chan int, 1)
			got, err := Open(ctx, open, func(value int) error {
				released <- value
				return nil
			})
			cancel()
			time.Sleep(2 * time.Hour)
			if (err != nil) != late || (got == 7) == late || (len(released) == 1) != late {
				t.Errorf("after %v: got %d (%v), and %d released", takes, got, err, len(released))
			}
		}
	})
}
