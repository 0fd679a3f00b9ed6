package emulator

import (
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// ONC RPC (RFC 5531).
const (
	lastFragment = 1 << 31
	maxCall      = 2 * maxMessage // bytes

	success              = 0
	programUnavailable   = 1
	programMismatch      = 2
	procedureUnavailable = 3
	garbageArguments     = 4
)

var errNotACall = errors.New("not an RPC call")

// xdr reads the fields of a call. Past their end it gives zeros, and notes that.
type xdr struct {
	rest  []byte
	short bool
}

func (x *xdr) take(n uint32) []byte {
	if uint64(n) > uint64(len(x.rest)) {
		x.short = true
		return nil
	}
	taken := x.rest[:n]
	x.rest = x.rest[n:]
	return taken
}

func (x *xdr) word() uint32 {
	if taken := x.take(4); taken != nil {
		return binary.BigEndian.Uint32(taken)
	}
	return 0
}

func (x *xdr) opaque() []byte {
	length := x.word()
	data := x.take(length)
	x.take(-length % 4)
	return data
}

type rpcCall struct {
	xid, program, version, procedure uint32
	arguments                        *xdr
}

func readCall(r io.Reader) (rpcCall, error) {
	var record []byte
	for mark := uint32(0); mark&lastFragment == 0; {
		if err := binary.Read(r, binary.BigEndian, &mark); err != nil {
			return rpcCall{}, err
		}
		length := int(mark &^ lastFragment)
		if length > maxCall-len(record) {
			return rpcCall{}, errNotACall
		}
		record = append(record, make([]byte, length)...)
		if _, err := io.ReadFull(r, record[len(record)-length:]); err != nil {
			return rpcCall{}, err
		}
	}
	x := &xdr{rest: record}
	call := rpcCall{xid: x.word(), arguments: x}
	direction := x.word()
	rpcVersion := x.word()
	call.program = x.word()
	call.version = x.word()
	call.procedure = x.word()
	for range 2 { // the credentials and the verifier
		x.word()
		x.opaque()
	}
	if x.short || direction != 0 || rpcVersion != 2 {
		return rpcCall{}, errNotACall
	}
	return call, nil
}

// rpcReply is how a call was accepted, and its results: words, then perhaps data.
type rpcReply struct {
	status uint32
	words  []uint32
	data   []byte // its length is the last of the words
}

func results(words ...uint32) rpcReply { return rpcReply{status: success, words: words} }

func (r rpcReply) writeTo(w io.Writer, xid uint32) error {
	words := slices.Concat([]uint32{xid, 1, 0, 0, 0, r.status}, r.words) // a reply, accepted, with no verifier
	padding := make([]byte, -len(r.data)&3)
	header := binary.BigEndian.AppendUint32(nil, lastFragment|uint32(4*len(words)+len(r.data)+len(padding)))
	for _, word := range words {
		header = binary.BigEndian.AppendUint32(header, word)
	}
	_, err := w.Write(slices.Concat(header, r.data, padding))
	return err
}
