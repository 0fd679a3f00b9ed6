package emulator

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"time"
)

// The port mapper (RFC 1833) and VXI-11's channels, all served on one port.
const (
	mapperPort    = 111
	mapperProgram = 100000
	coreProgram   = 0x0607AF
	abortProgram  = 0x0607B0

	getPort = 3

	createLink    = 10
	deviceWrite   = 11
	deviceRead    = 12
	deviceReadSTB = 13
	deviceTrigger = 14
	deviceClear   = 15
	deviceRemote  = 16
	deviceLocal   = 17
	deviceLock    = 18
	deviceUnlock  = 19
	destroyLink   = 23
)

// VXI-11's error codes, flags, and reasons for which a read ends.
const (
	notAccessible  = 3
	invalidLink    = 4
	outOfResources = 9
	ioTimeout      = 15
	aborted        = 23

	flagEnd        = 8
	flagTerminator = 128

	reasonCount      = 1
	reasonTerminator = 2
	reasonEnd        = 4

	onlyLink = 1
)

// vxi11 serves a scope as the device inst0.
type vxi11 struct {
	messageScope
	port  uint32
	abort chan struct{} // a read that waits for nothing listens here
}

func vxi11Resource(at *net.TCPAddr) string {
	if at.Port == mapperPort {
		return fmt.Sprintf("TCPIP0::%s::inst0::INSTR", resourceHost(at))
	}
	return fmt.Sprintf("TCPIP0::%s,%d::inst0::INSTR", resourceHost(at), at.Port)
}

// vxi11Connection is the state of one connection.
type vxi11Connection struct {
	*vxi11
	linked bool
	input  []byte
	output []byte
	drop   error // ends the connection once the output has been read
}

func (v *vxi11) serve(ctx context.Context, link io.ReadWriter) error {
	// Reading ahead shows that the client has gone, also while a call of its waits.
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	calls := make(chan rpcCall)
	go func() {
		defer close(calls)
		defer hangUp()
		input := bufio.NewReader(link)
		for {
			call, err := readCall(input)
			if err != nil {
				return
			}
			select {
			case calls <- call:
			case <-ctx.Done():
				return
			}
		}
	}()
	c := &vxi11Connection{vxi11: v}
	defer c.unlink()
	for call := range calls {
		if err := c.dispatch(ctx, call).writeTo(link, call.xid); err != nil {
			return err
		}
		if c.drop != nil && len(c.output) == 0 {
			return c.drop
		}
	}
	return nil
}

func (c *vxi11Connection) dispatch(ctx context.Context, call rpcCall) rpcReply {
	version, known := map[uint32]uint32{mapperProgram: 2, coreProgram: 1, abortProgram: 1}[call.program]
	switch {
	case !known:
		return rpcReply{status: programUnavailable}
	case call.version != version:
		return rpcReply{status: programMismatch, words: []uint32{version, version}}
	case call.procedure == 0:
		return results()
	case call.program == mapperProgram && call.procedure == getPort:
		if call.arguments.word() != coreProgram {
			return results(0)
		}
		return results(c.port)
	case call.program == mapperProgram:
		return rpcReply{status: procedureUnavailable}
	case call.program == abortProgram:
		select {
		case c.abort <- struct{}{}:
		default:
		}
		return results(0)
	case call.procedure == createLink:
		return c.createLink(ctx, call.arguments)
	}
	return c.useLink(ctx, call)
}

func (c *vxi11Connection) createLink(ctx context.Context, arguments *xdr) rpcReply {
	arguments.take(3 * 4) // the client's number, and whether and how long to lock
	device := string(arguments.opaque())
	switch {
	case arguments.short:
		return rpcReply{status: garbageArguments}
	case !strings.EqualFold(device, "inst0"):
		return results(notAccessible, 0, 0, 0)
	case c.linked || c.acquire(ctx) != nil:
		return results(outOfResources, 0, 0, 0)
	}
	c.linked = true
	return results(0, onlyLink, c.port, maxMessage)
}

func (c *vxi11Connection) unlink() {
	if c.linked {
		c.release()
	}
	c.linked = false
}

func (c *vxi11Connection) useLink(ctx context.Context, call rpcCall) rpcReply {
	resultWords, known := map[uint32]int{
		deviceWrite: 2, deviceRead: 3, deviceReadSTB: 2, deviceTrigger: 1, deviceClear: 1,
		deviceRemote: 1, deviceLocal: 1, deviceLock: 1, deviceUnlock: 1, destroyLink: 1,
	}[call.procedure]
	if !known {
		return rpcReply{status: procedureUnavailable}
	}
	reply := results(make([]uint32, resultWords)...)
	if call.arguments.word() != onlyLink || !c.linked {
		reply.words[0] = invalidLink
		return reply
	}
	switch call.procedure {
	case deviceWrite:
		return c.write(ctx, call.arguments)
	case deviceRead:
		return c.read(ctx, call.arguments)
	case deviceClear:
		c.input = nil
		c.output = nil
	case destroyLink:
		c.unlink()
	}
	return reply
}

func (c *vxi11Connection) write(ctx context.Context, arguments *xdr) rpcReply {
	arguments.take(2 * 4) // two timeouts
	flags := arguments.word()
	data := arguments.opaque()
	if arguments.short {
		return rpcReply{status: garbageArguments}
	}
	if len(c.input)+len(data) > maxMessage {
		c.input = nil
		return results(outOfResources, 0)
	}
	c.input = append(c.input, data...)
	if flags&flagEnd != 0 || bytes.HasSuffix(data, []byte("\n")) {
		if len(c.output) > 0 {
			c.fail(queryError)
		}
		// A record that was cut off half-made would shift all those after it.
		c.output, c.drop = c.respond(context.WithoutCancel(ctx), c.input)
		c.input = nil
	}
	return results(0, uint32(len(data)))
}

func (c *vxi11Connection) read(ctx context.Context, arguments *xdr) rpcReply {
	size := arguments.word()
	timeout := time.Duration(arguments.word()) * time.Millisecond
	arguments.word() // the wait for a lock
	flags := arguments.word()
	terminator := byte(arguments.word())
	if arguments.short {
		return rpcReply{status: garbageArguments}
	}
	if len(c.output) == 0 {
		select {
		case <-c.abort:
			return results(aborted, 0, 0)
		case <-time.After(timeout):
		case <-ctx.Done():
		}
		return results(ioTimeout, 0, 0)
	}

	var reason uint32
	data := c.output[:min(size, uint32(len(c.output)))]
	if i := bytes.IndexByte(data, terminator); i >= 0 && flags&flagTerminator != 0 {
		data = data[:i+1]
		reason |= reasonTerminator
	}
	c.output = c.output[len(data):]
	if uint32(len(data)) == size {
		reason |= reasonCount
	}
	if len(c.output) == 0 && c.drop == nil {
		reason |= reasonEnd
	}
	reply := results(0, reason, uint32(len(data)))
	reply.data = data
	return reply
}
