package link

import (
	"slices"
	"time"

	"rbglab/internal/base/advice"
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
	buffer  []byte
	unread  []byte
	final   bool        // the unread bytes end a message
	request chan answer // not nil while one is under way
	endFlag
}

type answer struct {
	n   int
	end bool
	err error
}

// newRequester makes allowance for the device, if its USB identity is that of one with known faults.
func newRequester(device messageDevice, usb Port) *requester {
	if usb.VendorID == rigolVendor {
		device = rigolUSB{device, slices.Contains(ds1000zProducts, usb.ProductID)}
	}
	return &requester{device: device, buffer: make([]byte, requestSize)}
}

func (r *requester) underWay() bool { return r.request != nil }

func (r *requester) read(p []byte, wait time.Duration) (int, error) {
	if len(r.unread) == 0 {
		if !r.underWay() {
			r.ask()
		}
		limit := time.After(wait)
		select {
		case <-limit:
			return 0, nil
		case got := <-r.request:
			r.request = nil
			if got.err != nil {
				return 0, got.err
			}
			r.unread = r.buffer[:got.n]
			r.final = got.end
			if got.n == 0 && !got.end {
				<-limit // a malformed header reads as nothing, which counts as silence
			}
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	r.ended = r.final && len(r.unread) == 0
	return n, nil
}

func (r *requester) ask() {
	request := make(chan answer, 1)
	r.request = request
	go func() {
		n, end, err := r.device.receive(r.buffer)
		request <- answer{n, end, err}
	}()
}

// abandonRead frees the device, which serves one operation at a time.
func (r *requester) abandonRead() {
	if r.underWay() {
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

var ds1000zProducts = []string{"04ce", "0517"}

// rigolUSB is a Rigol on USB. Rigols mark the end of a message where there is
// none (python-usbtmc's rigol_quirk). The DS1000Z also declares packets too
// small for its speed, so that USB 3 hosts take the first for the whole reply,
// and it can stall on a clear (dpenkler/linux-usbtmc, issue 8).
type rigolUSB struct {
	messageDevice
	isDS1000Z bool
}

func (r rigolUSB) receive(p []byte) (n int, end bool, err error) {
	n, _, err = r.messageDevice.receive(p)
	if r.isDS1000Z && n == cutLength && p[n-1] != '\n' {
		return 0, false, advice.Errorf("%v, as a DS1000Z does on a USB 3 port", ErrCutReply).
			Try("unplug its USB cable and use LAN, as tcp://host:5555")
	}
	return n, false, err
}

func (r rigolUSB) clear() error {
	if r.isDS1000Z {
		return nil
	}
	return r.messageDevice.clear()
}
