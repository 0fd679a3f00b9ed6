package link

import (
	"context"
	"slices"
	"time"

	"rbglab/internal/advice"
)

// requestSize is how much each read asks the instrument for. It holds a whole
// page of samples, since some Rigols start again when asked for the rest.
const requestSize = 512 << 10

// messageDevice is an instrument as the kernel or a VISA library presents it.
type messageDevice interface {
	// receive is a request that blocks until the instrument has answered, or
	// fails with ErrTimeout once the system has given up.
	receive(p []byte) (n int, end bool, err error)
	// interrupt ends a receive that is under way, where there is a way.
	interrupt()
	write(message []byte) error
	clear() error
	close() error
}

// requester is the transport for a messageDevice.
type requester struct {
	device  messageDevice
	final   bool          // the unread bytes end a message
	asked   time.Time     // when the latest request was made
	longest time.Duration // the system ends any request within this time, unless it is broken
	backgroundRead
	endFlag
}

// newRequester makes allowance for the device, if its USB identity is that of one with known faults.
func newRequester(device messageDevice, usb Port, longest time.Duration) *requester {
	if usb.VendorID == rigolVendor {
		device = rigolUSB{device, usb.ProductID}
	}
	r := &requester{device: device, longest: longest}
	r.buffer = make([]byte, requestSize)
	return r
}

// allow does nothing: the system's timeout was set when the device was opened.
func (r *requester) allow(time.Duration) {}

func (r *requester) underWay() bool { return r.request != nil && time.Since(r.asked) < r.longest }

func (r *requester) read(p []byte, wait time.Duration) (int, error) {
	if len(r.unread) == 0 {
		if r.request == nil {
			r.ask()
		}
		limit := time.After(wait)
		got, answered := r.await(limit)
		if !answered || got.err != nil {
			return 0, got.err
		}
		r.final = got.end
		if got.n == 0 && !got.end {
			<-limit // a malformed header reads as nothing, which counts as silence
		}
	}
	n := r.take(p)
	r.ended = r.final && len(r.unread) == 0
	return n, nil
}

func (r *requester) ask() {
	r.asked = time.Now()
	r.start(r.device.receive)
}

// finishRequest waits no longer than the default timeout, since closing the device ends a request without harm.
func (r *requester) finishRequest(ctx context.Context) {
	if r.request == nil {
		return
	}
	briefly(r.device.interrupt)
	select {
	case <-r.request:
		r.request = nil
	case <-time.After(time.Until(r.asked.Add(DefaultTimeout + grace))):
	case <-ctx.Done():
	}
}

// abandonRead frees the device, which serves one operation at a time.
func (r *requester) abandonRead() {
	if r.request != nil {
		r.device.interrupt()
		<-r.request
	}
	r.request = nil
	r.unread = nil
}

func (r *requester) write(message []byte) error {
	r.abandonRead()
	return r.device.write(message)
}

func (r *requester) clear() error {
	r.abandonRead()
	return r.device.clear()
}

func (r *requester) close() error { return r.device.close() }

const (
	rigolVendor = "1ab1"
	// cutLength is what one packet of 64 bytes holds after the USBTMC header.
	cutLength = 52
)

// Rigol's product numbers, as libsigrok's udev rules and the reports below have them.
var (
	ds1000zProducts = []string{"04ce", "0517"}
	ds2000Products  = []string{"04b0", "04b1"} // and the DS4000
)

// rigolUSB is a Rigol on USB. Rigols mark the end of a message where there is
// none (python-usbtmc's rigol_quirk). The DS1000Z also declares packets too
// small for its speed, so that USB 3 hosts take the first for the whole reply,
// and it can stall on a clear (dpenkler/linux-usbtmc, issue 8). A clear hangs
// a DS4000 (the QCoDeS driver), and is reported to hang a DS2000.
type rigolUSB struct {
	messageDevice
	product string
}

func (r rigolUSB) receive(p []byte) (n int, end bool, err error) {
	n, _, err = r.messageDevice.receive(p)
	if slices.Contains(ds1000zProducts, r.product) && n == cutLength && p[n-1] != '\n' {
		return 0, false, advice.Errorf("%v, as a DS1000Z does on a USB 3 port", ErrCutReply).
			Try("unplug its USB cable and use LAN, as tcp://host:5555")
	}
	return n, false, err
}

func (r rigolUSB) clear() error {
	if slices.Contains(ds1000zProducts, r.product) || slices.Contains(ds2000Products, r.product) {
		return nil
	}
	return r.messageDevice.clear()
}
