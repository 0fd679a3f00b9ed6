package emulator

import (
	"context"
	"net"
	"strings"
)

// messageScope is a scope behind a protocol that carries whole messages, and
// for which one client opens several connections.
type messageScope struct {
	*scope
	turn chan struct{} // holds a token while a client has the scope
}

func newMessageScope(s *scope) messageScope { return messageScope{s, make(chan struct{}, 1)} }

// acquire waits until the client before has gone.
func (m messageScope) acquire(ctx context.Context) error {
	select {
	case m.turn <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (m messageScope) release() { <-m.turn }

// respond runs a message, which may have several lines. With errDrop, the
// reply is cut short and the connection is to be closed after it.
func (m messageScope) respond(ctx context.Context, message []byte) (reply []byte, err error) {
	for line := range strings.Lines(string(message)) {
		reply, err = m.execute(ctx, line)
		if err != nil {
			break
		}
	}
	return reply, err
}

// resourceHost returns the host of a listener as it stands in a VISA resource.
func resourceHost(at *net.TCPAddr) string {
	if at.IP.To4() == nil {
		return "[" + at.IP.String() + "]"
	}
	return at.IP.String()
}
