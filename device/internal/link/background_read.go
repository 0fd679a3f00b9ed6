package link

import "time"

// backgroundRead lets a caller stop waiting for a read that the system may not end in time.
// What that read brings later is not lost.
type backgroundRead struct {
	buffer  []byte
	unread  []byte      // the part of the buffer that is not yet taken
	request chan answer // not nil while a read has the buffer
}

type answer struct {
	n   int
	end bool
	err error
}

func (b *backgroundRead) start(receive func(p []byte) (n int, end bool, err error)) {
	request := make(chan answer, 1)
	b.request = request
	go func() {
		n, end, err := receive(b.buffer)
		request <- answer{n, end, err}
	}()
}

// await reports false if the limit comes before the answer.
func (b *backgroundRead) await(limit <-chan time.Time) (got answer, answered bool) {
	select {
	case <-limit:
		return answer{}, false
	case got = <-b.request:
	}
	b.request = nil
	if got.err == nil {
		b.unread = b.buffer[:got.n]
	}
	return got, true
}

func (b *backgroundRead) take(p []byte) int {
	n := copy(p, b.unread)
	b.unread = b.unread[n:]
	return n
}
