package connect

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"sync/atomic"
	"time"

	"rbglab/device"
	"rbglab/device/internal/link"
	"rbglab/device/internal/loss"
	"rbglab/device/internal/pause"
	"rbglab/device/internal/scpi"
	"rbglab/device/internal/stream"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

const (
	firstBackOff = 50 * time.Millisecond
	lastBackOff  = 2 * time.Second
	// firstWaitFactor is how many timeouts a scope gets for its first reply on
	// a socket. A DSO-X 2000 is silent for about 10 s after it accepts one.
	firstWaitFactor = 4
	// leeway lets a timeout that is as long as GiveUp be reported as itself. A timer that is later
	// than this shows that the program was suspended.
	leeway = time.Second
	// slowestRecord is how long a scope's record may keep coming, unless GiveUp is set. A
	// deep memory behind a slow link takes many minutes, and must not be cut off unasked.
	slowestRecord = time.Hour
	// partingTime is how long a device gets to hear its stop or run command.
	partingTime = 1500 * time.Millisecond
)

// dialNetwork is nil but in tests, which have a network of their own.
var dialNetwork link.DialFunc

// driver speaks to one device over one link after another. It remembers the
// device between links, and so can refuse another in its place.
type driver interface {
	Attach(context.Context, *link.Conn) error
	Read(context.Context) (device.Chunk, error)
	Info() device.Info
	Detach(context.Context) error
}

// live is a device.Source that keeps a driver attached.
type live struct {
	name      string
	dialer    *link.Dialer
	driver    driver
	scope     *scpi.Scope // the driver, unless it is a stream's
	monitor   *monitor
	giveUp    time.Duration // 0 for never
	cutOff    time.Duration // how long a wait for samples may last even if nothing fails; 0 for ever
	settle    time.Duration
	firstWait time.Duration
	warner    Warner

	info         atomic.Pointer[device.Info]
	held         device.Chunk // read while opening
	waitingSince time.Time    // for samples
	conn         *link.Conn   // the driver's, or the last that it had
	attached     bool
	closed       bool
}

func newLive(c Config, o Options, m *monitor) (*live, error) {
	l := &live{name: textio.Printable(c.Address), monitor: m, warner: o.Warner, settle: c.Settle}
	timeout := cmp.Or(c.Timeout, link.DefaultTimeout)
	l.firstWait = firstWaitFactor * timeout
	if !o.Persist {
		// One silence must not outlast the patience for all of them.
		l.giveUp = cmp.Or(c.GiveUp, max(defaultGiveUp, 2*timeout))
		l.firstWait = min(l.firstWait, l.giveUp)
		timeout = min(timeout, l.giveUp)
		l.cutOff = l.giveUp
		if c.GiveUp == 0 && !c.isStream() {
			l.cutOff = max(l.giveUp, slowestRecord)
		}
	}
	var err error
	l.dialer, err = link.NewDialer(link.Config{
		Address: c.Address, Baud: c.Baud, DTR: c.DTR, GPIB: c.GPIB, Timeout: timeout, Trace: m.exchanged,
		Dial: dialNetwork,
	})
	if err != nil {
		return nil, err
	}
	m.remark(fmt.Sprintf("%s, %s", c.Address, time.Now().UTC().Format(time.RFC3339)))
	return l, nil
}

func openLive(ctx context.Context, c Config, o Options, m *monitor) (*live, error) {
	l, err := newLive(c, o, m)
	if err != nil {
		return nil, err
	}
	if c.isStream() {
		l.driver = stream.New(stream.Config{
			Format: c.SampleFormat, Channel: c.Channel, Channels: c.Channels, ADCBits: c.ADCBits, Quantize: c.Quantize,
			FinishedBits: c.FinishedBits, Start: c.Start, Stop: c.Stop, Settle: c.Settle,
		})
	} else {
		l.scope = scpi.New(l.scopeConfig(c))
		l.driver = l.scope
	}
	if err := l.readFirst(ctx, c); err != nil {
		_ = l.Close()
		return nil, err
	}
	return l, nil
}

func (l *live) scopeConfig(c Config) scpi.Config {
	if c.Driver == autoDriver {
		c.Driver = ""
	}
	return scpi.Config{
		Driver: c.Driver, Family: c.Family, Channel: c.Channel, Points: c.Points, ADCBits: c.ADCBits,
		Quantize: c.Quantize, FirstWait: l.firstWait, Warn: l.warn,
	}
}

// readFirst waits for the first samples, and holds them for Read.
func (l *live) readFirst(ctx context.Context, c Config) (err error) {
	l.waitingSince = time.Now()
	for {
		if l.held, err = l.attemptInTime(ctx); err == nil {
			return nil
		}
		l.monitor.failed(err)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case isLoss(err):
		case l.scope != nil:
			return l.diagnose(ctx, c, l.scope, err)
		default:
			return advice.Wrapf("%s: %v", l.name, err)
		}
	}
}

// warn tells the user, and the trace, something that is no error.
func (l *live) warn(message string) {
	l.monitor.remark(message)
	if l.warner != nil {
		l.warner.Warn(l.name + ": " + message)
	}
}

func isLoss(err error) bool {
	var lost *loss.Error
	return errors.As(err, &lost)
}

func (l *live) Info() device.Info { return *l.info.Load() }

func (l *live) Read(ctx context.Context) (device.Chunk, error) {
	if l.closed {
		return device.Chunk{}, fs.ErrClosed
	}
	if chunk := l.held; chunk.Codes != nil && ctx.Err() == nil {
		l.held = device.Chunk{}
		return chunk, nil
	}
	l.waitingSince = time.Now()
	backOff := firstBackOff
	if l.scope != nil && l.scope.Paced() {
		backOff = lastBackOff
	}
	for ctx.Err() == nil {
		chunk, err := l.attemptInTime(ctx)
		if err == nil {
			l.monitor.recovered()
			return chunk, nil
		}
		if ctx.Err() != nil && !isLoss(err) {
			if !l.attached {
				l.detach() // from a link that was only half set up
			}
			break
		}
		l.monitor.failed(err)
		var wait time.Duration
		if !isLoss(err) {
			l.detach()
			wait = backOff
			backOff = min(2*backOff, lastBackOff)
		}
		if l.giveUp > 0 {
			left := l.giveUp - time.Since(l.waitingSince)
			if left <= 0 {
				fault := l.monitor.snapshot().LastError
				waited := l.giveUp
				if time.Since(l.waitingSince) > l.cutOff {
					waited = l.cutOff
				}
				return device.Chunk{}, advice.Wrapf("%s: gave up after %v without samples: %v", l.name, waited, fault)
			}
			wait = min(wait, left)
		}
		_ = pause.For(ctx, wait)
	}
	return device.Chunk{}, ctx.Err()
}

// attemptInTime is an attempt that is cut off when the wait for samples has lasted too long.
func (l *live) attemptInTime(ctx context.Context) (device.Chunk, error) {
	if l.cutOff == 0 {
		return l.attempt(ctx)
	}
	deadline := l.waitingSince.Add(l.cutOff + l.settle + leeway)
	limited, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	lateness := make(chan time.Duration, 1)
	defer context.AfterFunc(limited, func() { lateness <- time.Since(deadline) })()
	chunk, err := l.attempt(limited)
	if !errors.Is(err, context.DeadlineExceeded) || limited.Err() == nil || ctx.Err() != nil {
		return chunk, err
	}
	if <-lateness > leeway { // which is no fault of the device
		if !l.attached {
			l.detach()
		}
		l.waitingSince = time.Now()
		return l.attemptInTime(ctx)
	}
	problem := advice.Errorf("timeout: no samples within %v", l.cutOff)
	if l.scope != nil {
		problem = advice.Errorf("%v, at %s", problem.Problem, l.monitor.snapshot().LastExchange)
	}
	return chunk, problem.Try("raise %v if the device or its link is that slow", advice.GiveUp)
}

// attempt reads once, having connected if need be.
func (l *live) attempt(ctx context.Context) (device.Chunk, error) {
	if !l.attached {
		err := l.dialer.DialAnd(ctx, func(conn *link.Conn) error {
			l.conn = conn
			return l.driver.Attach(ctx, conn)
		})
		if err != nil {
			return device.Chunk{}, err
		}
		l.attached = true
	}
	chunk, err := l.driver.Read(ctx)
	if err == nil && chunk.First {
		info := l.driver.Info()
		info.Name = cmp.Or(info.Name, strings.TrimPrefix(l.name, "tcp://"))
		if address := l.dialer.Probed(); address != "" {
			info.AddNote(advice.Textf("%s answered; the address %s goes straight there", l.dialer.Kind(), address))
		}
		l.info.Store(&info)
	}
	return chunk, err
}

// detach takes leave of the device even when the caller's context has ended.
// A device that is gone cannot be told anything, which is no new fault.
func (l *live) detach() {
	l.finishRequest()
	ctx, cancel := context.WithTimeout(context.Background(), partingTime)
	defer cancel()
	if err := l.driver.Detach(ctx); err != nil {
		l.monitor.remark("on closing: " + err.Error())
	}
	l.attached = false
}

// finishRequest waits for a read that the link cannot abort, and says so if that takes long.
func (l *live) finishRequest() {
	ctx, cancel := context.WithTimeout(context.Background(), partingTime)
	defer cancel()
	if l.conn == nil || l.conn.Finish(ctx) == nil {
		return
	}
	l.warn(fmt.Sprintf("the scope is still busy with a read, so waiting up to %v to leave it in order",
		l.conn.Timeout()))
	_ = l.conn.Finish(context.Background())
}

func (l *live) Close() error {
	if l.closed {
		return nil
	}
	l.closed = true
	l.detach()
	if l.scope != nil && l.scope.MayBeStopped() {
		l.warn("the scope did not answer when told to run again, so it may be left stopped: " +
			"press its Run key, and check its trigger mode")
	}
	return nil
}
