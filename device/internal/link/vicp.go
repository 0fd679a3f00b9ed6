package link

import (
	"context"
	"encoding/binary"
	"errors"
	"time"
)

// A VICP frame is flags, version, sequence number, a spare byte and the
// payload's length in four bytes, most significant first; then the payload.
const (
	vicpHeader  = 8
	vicpVersion = 1
	vicpData    = 0x80
	vicpSRQ     = 0x08
	vicpEnd     = 0x01
)

// vicp is LeCroy's framing of GPIB messages on a socket.
type vicp struct {
	socket   transport
	sequence byte
	header   [vicpHeader]byte
	filled   int // bytes of the header that have come
	left     int // bytes of the payload still to come
	endFlag
}

func (d *Dialer) openVICP(ctx context.Context) (transport, error) {
	conn, err := d.connect(ctx, d.address.target)
	if err != nil {
		return nil, unreachable(err, "check the host, and that the scope's remote control is set to TCPIP (VICP)")
	}
	return &vicp{socket: socket{conn}}, nil
}

func (v *vicp) write(message []byte) error {
	v.sequence = v.sequence%255 + 1 // 0 would mean that frames are not numbered
	frame := binary.BigEndian.AppendUint32([]byte{vicpData | vicpEnd, vicpVersion, v.sequence, 0}, uint32(len(message)))
	return v.socket.write(append(frame, message...))
}

func (v *vicp) read(p []byte, wait time.Duration) (int, error) {
	for end := time.Now().Add(wait); time.Now().Before(end); {
		if v.filled < vicpHeader {
			if err := v.readHeader(wait); err != nil {
				return 0, err
			}
			continue
		}
		isReply := v.header[0]&(vicpData|vicpSRQ) == vicpData
		if v.left > 0 {
			n, err := v.socket.read(p[:min(len(p), v.left)], wait)
			v.left -= n
			if isReply {
				return n, err
			}
			if err != nil {
				return 0, err
			}
			continue
		}
		v.filled = 0
		if isReply && v.header[0]&vicpEnd != 0 {
			v.ended = true
			return 0, nil
		}
	}
	return 0, nil
}

func (v *vicp) readHeader(wait time.Duration) error {
	n, err := v.socket.read(v.header[v.filled:], wait)
	v.filled += n
	if v.filled > 1 && v.header[1] != vicpVersion {
		return errors.New("not a VICP frame: set the scope's remote control to TCPIP (VICP)")
	}
	if v.filled == vicpHeader {
		v.left = int(binary.BigEndian.Uint32(v.header[4:]))
	}
	return err
}

func (v *vicp) clear() error { return nil }
func (v *vicp) close() error { return v.socket.close() }
