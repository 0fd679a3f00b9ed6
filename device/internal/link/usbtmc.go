package link

import (
	"errors"
	"io"
	"os"
	"time"
)

// tmcRequest is how much each read asks the instrument for. It holds a whole
// page of samples, since some Rigols start again when asked for the rest.
const tmcRequest = 512 << 10

// usbtmc reads a node on which a write is a message, and a read is a request
// that blocks until the instrument answers or the kernel gives up.
type usbtmc struct {
	node interface {
		io.ReadWriteCloser
		clear() error
	}
	buffer  []byte
	unread  []byte
	request chan tmcReply // not nil while a read of the node is under way
}

type tmcReply struct {
	n   int
	err error
}

func (u *usbtmc) read(p []byte, wait time.Duration) (int, error) {
	if len(u.unread) == 0 {
		if u.request == nil {
			u.ask()
		}
		select {
		case <-time.After(wait):
			return 0, nil
		case reply := <-u.request:
			u.request, u.unread = nil, u.buffer[:reply.n]
			// A malformed header reads as nothing, and the caller keeps its own time.
			if reply.err != nil && !errors.Is(reply.err, io.EOF) && !os.IsTimeout(reply.err) {
				return 0, reply.err
			}
		}
	}
	n := copy(p, u.unread)
	u.unread = u.unread[n:]
	return n, nil
}

func (u *usbtmc) ask() {
	if u.buffer == nil {
		u.buffer = make([]byte, tmcRequest)
	}
	request, buffer := make(chan tmcReply, 1), u.buffer
	u.request = request
	go func() {
		n, err := u.node.Read(buffer)
		request <- tmcReply{n, err}
	}()
}

func (u *usbtmc) write(message []byte) error {
	_, err := u.node.Write(message)
	return err
}

func (u *usbtmc) clear() error {
	if u.request != nil {
		<-u.request // the kernel serves one operation at a time
	}
	u.request, u.unread = nil, nil
	return u.node.clear()
}

func (u *usbtmc) close() error { return u.node.Close() }
