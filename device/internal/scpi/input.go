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

// slowestRate is the least that a block must bring, in bytes a second. A port at 1200 baud brings 120.
const slowestRate = 100

var errTrickle = fmt.Errorf("%w: less than %d bytes a second came", link.ErrTimeout, slowestRate)

// longestFor returns how long that many bytes take at the slowest rate.
func longestFor(bytes int) time.Duration { return time.Duration(bytes) * time.Second / slowestRate }

// input makes an io.Reader of a link, with the context of the exchange under
// way. It bounds each reply by time, and so every loop that reads one.
type input struct {
	conn *link.Conn
	ctx  context.Context

	patience time.Duration // for the whole of a text, or for a silence among samples
	samples  bool          // each byte that comes puts the deadline off
	deadline time.Duration // by the link's clock
	silent   bool          // the whole patience lies between the last bytes and the deadline

	firstWait time.Duration // if longer, the patience for the next reply only
	onSlow    func()        // is called when that extra time begins
	ended     bool          // the last bytes came with the end of their message
}

// expectText gives what comes next that long to be whole.
func (in *input) expectText(patience time.Duration) {
	in.patience = patience
	in.deadline = in.conn.Now() + patience
	in.samples = false
	in.silent = true
}

// expectSamples lets what comes next take its time, for as long as it keeps coming.
func (in *input) expectSamples() {
	in.expectText(in.conn.Timeout())
	in.samples = true
}

func (in *input) Read(p []byte) (int, error) {
	if in.ended {
		in.ended = false
		return 0, errMessageEnd
	}
	firstWait := in.firstWait
	in.firstWait = 0
	n, end, err := in.conn.ReadMessage(in.ctx, p, in.deadline-in.conn.Now())
	if firstWait > in.patience && errors.Is(err, link.ErrTimeout) {
		in.onSlow()
		in.deadline += firstWait - in.patience
		in.patience = firstWait
		n, end, err = in.conn.ReadMessage(in.ctx, p, in.deadline-in.conn.Now())
	}
	switch {
	case errors.Is(err, link.ErrTimeout):
		return 0, in.timeout()
	case n == 0 && end:
		return 0, errMessageEnd
	case in.samples:
		latest := in.conn.Now() + in.patience
		in.deadline = min(latest, in.deadline+longestFor(n))
		in.silent = latest-in.deadline < in.patience/20
	default:
		in.silent = false
	}
	in.ended = end
	return n, err
}

func (in *input) timeout() error {
	switch {
	case in.silent:
		return fmt.Errorf("%w: nothing came for %v", link.ErrTimeout, in.patience)
	case in.samples:
		return errTrickle
	}
	return fmt.Errorf("%w: the reply did not end within %v", link.ErrTimeout, in.patience)
}
