package link

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"time"

	"rbglab/internal/base/textio"
)

// The types of HiSLIP message (IVI-6.1, revision 1.1) that the client sends or heeds.
const (
	hsInitialize                  = 0
	hsInitializeResponse          = 1
	hsFatalError                  = 2
	hsError                       = 3
	hsData                        = 6
	hsDataEnd                     = 7
	hsDeviceClearComplete         = 8
	hsDeviceClearAcknowledge      = 9
	hsInterrupted                 = 13
	hsAsyncMaxMessageSize         = 15
	hsAsyncMaxMessageSizeResponse = 16
	hsAsyncInitialize             = 17
	hsAsyncInitializeResponse     = 18
	hsAsyncDeviceClear            = 19
	hsAsyncDeviceClearAcknowledge = 23
)

const (
	hsHeaderSize     = 16
	hsVersion        = 0x0100 // 1.0, which has no encryption
	hsVendor         = 'R'<<8 | 'B'
	hsFirstID        = 0xffffff00
	hsUnknownID      = 0xffffffff
	hsOverlapped     = 1 // in the control code of an initialization or a clear
	hsDelivered      = 1 // in the control code of data: the last reply was read
	hsTooManyClients = 4 // in the control code of a fatal error
	hsMaxMessage     = 1 << 24
	hsMaxErrorText   = 200
)

var errInterrupted = errors.New("the instrument broke off its reply")

// hislipHeader is what follows the letters HS, before the length of the payload.
type hislipHeader struct {
	kind      byte
	control   byte
	parameter uint32
}

func (h hislipHeader) isData() bool { return h.kind == hsData || h.kind == hsDataEnd }

// hislipChannel is one of a session's two connections. A payload is read as it
// arrives, so no length that the peer claims is allocated. A read that meets
// the connection's deadline can be repeated, and goes on where it stopped.
type hislipChannel struct {
	conn    net.Conn
	input   *bufio.Reader
	timeout time.Duration
	left    uint64 // bytes of the present payload still to come
}

func newHiSLIPChannel(conn net.Conn, timeout time.Duration) *hislipChannel {
	return &hislipChannel{conn: conn, input: bufio.NewReader(conn), timeout: timeout}
}

func (c *hislipChannel) send(h hislipHeader, payload []byte) error {
	message := binary.BigEndian.AppendUint32([]byte{'H', 'S', h.kind, h.control}, h.parameter)
	message = binary.BigEndian.AppendUint64(message, uint64(len(payload)))
	return writeWithin(c.conn, c.timeout, append(message, payload...))
}

// Read reads the present payload, and gives io.EOF at its end.
func (c *hislipChannel) Read(p []byte) (int, error) {
	if c.left == 0 {
		return 0, io.EOF
	}
	n, err := c.input.Read(p[:min(uint64(len(p)), c.left)])
	c.left -= uint64(n)
	return n, noEOF(err)
}

// next skips the rest of the present message and reads the header of the next.
func (c *hislipChannel) next() (hislipHeader, error) {
	if _, err := io.Copy(io.Discard, c); err != nil {
		return hislipHeader{}, err
	}
	raw, err := c.input.Peek(hsHeaderSize)
	if len(raw) >= 2 && string(raw[:2]) != "HS" {
		return hislipHeader{}, errors.New("the reply is not HiSLIP")
	}
	if err != nil {
		return hislipHeader{}, err
	}
	h := hislipHeader{kind: raw[2], control: raw[3], parameter: binary.BigEndian.Uint32(raw[4:])}
	c.left = binary.BigEndian.Uint64(raw[8:])
	_, _ = c.input.Discard(hsHeaderSize) // they have just been seen
	if h.kind == hsFatalError && h.control == hsTooManyClients {
		return h, errBusy
	}
	if h.kind == hsFatalError || h.kind == hsError {
		text, _ := io.ReadAll(io.LimitReader(c, hsMaxErrorText)) // as much as comes
		return h, fmt.Errorf("HiSLIP error %d (%q)", h.control, textio.Printable(string(text)))
	}
	return h, nil
}

// await skips messages, such as service requests, up to one of that type.
func (c *hislipChannel) await(kind byte) (hislipHeader, error) {
	if err := c.conn.SetReadDeadline(time.Now().Add(c.timeout)); err != nil {
		return hislipHeader{}, err
	}
	for {
		h, err := c.next()
		// A clear discards all but fatal errors (section 4.12).
		if h.kind == hsError && (kind == hsDeviceClearAcknowledge || kind == hsAsyncDeviceClearAcknowledge) {
			continue
		}
		if err != nil || h.kind == kind {
			return h, err
		}
	}
}

func (c *hislipChannel) exchange(request hislipHeader, payload []byte, response byte) (hislipHeader, error) {
	if err := c.send(request, payload); err != nil {
		return hislipHeader{}, err
	}
	return c.await(response)
}

// hislip is a HiSLIP session.
type hislip struct {
	sync, async *hislipChannel
	overlapped  bool // replies do not carry the number of their query
	maxPayload  int
	nextID      uint32

	delivered bool // a reply was read since the last message
	begun     bool // part of the reply has been handed on, but not its end
	wanted    bool // the present payload is part of the reply
	final     bool // it ends the reply
	endFlag
}

func (d *Dialer) openHiSLIP(ctx context.Context) (transport, error) {
	const remedy = "check the host and that HiSLIP is on in the scope's LAN settings, or give tcp://host to try every link"
	h := &hislip{nextID: hsFirstID}
	err := d.connectAnd(ctx, d.address.target, func(conn net.Conn) error {
		h.sync = newHiSLIPChannel(conn, d.config.Timeout)
		request := hislipHeader{kind: hsInitialize, parameter: hsVersion<<16 | hsVendor}
		response, err := h.sync.exchange(request, []byte(d.address.device), hsInitializeResponse)
		if err != nil {
			return err
		}
		h.overlapped = response.control&hsOverlapped != 0
		return d.connectAnd(ctx, d.address.target, func(conn net.Conn) error {
			h.async = newHiSLIPChannel(conn, d.config.Timeout)
			return h.joinSession(uint16(response.parameter))
		})
	})
	if err != nil {
		return nil, unreachable(err, remedy)
	}
	return h, nil
}

// joinSession opens the asynchronous channel, and agrees on the size of messages.
func (h *hislip) joinSession(session uint16) error {
	request := hislipHeader{kind: hsAsyncInitialize, parameter: uint32(session)}
	if _, err := h.async.exchange(request, nil, hsAsyncInitializeResponse); err != nil {
		return err
	}
	size := binary.BigEndian.AppendUint64(nil, hsMaxMessage)
	_, err := h.async.exchange(hislipHeader{kind: hsAsyncMaxMessageSize}, size, hsAsyncMaxMessageSizeResponse)
	if err != nil {
		return err
	}
	if h.async.left != uint64(len(size)) {
		return errors.New("the HiSLIP server gives no size for its messages")
	}
	if _, err := io.ReadFull(h.async, size); err != nil {
		return err
	}
	h.maxPayload = max(1, int(min(binary.BigEndian.Uint64(size), math.MaxInt32))-hsHeaderSize)
	return nil
}

func (h *hislip) write(message []byte) error {
	h.begun = false
	h.wanted = false
	for len(message) > 0 {
		piece := message[:min(len(message), h.maxPayload)]
		message = message[len(piece):]
		header := hislipHeader{kind: hsData, parameter: h.nextID}
		if len(message) == 0 {
			header.kind = hsDataEnd
		}
		// Without this, the instrument would record an interrupted query.
		if h.delivered {
			header.control = hsDelivered
		}
		h.delivered = false
		h.nextID += 2
		if err := h.sync.send(header, piece); err != nil {
			return err
		}
	}
	return nil
}

func (h *hislip) read(p []byte, wait time.Duration) (int, error) {
	return readWithin(h.sync.conn, wait, func() (n int, err error) {
		for !h.wanted {
			header, err := h.sync.next()
			if err != nil {
				return 0, err
			}
			// These void what came before them (section 3.1.2), which the caller already has.
			if h.begun && (header.kind == hsInterrupted || header.isData() && !h.answersLastMessage(header)) {
				h.begun = false
				return 0, errInterrupted
			}
			h.final = header.kind == hsDataEnd
			h.wanted = header.isData() && h.answersLastMessage(header) && (h.final || h.sync.left > 0)
		}
		h.delivered = true
		if h.sync.left > 0 {
			n, err = h.sync.Read(p)
		}
		h.wanted = h.sync.left > 0
		h.ended = h.final && !h.wanted
		h.begun = !h.ended
		return n, err
	})
}

func (h *hislip) answersLastMessage(header hislipHeader) bool {
	return h.overlapped || header.parameter == h.nextID-2 || header.parameter == hsUnknownID
}

// clear is the device clear transaction, in which it asks for synchronized mode.
func (h *hislip) clear() error {
	// The server may not get to the request until the rest of its reply has been taken.
	drained := make(chan error, 1)
	go func() {
		agreed, err := h.sync.await(hsDeviceClearAcknowledge)
		h.overlapped = agreed.control&hsOverlapped != 0
		drained <- err
	}()
	_, err := h.async.exchange(hislipHeader{kind: hsAsyncDeviceClear}, nil, hsAsyncDeviceClearAcknowledge)
	if err == nil {
		err = h.sync.send(hislipHeader{kind: hsDeviceClearComplete}, nil)
	}
	if err != nil {
		_ = h.sync.conn.Close() // the session cannot be brought back in step
		<-drained               //nolint:errcheck // it fails because of the line above
		return err
	}
	h.nextID = hsFirstID
	h.delivered = false
	h.begun = false
	h.wanted = false
	return <-drained
}

func (h *hislip) close() error {
	_ = h.async.conn.Close()
	if err := h.sync.conn.Close(); !errors.Is(err, net.ErrClosed) {
		return err
	}
	return nil
}
