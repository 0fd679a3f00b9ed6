package scpi

import (
	"context"
	"errors"
	"fmt"
	"time"

	"rbglab/device/internal/link"
)

// errMessageEnd is what input returns once at the end of each message, on a link that marks it.
var errMessageEnd = errors.New("end of message")

// input makes an io.Reader of a link, with the context of the exchange under way.
type input struct {
	conn *link.Conn
	ctx  context.Context
	wait time.Duration // the longest silence

	firstWait time.Duration // if longer than wait, the longest silence before the next byte only
	onSlow    func()        // is called when that extra time begins
	ended     bool          // the last bytes came with the end of their message
}

func (in *input) Read(p []byte) (int, error) {
	if in.ended {
		in.ended = false
		return 0, errMessageEnd
	}
	firstWait := in.firstWait
	in.firstWait = 0
	n, end, err := in.conn.ReadMessage(in.ctx, p, in.wait)
	if firstWait > in.wait && errors.Is(err, link.ErrTimeout) {
		in.onSlow()
		n, end, err = in.conn.ReadMessage(in.ctx, p, firstWait-in.wait)
		if errors.Is(err, link.ErrTimeout) {
			err = fmt.Errorf("%w: nothing came for %v", link.ErrTimeout, firstWait)
		}
	}
	if n == 0 && end {
		return 0, errMessageEnd
	}
	in.ended = end
	return n, err
}
