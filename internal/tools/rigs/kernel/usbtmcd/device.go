//go:build linux

package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"log"
	"net"
	"strconv"
	"time"
)

const (
	bulkOut = 1
	bulkIn  = 2

	packetSize = 512
	headerSize = 12
	// A DS1000Z sends packets of this size, of which the first looks like the last to a USB 3 host.
	shortPacket = 64
)

// device is the USBTMC side of the instrument.
type device struct {
	host    io.Writer
	scpi    net.Conn
	replies *bufio.Reader

	pipes
	tag     byte
	waiting []usbipCommand // on bulk-in
	blocks  int
	halted  bool
}

// pipes is what a clear empties.
type pipes struct {
	out      []byte // a bulk-out transfer so far
	reply    []byte // the output queue
	asked    int    // the size of a request that awaits its answer
	in       []byte // the rest of the bulk-in transfer
	sending  bool   // it has not ended with a short packet yet
	strikeAt int    // the fault strikes when no more than this is left to send
}

func (d *device) control(setup [8]byte) (answer []byte, ok bool) {
	switch [2]byte(setup[:2]) {
	case [2]byte{0x80, 6}:
		return descriptor(setup[3], setup[2])
	case [2]byte{0x80, 0}: // GET_STATUS
		return []byte{1, 0}, true
	case [2]byte{0x02, 1}: // CLEAR_FEATURE(ENDPOINT_HALT)
		d.halted = d.halted && setup[4] != 0x80|bulkIn
		return nil, true
	case [2]byte{0xA1, 7}: // GET_CAPABILITIES
		return append([]byte{1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 6, 15}, make([]byte, 8)...), true
	case [2]byte{0xA1, 5}:
		log.Print("INITIATE_CLEAR")
		if *noClear {
			return nil, false
		}
		d.pipes = pipes{}
		return []byte{1}, true
	case [2]byte{0xA1, 6}: // CHECK_CLEAR_STATUS
		return []byte{1, 0}, true
	case [2]byte{0xA2, 3}: // INITIATE_ABORT_BULK_IN
		d.pipes = pipes{sending: true}
		return []byte{1, d.tag}, true
	case [2]byte{0xA2, 4}: // CHECK_ABORT_BULK_IN_STATUS
		return []byte{1, 0, 0, 0, 0, 0, 0, 0}, true
	}
	return nil, setup[0]&0xE0 == 0 // any other standard request that wants no answer
}

func descriptor(kind, index byte) ([]byte, bool) {
	texts := []string{"\u0409", "rbglab", "SIMULATED scope", *serial}
	switch {
	case kind == 1:
		var vendor, product uint16
		_, err := fmt.Sscanf(*usbID, "%x:%x", &vendor, &product)
		check(err)
		described := binary.LittleEndian.AppendUint16([]byte{18, 1, 0, 2, 0, 0, 0, 64}, vendor)
		return append(binary.LittleEndian.AppendUint16(described, product), 0, 1, 1, 2, 3, 1), true
	case kind == 2:
		return []byte{
			9, 2, 32, 0, 1, 1, 0, 0xC0, 0, // the configuration
			9, 4, 0, 0, 2, 0xFE, 3, 1, 0, // a USB488 interface
			7, 5, bulkOut, 2, 0, 2, 0,
			7, 5, 0x80 | bulkIn, 2, 0, 2, 0,
		}, true
	case kind == 3 && int(index) < len(texts):
		text := []byte{0, 3}
		for _, r := range texts[index] {
			text = binary.LittleEndian.AppendUint16(text, uint16(r))
		}
		text[0] = byte(len(text))
		return text, true
	}
	return nil, false
}

func (d *device) receive(data []byte) {
	const requestIn = 2
	d.out = append(d.out, data...)
	size := int(binary.LittleEndian.Uint32(d.out[4:]))
	switch {
	case d.out[0] == requestIn:
		d.asked = size
		d.tag = d.out[1]
	case len(d.out) < headerSize+size:
		return
	default:
		d.execute(d.out[headerSize : headerSize+size])
	}
	d.out = nil
}

// execute drops an unread reply, as IEEE 488.2 has it.
func (d *device) execute(message []byte) {
	var err error
	if d.scpi == nil {
		d.scpi, err = net.Dial("tcp", backend)
		check(err)
		d.replies = bufio.NewReader(d.scpi)
	}
	_, err = d.scpi.Write(message)
	check(err)
	d.reply = nil
	if !bytes.Contains(message, []byte("?")) {
		return
	}
	d.reply = d.readBlock()
	rest, err := d.replies.ReadBytes('\n')
	check(err)
	if *bare {
		rest = rest[:len(rest)-1]
	}
	d.reply = append(d.reply, rest...)
}

// readBlock reads the block that a reply begins with, if it does, and sets the fault.
func (d *device) readBlock() []byte {
	head, err := d.replies.Peek(2)
	check(err)
	if head[0] != '#' {
		return nil
	}
	head, err = d.replies.Peek(2 + int(head[1]-'0'))
	check(err)
	size, err := strconv.Atoi(string(head[2:]))
	check(err)
	block := make([]byte, len(head)+size)
	_, err = io.ReadFull(d.replies, block)
	check(err)
	d.blocks++
	if d.blocks == faultyBlock && *fault != "" {
		d.strikeAt = size / 2
		if *fault == "mute" {
			d.strikeAt = 2 * size
		}
	}
	return block
}

func (d *device) beginTransfer() {
	n := min(d.asked, len(d.reply), *maxTransfer)
	var endOfMessage byte
	if n == len(d.reply) {
		endOfMessage = 1
	}
	d.in = binary.LittleEndian.AppendUint32([]byte{2, d.tag, ^d.tag, 0}, uint32(n))
	d.in = append(d.in, endOfMessage, 0, 0, 0)
	d.in = append(d.in, d.reply[:n]...)
	if *fault == "cut" {
		d.in = d.in[:min(len(d.in), shortPacket)]
	}
	d.reply = d.reply[n:]
	d.sending = true
	d.asked = 0
}

func (d *device) send() {
	for len(d.waiting) > 0 {
		if !d.sending && d.asked > 0 && len(d.reply) > 0 {
			d.beginTransfer()
		}
		if d.sending && d.strikeAt > 0 && len(d.in)+len(d.reply) <= d.strikeAt {
			switch *fault {
			case "unplug":
				log.Fatal("unplugged")
			case "halt":
				d.halted = true
				d.pipes = pipes{}
			default:
				return
			}
		}
		request := d.waiting[0]
		switch {
		case d.halted:
			d.complete(request, stalled, nil)
		case d.sending:
			n := min(len(d.in), int(request.Size))
			if n > packetSize {
				time.Sleep(*slow)
			}
			d.complete(request, 0, d.in[:n])
			d.in = d.in[n:]
			d.sending = n == int(request.Size) && n%packetSize == 0
		default:
			return
		}
		d.waiting = d.waiting[1:]
	}
}
