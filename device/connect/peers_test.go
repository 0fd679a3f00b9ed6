package connect_test

import (
	"bufio"
	"context"
	"encoding/binary"
	"io"
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"rbglab/device/connect"
	"rbglab/device/internal/pause"
)

// piece is a part of a reply, and whether it ends its message.
type piece struct {
	data string
	end  bool
}

// say sends a piece after a delay. It returns false once the scope has been told something else.
type say func(delay time.Duration, p piece) bool

// habit is how a scope sends its reply.
type habit func(reply string, say say)

func promptly(reply string, say say) {
	if reply != "" {
		say(0, piece{reply, true})
	}
}

// speaker is a fakeScope on one connection.
type speaker struct {
	scope *fakeScope
	out   chan piece
	hush  func()
}

func (a *fakeScope) speaker() *speaker {
	return &speaker{scope: a, out: make(chan piece), hush: func() {}}
}

func (s *speaker) hear(message string) {
	s.hush()
	command := strings.TrimSpace(message)
	reply := s.scope.answer(command)
	behave := s.scope.habits[command]
	if behave == nil {
		behave = promptly
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	s.hush = func() { cancel(); <-done }
	go func() {
		defer close(done)
		behave(reply, func(delay time.Duration, p piece) bool {
			if pause.For(ctx, delay) != nil {
				return false
			}
			select {
			case s.out <- p:
				return true
			case <-ctx.Done():
				return false
			}
		})
	}()
}

// push frames each piece as it comes, until stop is called.
func (s *speaker) push(frame func(piece)) (stop func()) {
	go func() {
		for p := range s.out {
			frame(p)
		}
	}()
	return func() { s.hush(); close(s.out) }
}

// socketPeer is a raw socket or a Prologix adapter, on which an empty message is a bare line end.
func (a *fakeScope) socketPeer(conn net.Conn) {
	s := a.speaker()
	defer s.push(func(p piece) {
		if p == (piece{end: true}) {
			p.data = "\n"
		}
		_, _ = io.WriteString(conn, p.data)
	})()
	for lines := bufio.NewScanner(conn); lines.Scan(); {
		switch line := lines.Text(); {
		case line == "++clr":
			s.hear(deviceClear)
		case !strings.HasPrefix(line, "++"):
			s.hear(line)
		}
	}
}

// deviceClear stands for one in a scope's history.
const deviceClear = "(clear)"

func words(values ...uint32) (data []byte) {
	for _, value := range values {
		data = binary.BigEndian.AppendUint32(data, value)
	}
	return data
}

func ifEnd(p piece, value uint32) uint32 {
	if p.end {
		return value
	}
	return 0
}

// readFrame reads a header of words, the last of which has the length of what follows.
func readFrame(conn net.Conn, size int) (header []uint32, payload []byte, ok bool) {
	header = make([]uint32, size)
	if binary.Read(conn, binary.BigEndian, header) != nil {
		return nil, nil, false
	}
	payload = make([]byte, header[size-1]&^(1<<31))
	_, err := io.ReadFull(conn, payload)
	return header, payload, err == nil
}

func (a *fakeScope) vicpPeer(conn net.Conn) {
	s := a.speaker()
	defer s.push(func(p piece) {
		_, _ = conn.Write(append(words(0x80010100|ifEnd(p, 1<<24), uint32(len(p.data))), p.data...))
	})()
	for {
		_, message, ok := readFrame(conn, 2)
		if !ok {
			return
		}
		s.hear(string(message))
	}
}

// hislipPeer serves either channel, in overlapped mode.
func (a *fakeScope) hislipPeer(conn net.Conn) {
	send := func(kind uint32, payload string) {
		_, _ = conn.Write(append(words('H'<<24|'S'<<16|kind<<8|1, 0, 0, uint32(len(payload))), payload...))
	}
	s := a.speaker()
	defer s.push(func(p piece) { send(6+ifEnd(p, 1), p.data) })()
	for {
		header, payload, ok := readFrame(conn, 4)
		if !ok {
			return
		}
		switch kind := header[0] >> 8 & 0xff; kind {
		case 7: // DataEnd
			s.hear(string(payload))
		case 8: // DeviceClearComplete
			s.hear(deviceClear)
			send(9, "")
		case 19: // AsyncDeviceClear
			send(23, "")
		default: // the opening, whose responses have the next number
			send(kind+1, string(payload))
		}
	}
}

// vxi11Peer is a server without an abort channel. It serves one call at a time,
// none after its client has hung up, and keeps a link until it is destroyed.
type vxi11Peer struct {
	scope    *fakeScope
	lateness time.Duration // of its reply to a read that timed out
	linking  time.Duration // how long making a link takes
	stall    time.Duration // between the head of a reply to a read and its data
	links    atomic.Int32
}

func (v *vxi11Peer) serve(conn net.Conn) {
	s := v.scope.speaker()
	defer func() { s.hush() }()
	for {
		_, call, ok := readFrame(conn, 1)
		if !ok {
			return
		}
		word := func(i int) uint32 { return binary.BigEndian.Uint32(call[4*i:]) }
		results := words(0)
		switch word(5) {
		case 3: // the port mapper's GETPORT
			results = words(111)
		case 10: // create_link
			v.links.Add(1)
			time.Sleep(v.linking)
			results = words(0, 1, 112, 1024)
		case 11: // device_write
			s.hear(string(call[60:][:word(14)]))
			results = words(0, word(14))
		case 12: // device_read
			results = v.read(s, time.Duration(word(12))*time.Millisecond)
		case 15: // device_clear
			s.hear(deviceClear)
		case 23: // destroy_link
			v.links.Add(-1)
		}
		mark := 1<<31 | uint32(24+len(results))
		reply := append(words(mark, word(0), 1, 0, 0, 0, 0), results...)
		if head := 40; word(5) == 12 && v.stall > 0 {
			_, _ = conn.Write(reply[:head])
			time.Sleep(v.stall)
			reply = reply[head:]
		}
		if _, err := conn.Write(reply); err != nil {
			return
		}
	}
}

// read gathers a message, as a gateway does, and gives what it has when its time is up.
func (v *vxi11Peer) read(s *speaker, timeout time.Duration) []byte {
	var data []byte
	results := func(code, reason uint32) []byte {
		return slices.Concat(words(code, reason, uint32(len(data))), data, make([]byte, -len(data)&3))
	}
	for limit := time.After(timeout); ; {
		select {
		case p := <-s.out:
			data = append(data, p.data...)
			if p.end {
				return results(0, 4)
			}
		case <-limit:
			time.Sleep(v.lateness)
			return results(15, 0)
		}
	}
}

// overVXI11 puts the scope behind a VXI-11 server, and c's address there.
func (a *fakeScope) overVXI11(t *testing.T, c *connect.Config) *vxi11Peer {
	server := &vxi11Peer{scope: a}
	c.Address = "TCPIP0::" + newHost(t, ports{"111": server.serve}) + "::INSTR"
	return server
}

var networkLinks = []string{"socket", "prologix", "vicp", "hislip", "vxi11"}

// over puts the scope behind one of networkLinks, and c's address there.
func (a *fakeScope) over(t *testing.T, link string, c *connect.Config) {
	switch link {
	case "socket":
		c.Address = newHost(t, ports{"5025": a.socketPeer}) + ":5025"
	case "prologix":
		c.Address = newHost(t, ports{"1234": a.socketPeer})
		c.GPIB = 7
	case "vicp":
		c.Address = "vicp://" + newHost(t, ports{"1861": a.vicpPeer})
	case "hislip":
		c.Address = "TCPIP0::" + newHost(t, ports{"4880": a.hislipPeer}) + "::hislip0::INSTR"
	default:
		a.overVXI11(t, c)
	}
}
