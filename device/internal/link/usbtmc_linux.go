package link

import (
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/user"
	"strconv"
	"time"

	"rbglab/internal/advice"

	"golang.org/x/sys/unix"
)

// Requests of the kernel's driver, from linux/usb/tmc.h.
const (
	tmcClear        = 0x5B02
	tmcClearOutHalt = 0x5B06
	tmcClearInHalt  = 0x5B07
	tmcSetTimeout   = 0x40045B0A
	tmcMessageIn    = 0x80015B18 // gives a byte whose lowest bit marks the end of a message

	tmcBuffer     = 4096 // bytes, for each of which the driver waits anew
	tmcMinTimeout = 100 * time.Millisecond
)

// tmcNode is /dev/usbtmcN.
type tmcNode struct {
	file    *os.File
	timeout time.Duration // the kernel's, for each few kilobytes of a transfer
}

func openUSBTMC(port Port, timeout time.Duration) (transport, error) {
	// Not os.Open: the node's poll reports service requests, not replies, so it
	// has to stay out of the runtime's poller.
	fd, err := unix.Open(port.Address, unix.O_RDWR|unix.O_CLOEXEC, 0)
	switch {
	case errors.Is(err, fs.ErrPermission):
		return nil, permissionError(port.Address, kindUSBTMC)
	case errors.Is(err, fs.ErrNotExist):
		return nil, errNoSuchPort
	case err != nil:
		return nil, advice.Wrapf("%v: plug the instrument in again", err)
	}
	// The driver lets any number of programs in, to take each other's replies.
	if err := unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB); errors.Is(err, unix.EWOULDBLOCK) {
		_ = unix.Close(fd)
		return nil, errLocked
	}
	timeout = max(timeout, tmcMinTimeout)
	// Kernels before 4.19 lack the request and keep to 5 s.
	_ = unix.IoctlSetPointerInt(fd, tmcSetTimeout, int(timeout.Milliseconds()))
	node := tmcNode{os.NewFile(uintptr(fd), port.Address), timeout}
	return newRequester(node, port, timeout*(1+requestSize/tmcBuffer)), nil
}

// control runs a call on the descriptor, unless the node is closed.
func (n tmcNode) control(call func(fd int)) {
	if raw, err := n.file.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { call(int(fd)) })
	}
}

// command makes a request of the driver. An instrument that refuses it may still answer queries.
func (n tmcNode) command(request uint) {
	n.control(func(fd int) { _ = unix.IoctlSetInt(fd, request, 0) })
}

func (n tmcNode) receive(p []byte) (count int, end bool, err error) {
	count, err = n.file.Read(p)
	switch {
	case errors.Is(err, io.EOF):
		return 0, false, nil
	case os.IsTimeout(err):
		return 0, false, errSilent(n.timeout)
	case errors.Is(err, unix.EPIPE):
		n.command(tmcClearInHalt) // or it stays halted until it is plugged in again
		return 0, false, errStalled
	case err != nil:
		return 0, false, err
	}
	n.control(func(fd int) {
		attributes, _ := unix.IoctlGetUint32(fd, tmcMessageIn) // an old kernel tells no end
		end = binary.NativeEndian.AppendUint32(nil, attributes)[0]&1 != 0
	})
	return count, end, nil
}

var errStalled = errors.New("the instrument stalled a USB transfer")

func (n tmcNode) interrupt() {}

func (n tmcNode) write(message []byte) error {
	_, err := n.file.Write(message)
	switch {
	case os.IsTimeout(err):
		return errDeaf(n.timeout)
	case errors.Is(err, unix.EPIPE):
		n.command(tmcClearOutHalt)
		return errStalled
	}
	return err
}

func (n tmcNode) clear() error {
	n.command(tmcClear)
	n.command(tmcClearInHalt)
	return nil
}

func (n tmcNode) close() error {
	// A read that is still under way keeps the descriptor open, and would keep the lock.
	n.control(func(fd int) { _ = unix.Flock(fd, unix.LOCK_UN) })
	return n.file.Close()
}

// owningGroup names the group that may use a node, if any may.
func owningGroup(path string) string {
	const groupReadWrite = 0o060
	var stat unix.Stat_t
	if unix.Stat(path, &stat) != nil || stat.Mode&groupReadWrite != groupReadWrite {
		return ""
	}
	group, err := user.LookupGroupId(strconv.Itoa(int(stat.Gid)))
	if err != nil {
		return ""
	}
	return group.Name
}
