package link

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"strconv"
	"time"

	"golang.org/x/sys/unix"
)

// Requests of the kernel's driver, from linux/usb/tmc.h.
const (
	tmcClear      = 0x5B02
	tmcSetTimeout = 0x40045B0A

	tmcMinTimeout = 100 * time.Millisecond
)

// tmcNode is /dev/usbtmcN.
type tmcNode struct{ *os.File }

func openUSBTMC(path string, timeout time.Duration) (transport, error) {
	// Not os.Open: the node's poll reports service requests, not replies, so it
	// has to stay out of the runtime's poller.
	fd, err := unix.Open(path, unix.O_RDWR|unix.O_CLOEXEC, 0)
	switch {
	case errors.Is(err, fs.ErrPermission):
		return nil, permissionError(path, kindUSBTMC)
	case errors.Is(err, fs.ErrNotExist):
		return nil, errNoSuchPort
	case err != nil:
		return nil, fmt.Errorf("%w: plug the instrument in again", err)
	}
	// Kernels before 4.19 lack the request and keep to 5 s.
	_ = unix.IoctlSetPointerInt(fd, tmcSetTimeout, int(max(timeout, tmcMinTimeout).Milliseconds()))
	return &usbtmc{node: tmcNode{os.NewFile(uintptr(fd), path)}}, nil
}

func (n tmcNode) clear() error {
	raw, err := n.SyscallConn()
	if err != nil {
		return err
	}
	// An instrument that refuses the request may still answer queries.
	return raw.Control(func(fd uintptr) { _ = unix.IoctlSetInt(int(fd), tmcClear, 0) })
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
