package link

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"time"
)

// ONC RPC (RFC 5531). Every field is a 32-bit word, most significant byte first.
const (
	rpcVersion      = 2
	rpcCall         = 0
	rpcReply        = 1
	rpcLastFragment = 1 << 31
	rpcMaxVerifier  = 400 // bytes
	rpcNoProcedure  = 3   // an accept_stat
)

var (
	errNotRPC      = errors.New("the reply is not VXI-11")
	errShortRPC    = errors.New("a VXI-11 reply is shorter than it must be")
	errNoProcedure = errors.New("the instrument lacks a VXI-11 procedure")
)

// rpcClient calls one program over TCP. A reply is read as it arrives and never
// held whole, so no length that the peer claims is allocated. A read that meets
// the connection's deadline can be repeated, and goes on where it stopped.
type rpcClient struct {
	conn    net.Conn
	input   *bufio.Reader
	program uint32
	version uint32
	timeout time.Duration
	xid     uint32 // of the last call

	inRecord bool   // a record has begun
	unwanted bool   // it does not answer the last call
	left     int    // bytes of its present fragment still to come
	last     bool   // that fragment ends the record
	head     []byte // the start of the reply, as far as it was asked for
}

func newRPCClient(conn net.Conn, program, version uint32, timeout time.Duration) *rpcClient {
	return &rpcClient{conn: conn, input: bufio.NewReader(conn), program: program, version: version, timeout: timeout}
}

// xdrWords encodes integers.
func xdrWords(words ...uint32) []byte {
	var encoded []byte
	for _, word := range words {
		encoded = binary.BigEndian.AppendUint32(encoded, word)
	}
	return encoded
}

// xdrOpaque encodes bytes: their number, then they, filled up to a whole word (RFC 4506, 4.10).
func xdrOpaque(data []byte) []byte {
	return slices.Concat(xdrWords(uint32(len(data))), data, make([]byte, -len(data)&3))
}

// call sends a call and waits for the first words of its results.
func (c *rpcClient) call(procedure uint32, results []uint32, arguments ...[]byte) error {
	if err := c.send(procedure, arguments...); err != nil {
		return err
	}
	if err := c.conn.SetReadDeadline(time.Now().Add(c.timeout)); err != nil {
		return err
	}
	return c.receive(results)
}

// send sends a call, and gives up what has not been read of earlier replies.
func (c *rpcClient) send(procedure uint32, arguments ...[]byte) error {
	c.xid++
	c.unwanted = c.inRecord
	c.head = c.head[:0]
	// The four zeros are empty credentials and an empty verifier.
	header := xdrWords(c.xid, rpcCall, rpcVersion, c.program, c.version, procedure, 0, 0, 0, 0)
	body := slices.Concat(arguments...)
	mark := xdrWords(rpcLastFragment | uint32(len(header)+len(body)))
	return writeWithin(c.conn, c.timeout, slices.Concat(mark, header, body))
}

// receive reads the reply to the last call, up to and with the first words of its results.
func (c *rpcClient) receive(results []uint32) error {
	if err := c.findReply(); err != nil {
		return err
	}
	// After the xid come the message type, the reply status, and the verifier's flavour and length.
	if err := c.fill(3); err != nil {
		return err
	}
	if c.word(2) != 0 {
		return errors.New("the instrument denied a VXI-11 call")
	}
	if err := c.fill(5); err != nil {
		return err
	}
	if c.word(4) > rpcMaxVerifier {
		return errNotRPC
	}
	statusAt := 5 + int(c.word(4)+3)/4
	if err := c.fill(statusAt + 1); err != nil {
		return err
	}
	switch status := c.word(statusAt); status {
	case 0:
	case rpcNoProcedure:
		return errNoProcedure
	default:
		return fmt.Errorf("the instrument refused a VXI-11 call (RPC status %d)", status)
	}
	if err := c.fill(statusAt + 1 + len(results)); err != nil {
		return err
	}
	for i := range results {
		results[i] = c.word(statusAt + 1 + i)
	}
	return nil
}

// findReply skips the replies to calls that were given up.
func (c *rpcClient) findReply() error {
	for {
		if c.unwanted {
			if _, err := io.Copy(io.Discard, c); err != nil {
				return err
			}
			c.inRecord = false
			c.unwanted = false
			c.head = c.head[:0]
		}
		if err := c.fill(2); err != nil {
			return err
		}
		if c.word(1) != rpcReply {
			return errNotRPC
		}
		if c.word(0) == c.xid {
			return nil
		}
		c.unwanted = true
	}
}

func (c *rpcClient) word(i int) uint32 { return binary.BigEndian.Uint32(c.head[4*i:]) }

// fill reads until the head holds that many words.
func (c *rpcClient) fill(words int) error {
	for have := len(c.head); have < 4*words; have = len(c.head) {
		c.head = slices.Grow(c.head, 4*words-have)
		n, err := c.readDue(c.head[have : 4*words])
		c.head = c.head[:have+n]
		if err != nil {
			return err
		}
	}
	return nil
}

// readDue reads bytes that the record has to hold.
func (c *rpcClient) readDue(p []byte) (int, error) {
	n, err := c.Read(p)
	if errors.Is(err, io.EOF) {
		err = errShortRPC
	}
	return n, err
}

// Read joins the fragments of the present record (RFC 5531, section 11), and gives io.EOF at its end.
func (c *rpcClient) Read(p []byte) (int, error) {
	for c.left == 0 {
		if c.inRecord && c.last {
			return 0, io.EOF
		}
		header, err := c.input.Peek(4)
		if err != nil {
			return 0, noEOF(err)
		}
		mark := binary.BigEndian.Uint32(header)
		_, _ = c.input.Discard(4) // they have just been seen
		c.inRecord = true
		c.last = mark&rpcLastFragment != 0
		c.left = int(mark &^ rpcLastFragment)
	}
	n, err := c.input.Read(p[:min(len(p), c.left)])
	c.left -= n
	return n, noEOF(err)
}

// noEOF keeps the end of a connection from passing for the end of a message.
func noEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
