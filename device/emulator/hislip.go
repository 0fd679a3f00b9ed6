package emulator

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync/atomic"
)

// HiSLIP's types of message (IVI-6.1).
const (
	initialize                  = 0
	initializeResponse          = 1
	fatalError                  = 2
	plainError                  = 3
	asyncLock                   = 4
	asyncLockResponse           = 5
	dataPart                    = 6
	dataEnd                     = 7
	deviceClearComplete         = 8
	deviceClearAcknowledge      = 9
	asyncRemoteLocalControl     = 10
	asyncRemoteLocalResponse    = 11
	trigger                     = 12
	asyncMaxSize                = 15
	asyncMaxSizeResponse        = 16
	asyncInitialize             = 17
	asyncInitializeResponse     = 18
	asyncDeviceClear            = 19
	asyncStatusQuery            = 21
	asyncStatusResponse         = 22
	asyncDeviceClearAcknowledge = 23
	asyncLockInfo               = 24
	asyncLockInfoResponse       = 25
)

const (
	hislipPort       = 4880
	hislipVersion    = 0x0100
	hislipVendor     = 'R'<<8 | 'B'
	hislipHeaderSize = 16
	longestPayload   = 1 << 20 // of a reply; longer ones go in parts

	// Control codes.
	replyDelivered    = 1
	lockGranted       = 1
	unrecognizedType  = 1
	badInitialization = 3
)

type hislipHeader struct {
	Prologue  [2]byte
	Kind      byte
	Control   byte
	Parameter uint32
	Length    uint64
}

type hislipMessage struct {
	kind      byte
	control   byte
	parameter uint32
	payload   []byte
}

func readHiSLIP(r io.Reader) (hislipMessage, error) {
	var h hislipHeader
	if err := binary.Read(r, binary.BigEndian, &h); err != nil {
		return hislipMessage{}, err
	}
	if string(h.Prologue[:]) != "HS" || h.Length > maxMessage {
		return hislipMessage{}, errors.New("not a HiSLIP message of the agreed size")
	}
	m := hislipMessage{h.Kind, h.Control, h.Parameter, make([]byte, h.Length)}
	_, err := io.ReadFull(r, m.payload)
	return m, err
}

func (m hislipMessage) writeTo(w io.Writer) error {
	h := hislipHeader{[2]byte{'H', 'S'}, m.kind, m.control, m.parameter, uint64(len(m.payload))}
	header, _ := binary.Append(nil, binary.BigEndian, h) // its size is fixed
	_, err := w.Write(slices.Concat(header, m.payload))
	return err
}

// hislip serves a scope as the device hislip0, in synchronized mode.
type hislip struct {
	messageScope
	sessions uint16 // opened so far
	current  atomic.Pointer[hislipSession]
}

// hislipSession is what a client's two connections share.
type hislipSession struct {
	id         uint16
	maxPayload atomic.Int64
	clearing   atomic.Bool
}

func hislipResource(at *net.TCPAddr) string {
	if at.Port == hislipPort {
		return fmt.Sprintf("TCPIP0::%s::hislip0::INSTR", resourceHost(at))
	}
	return fmt.Sprintf("TCPIP0::%s::hislip0,%d::INSTR", resourceHost(at), at.Port)
}

func (h *hislip) serve(ctx context.Context, link io.ReadWriter) error {
	input := bufio.NewReader(link)
	first, err := readHiSLIP(input)
	if err != nil {
		return err
	}
	if first.kind == initialize && strings.EqualFold(string(first.payload), "hislip0") {
		return h.serveSynchronous(ctx, input, link)
	}
	if s := h.current.Load(); first.kind == asyncInitialize && s != nil && first.parameter == uint32(s.id) {
		return s.serveAsynchronous(input, link)
	}
	refusal := hislipMessage{kind: fatalError, control: badInitialization, payload: []byte("no such device or session")}
	return refusal.writeTo(link)
}

func (h *hislip) serveSynchronous(ctx context.Context, r io.Reader, w io.Writer) error {
	if err := h.acquire(ctx); err != nil {
		return err
	}
	defer h.release()
	h.sessions++
	s := &hislipSession{id: h.sessions}
	s.maxPayload.Store(longestPayload)
	h.current.Store(s)
	defer h.current.Store(nil)

	welcome := hislipMessage{kind: initializeResponse, parameter: hislipVersion<<16 | uint32(s.id)}
	if err := welcome.writeTo(w); err != nil {
		return err
	}
	var message []byte
	var replied bool // the client has yet to say that it read the last reply
	for {
		m, err := readHiSLIP(r)
		switch {
		case err != nil:
		case m.kind == deviceClearComplete:
			message = nil
			replied = false
			s.clearing.Store(false)
			err = hislipMessage{kind: deviceClearAcknowledge}.writeTo(w)
		case s.clearing.Load() || m.kind == trigger:
		case m.kind != dataPart && m.kind != dataEnd:
			err = hislipMessage{kind: plainError, control: unrecognizedType}.writeTo(w)
		case len(message)+len(m.payload) > maxMessage:
			err = errors.New("the message is too long")
		default:
			if replied != (m.control&replyDelivered != 0) {
				h.fail(queryError)
			}
			replied = false
			message = append(message, m.payload...)
			if m.kind == dataEnd {
				reply, drop := h.respond(ctx, message)
				message = nil
				replied = len(reply) > 0
				err = s.sendReply(w, m.parameter, reply, drop)
			}
		}
		if err != nil {
			return err
		}
	}
}

// sendReply sends a reply in parts, and then returns drop.
func (s *hislipSession) sendReply(w io.Writer, id uint32, reply []byte, drop error) error {
	for len(reply) > 0 && !s.clearing.Load() {
		part := hislipMessage{kind: dataPart, parameter: id, payload: reply[:min(len(reply), int(s.maxPayload.Load()))]}
		reply = reply[len(part.payload):]
		if len(reply) == 0 && drop == nil {
			part.kind = dataEnd
		}
		if err := part.writeTo(w); err != nil {
			return err
		}
	}
	return drop
}

func (s *hislipSession) serveAsynchronous(r io.Reader, w io.Writer) error {
	response := hislipMessage{kind: asyncInitializeResponse, parameter: hislipVendor}
	for {
		if err := response.writeTo(w); err != nil {
			return err
		}
		request, err := readHiSLIP(r)
		if err != nil {
			return err
		}
		response = s.answer(request)
	}
}

func (s *hislipSession) answer(request hislipMessage) hislipMessage {
	switch request.kind {
	case asyncMaxSize:
		if len(request.payload) == 8 {
			size := min(binary.BigEndian.Uint64(request.payload), longestPayload)
			s.maxPayload.Store(max(1, int64(size)-hislipHeaderSize))
		}
		size := binary.BigEndian.AppendUint64(nil, maxMessage+hislipHeaderSize)
		return hislipMessage{kind: asyncMaxSizeResponse, payload: size}
	case asyncDeviceClear:
		s.clearing.Store(true)
		return hislipMessage{kind: asyncDeviceClearAcknowledge}
	case asyncStatusQuery:
		return hislipMessage{kind: asyncStatusResponse}
	case asyncLock:
		return hislipMessage{kind: asyncLockResponse, control: lockGranted}
	case asyncLockInfo:
		return hislipMessage{kind: asyncLockInfoResponse}
	case asyncRemoteLocalControl:
		return hislipMessage{kind: asyncRemoteLocalResponse}
	}
	return hislipMessage{kind: plainError, control: unrecognizedType}
}
