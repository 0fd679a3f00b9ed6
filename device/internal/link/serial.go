package link

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync/atomic"
	"syscall"
	"time"

	"go.bug.st/serial"
	"golang.org/x/term"

	"rbglab/internal/advice"
	"rbglab/internal/base/interrupt"
)

var (
	errUnplugged   = errors.New("the port is gone")
	errDriverHangs = advice.Errorf("%v: the port's driver does not answer", ErrTimeout).
			Try("unplug the device and plug it in again")
)

// serialPort is a port at 8N1 without flow control.
type serialPort struct {
	port    serial.Port
	wait    time.Duration // the read timeout last set
	writing atomic.Bool
	backgroundRead
}

// openInTime gives up a driver that does not return from opening a port.
func openInTime(ctx context.Context, timeout time.Duration, open func() (transport, error)) (transport, error) {
	ctx, cancel := context.WithTimeout(ctx, max(timeout, DefaultTimeout))
	defer cancel()
	t, err := interrupt.Open(ctx, open, transport.close)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, errDriverHangs
	}
	return t, err
}

func openSerial(path string, baud int, dtr *bool) (transport, error) {
	intact := false
	if pty := openIfPty(path); pty != nil {
		defer pty.Close() // not before the port is open, or the other end would see a hang-up
		intact = makeRaw(pty)
	}
	port, err := serial.Open(path, &serial.Mode{BaudRate: baud})
	switch {
	case err == nil:
	case hasCode(err, serial.PermissionDenied):
		return nil, permissionError(path, kindSerial)
	case hasCode(err, serial.PortBusy):
		return nil, errInUse
	case hasCode(err, serial.PortNotFound), errors.Is(err, fs.ErrNotExist):
		return nil, errNoSuchPort
	default:
		return nil, advice.Errorf("cannot open it as a serial port at %d baud (%v)", baud, Reason(err)).
			Try("check the port and %v", advice.Baud)
	}
	// Until now, a device that was already talking met another baud rate and the
	// system's line editing: what came has been altered, and is queued as an echo.
	if !intact {
		_ = port.ResetOutputBuffer()
		_ = port.ResetInputBuffer()
	}
	if dtr != nil {
		_ = port.SetDTR(*dtr) // a pty or a Bluetooth port has no such line
	}
	return &serialPort{port: port}, nil
}

var ptyNode = regexp.MustCompile(`^/dev/(pts/|ttys)\d+$`)

func openIfPty(path string) *os.File {
	resolved, _ := filepath.EvalSymlinks(path)
	if !ptyNode.MatchString(resolved) {
		return nil
	}
	pty, _ := os.OpenFile(resolved, os.O_RDWR|syscall.O_NOCTTY, 0) // opening it as a port will tell why not
	return pty
}

// makeRaw makes a terminal raw, and reports whether it was so already.
func makeRaw(terminal *os.File) bool {
	before, err := term.MakeRaw(int(terminal.Fd()))
	if err != nil {
		return false
	}
	after, err := term.GetState(int(terminal.Fd()))
	return err == nil && *before == *after
}

func hasCode(err error, code serial.PortErrorCode) bool {
	var portError *serial.PortError
	return errors.As(err, &portError) && portError.Code() == code
}

// read stops waiting for a driver that overstays its timeout.
func (s *serialPort) read(p []byte, wait time.Duration) (int, error) {
	if len(s.unread) > 0 {
		return s.take(p), nil
	}
	limit := wait
	if s.request == nil {
		limit += grace
		s.buffer = slices.Grow(s.buffer[:0], len(p))[:len(p)]
		s.start(func(buffer []byte) (int, bool, error) {
			n, err := s.readPort(buffer, wait)
			return n, false, err
		})
	}
	got, _ := s.await(time.After(limit))
	return s.take(p), got.err
}

func (s *serialPort) readPort(p []byte, wait time.Duration) (int, error) {
	wait = max(wait, time.Millisecond) // Windows counts in those, and needs more than 0
	if wait != s.wait {
		if err := s.port.SetReadTimeout(wait); err != nil {
			return 0, err
		}
		s.wait = wait
	}
	n, err := s.port.Read(p)
	if hasCode(err, serial.PortClosed) {
		err = errUnplugged
	}
	return n, err
}

func (s *serialPort) write(message []byte) error {
	s.writing.Store(true)
	defer s.writing.Store(false)
	for len(message) > 0 {
		n, err := s.port.Write(message)
		if err != nil {
			return err
		}
		message = message[n:]
	}
	return nil
}

func (s *serialPort) clear() error { return nil }

func (s *serialPort) close() error {
	limit := 30 * time.Second // as long as Linux waits for what is still to be sent
	if s.request != nil {
		limit = grace // a driver that hangs in a read cannot be closed
	}
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	_, err := interrupt.Call(ctx, func() (any, error) {
		if s.writing.Load() {
			_ = s.port.ResetOutputBuffer() // or closing would wait for a device that does not listen
		}
		return nil, s.port.Close()
	})
	if errors.Is(err, context.DeadlineExceeded) {
		return errDriverHangs
	}
	return err
}
