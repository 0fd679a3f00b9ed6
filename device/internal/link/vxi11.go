package link

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"strconv"
	"sync"
	"time"

	"rbglab/internal/advice"
)

// The RPC programs and their procedures: RFC 1833, section 3, and VXI-11, section B.6.
const (
	mapperProgram = 100000
	mapperVersion = 2
	mapperGetPort = 3
	mapperTCP     = 6

	coreProgram  = 0x0607AF
	abortProgram = 0x0607B0
	vxiVersion   = 1

	deviceAbort = 1
	createLink  = 10
	deviceWrite = 11
	deviceRead  = 12
	deviceClear = 15
	destroyLink = 23
)

// The error codes of VXI-11 that are told apart.
const (
	vxiNotAccessible  = 3
	vxiNotSupported   = 8
	vxiOutOfResources = 9
	vxiLocked         = 11
	vxiTimeout        = 15
	vxiIOError        = 17
	vxiBadAddress     = 21
)

const (
	vxiEndFlag   = 8       // of a write
	vxiEndReason = 4       // of a read
	vxiMinWrite  = 1024    // bytes that every instrument must take at once
	vxiRequest   = 1 << 20 // bytes that each read asks for
)

// vxi11 is a link to one device of a VXI-11 server.
type vxi11 struct {
	mu       sync.Mutex // held by a call, which may outlast the caller's patience
	core     *rpcClient
	link     uint32
	maxWrite int
	abort    func() // ends the read that the instrument is waiting in, if it can

	patience time.Duration // how long the instrument is to wait for itself in the next call
	due      time.Time     // when the reply to the last device_read is overdue
	aborted  bool          // that read was aborted

	asked bool // a device_read awaits its reply
	left  int  // bytes of that reply's data still to come
	final bool // they end the message
	endFlag
}

func (d *Dialer) openVXI11(ctx context.Context) (transport, error) {
	const remedy = "check the host and that VXI-11 is on in the scope's LAN settings, or give tcp://host to try every link"
	target, err := d.findCore(ctx)
	if err != nil {
		return nil, unreachable(err, remedy)
	}
	v := &vxi11{patience: d.config.Timeout}
	err = d.connectAnd(ctx, target, func(conn net.Conn) error {
		v.core = newRPCClient(conn, coreProgram, vxiVersion, d.config.Timeout)
		var results [4]uint32 // error, link, abort port, longest write
		// The zeros are the client's number, "no lock", and the wait for one.
		if err := v.core.call(createLink, results[:], xdrWords(0, 0, 0), xdrOpaque([]byte(d.address.device))); err != nil {
			return err
		}
		v.link = results[1]
		v.abort = func() { d.abortVXI11(withPort(target, results[2]), v.link) }
		v.maxWrite = int(min(results[3], vxiRequest))
		if v.maxWrite == 0 {
			v.maxWrite = vxiMinWrite
		}
		return vxiError(results[0])
	})
	if err != nil {
		return nil, unreachable(err, remedy)
	}
	return v, nil
}

// findCore returns where the server listens, which is on the host of its port mapper.
func (d *Dialer) findCore(ctx context.Context) (string, error) {
	if !d.address.mapped {
		return d.address.target, nil
	}
	var port [1]uint32
	err := d.connectAnd(ctx, d.address.target, func(conn net.Conn) error {
		defer conn.Close()
		mapper := newRPCClient(conn, mapperProgram, mapperVersion, d.config.Timeout)
		return mapper.call(mapperGetPort, port[:], xdrWords(coreProgram, vxiVersion, mapperTCP, 0))
	})
	if err != nil {
		return "", err
	}
	if port[0] == 0 || port[0] > math.MaxUint16 {
		return "", errors.New("the host runs no VXI-11 server")
	}
	return withPort(d.address.target, port[0]), nil
}

func withPort(hostPort string, port uint32) string {
	host, _, _ := net.SplitHostPort(hostPort) // it was joined by us
	return net.JoinHostPort(host, strconv.Itoa(int(port)))
}

// abortVXI11 uses the abort channel. Many instruments have none, and end the read at its timeout.
func (d *Dialer) abortVXI11(target string, link uint32) {
	ctx, cancel := context.WithTimeout(context.Background(), courtesy)
	defer cancel()
	_ = d.connectAnd(ctx, target, func(conn net.Conn) error {
		defer conn.Close()
		return newRPCClient(conn, abortProgram, vxiVersion, courtesy).call(deviceAbort, nil, xdrWords(link))
	})
}

func vxiError(code uint32) error {
	switch code {
	case 0:
		return nil
	case vxiNotAccessible, vxiBadAddress:
		return advice.Errorf("the VXI-11 server has no such device").
			Try("check the device name, which is inst0 on a scope and like gpib0,7 on a gateway")
	case vxiOutOfResources:
		return errBusy
	case vxiLocked:
		return errLocked
	case vxiTimeout:
		return fmt.Errorf("%w: the instrument took no data", ErrTimeout)
	case vxiIOError:
		return advice.Errorf("the VXI-11 server cannot reach its device").Try("check the GPIB cable and address")
	}
	return fmt.Errorf("VXI-11 error %d", code)
}

// ioTimeout is how long the instrument is to wait for itself, in milliseconds.
func (v *vxi11) ioTimeout() uint32 { return uint32(v.patience.Milliseconds()) }

func (v *vxi11) allow(patience time.Duration) {
	v.patience = patience
	v.core.timeout = patience + grace
}

// underWay counts a reply until its data have come, which may be a packet later than its head.
func (v *vxi11) underWay() bool { return (v.asked || v.left > 0) && time.Now().Before(v.due) }

func (v *vxi11) write(message []byte) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	for len(message) > 0 {
		piece := message[:min(len(message), v.maxWrite)]
		var flags uint32
		if len(piece) == len(message) {
			flags = vxiEndFlag
		}
		var results [2]uint32 // error, bytes taken
		err := v.core.call(deviceWrite, results[:], xdrWords(v.link, v.ioTimeout(), 0, flags), xdrOpaque(piece))
		if err != nil {
			return err
		}
		if err := vxiError(results[0]); err != nil {
			return err
		}
		if results[1] == 0 {
			return vxiError(vxiTimeout)
		}
		message = message[min(results[1], uint32(len(piece))):]
	}
	return nil
}

func (v *vxi11) read(p []byte, wait time.Duration) (int, error) {
	until := time.Now().Add(wait)
	return readWithin(v.core.conn, wait, func() (int, error) {
		if v.left == 0 {
			if err := v.nextData(); err != nil {
				return 0, err
			}
		}
		if v.left == 0 {
			v.ended = v.final
			if !v.final {
				time.Sleep(time.Until(until)) // some instruments time out at once
			}
			return 0, nil
		}
		n, err := v.core.readDue(p[:min(len(p), v.left)])
		v.left -= n
		v.ended = v.left == 0 && v.final
		return n, err
	})
}

// nextData asks for more of the message, and reads the reply up to its data.
func (v *vxi11) nextData() error {
	if !v.asked {
		// The zeros are the wait for a lock, the flags, and a terminator that is not used.
		if err := v.core.send(deviceRead, xdrWords(v.link, vxiRequest, v.ioTimeout(), 0, 0, 0)); err != nil {
			return err
		}
		v.asked = true
		v.aborted = false
		v.due = time.Now().Add(v.patience + grace)
	}
	var results [3]uint32 // error, reason, length of the data
	if err := v.core.receive(results[:]); err != nil {
		return err
	}
	v.asked = false
	// A timeout may come with data, and the caller keeps its own time.
	if results[0] != 0 && results[0] != vxiTimeout {
		return vxiError(results[0])
	}
	v.left = int(min(results[2], math.MaxInt32))
	v.final = results[0] == 0 && results[1]&vxiEndReason != 0
	return nil
}

// finishRequest frees the core channel, on which calls are served one after
// another. Where the abort has no effect, it waits the read out.
func (v *vxi11) finishRequest(ctx context.Context) {
	var junk []byte
	limit := time.Now().Add(max(v.patience, DefaultTimeout) + grace) // for the data of the reply
	for v.underWay() || v.left > 0 && time.Now().Before(limit) {
		if ctx.Err() != nil {
			return
		}
		junk = slices.Grow(junk, 64<<10)
		if _, err := v.read(junk[:cap(junk)], glance); err != nil {
			break // as an aborted read does
		}
		if v.asked && !v.aborted {
			v.aborted = true
			v.abort()
		}
	}
	v.asked = false
	v.left = 0
	v.ended = false
}

func (v *vxi11) clear() error {
	v.mu.Lock()
	defer v.mu.Unlock()
	var code [1]uint32
	err := v.core.call(deviceClear, code[:], xdrWords(v.link, 0, 0, v.ioTimeout()))
	if errors.Is(err, errNoProcedure) || code[0] == vxiNotSupported {
		return nil // the next message displaces an unread reply (IEEE 488.2, 6.3.2.3)
	}
	if err != nil {
		return err
	}
	return vxiError(code[0])
}

// close destroys the link, since an instrument has few and some do not reclaim them.
func (v *vxi11) close() error {
	if v.mu.TryLock() {
		v.core.timeout = grace
		_ = v.core.call(destroyLink, make([]uint32, 1), xdrWords(v.link))
		v.mu.Unlock()
	}
	return v.core.conn.Close()
}
