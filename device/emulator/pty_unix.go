//go:build unix

package emulator

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"rbglab/device/internal/pause"
)

const hasPtys = true

// unpluggedFor is how long the port is missing after a dropped link.
const unpluggedFor = 200 * time.Millisecond

// ptyListener keeps a symbolic link pointing at the current pty, as udev does
// for a device that is plugged in again.
type ptyListener struct {
	dir   string
	first *ptyLink // plugged in before the address is given out
}

func listenPty() (listener, error) {
	dir, err := os.MkdirTemp("", "rbglab-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a folder for the port (%w): listen on a loopback address", err)
	}
	l := &ptyListener{dir: dir}
	if l.first, err = l.plug(); err != nil {
		_ = l.Close()
		return nil, fmt.Errorf("cannot make a pty (%w): listen on a loopback address", err)
	}
	return l, nil
}

func (l *ptyListener) address() string { return filepath.Join(l.dir, "tty") }

func (l *ptyListener) accept(ctx context.Context) (io.ReadWriteCloser, error) {
	link := l.first
	l.first = nil
	if link == nil {
		err := pause.For(ctx, unpluggedFor)
		if err == nil {
			link, err = l.plug()
		}
		if err != nil {
			return nil, err
		}
	}
	link.ctx = ctx
	return closeWith(ctx, link), nil
}

func (l *ptyListener) Close() error { return os.RemoveAll(l.dir) }

// ptyLink holds the client's end open too, so that clients may come and go.
type ptyLink struct {
	*os.File
	client *os.File
	path   string
	ctx    context.Context
	once   sync.Once
}

func (l *ptyListener) plug() (*ptyLink, error) {
	blocking, client, err := pty.Open()
	if err != nil {
		return nil, err
	}
	defer blocking.Close()
	// Only a non-blocking descriptor lets Close end a read that is waiting.
	fd, err := unix.FcntlInt(blocking.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, errors.Join(err, client.Close())
	}
	_, rawErr := term.MakeRaw(int(client.Fd()))
	err = errors.Join(rawErr, unix.SetNonblock(fd, true), os.Symlink(processBoundName(client), l.address()))
	link := &ptyLink{File: os.NewFile(uintptr(fd), "pty"), client: client, path: l.address()}
	if err != nil {
		return nil, errors.Join(err, link.File.Close(), client.Close())
	}
	return link, nil
}

// processBoundName names an open pty in a way that ends with this process, where the
// system has one. The link outlives an emulator that is killed, and must not lead
// a client that keeps trying it to the terminal that gets the same number next.
func processBoundName(pty *os.File) string {
	name := fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), pty.Fd())
	if target, _ := os.Readlink(name); target == pty.Name() {
		return name
	}
	return pty.Name()
}

// Close unplugs the port once what was sent has been read, since a pty, unlike
// a cable, would take that along.
func (p *ptyLink) Close() (err error) {
	p.once.Do(func() {
		for pause.For(p.ctx, 20*time.Millisecond) == nil {
			if n, _ := unix.Poll([]unix.PollFd{{Fd: int32(p.client.Fd()), Events: unix.POLLIN}}, 0); n == 0 {
				break
			}
		}
		// The name goes first: the pty's number may pass to somebody's terminal.
		err = errors.Join(os.Remove(p.path), p.File.Close(), p.client.Close())
	})
	return err
}
