package link

import (
	"bytes"
	"fmt"
	"strings"
	"time"
)

const (
	// prologixPatience is the longest read timeout that the adapter accepts.
	prologixPatience = 3 * time.Second
	prologixEscape   = 0x1b
)

// prologix drives a GPIB instrument through a Prologix adapter. Lines that
// start with ++ are for the adapter; it passes the others on.
type prologix struct {
	adapter transport
	gpib    int
	log     func(string)

	ready    bool      // the adapter is set up
	awaiting bool      // a message has gone out and no reply has begun
	asked    time.Time // when the instrument was last told to talk
}

func (g *prologix) command(lines ...string) error {
	g.log("> " + strings.Join(lines, " "))
	return g.adapter.write([]byte(strings.Join(lines, "\n") + "\n"))
}

func (g *prologix) setUp() error {
	if g.ready {
		return nil
	}
	g.ready = true
	return g.command(
		"++savecfg 0", // or every setting wears the adapter's EEPROM
		"++mode 1", "++auto 0", "++eoi 1", "++eos 3", "++eot_enable 0",
		fmt.Sprint("++read_tmo_ms ", prologixPatience.Milliseconds()), fmt.Sprint("++addr ", g.gpib))
}

func (g *prologix) write(message []byte) error {
	if err := g.setUp(); err != nil {
		return err
	}
	var line []byte
	for _, b := range bytes.TrimRight(message, "\r\n") { // EOI ends the message instead
		if b == '\r' || b == '\n' || b == '+' || b == prologixEscape {
			line = append(line, prologixEscape)
		}
		line = append(line, b)
	}
	g.awaiting = true
	g.asked = time.Time{}
	return g.adapter.write(append(line, '\n'))
}

func (g *prologix) read(p []byte, wait time.Duration) (int, error) {
	// The adapter stops listening after its timeout, so a slow reply is asked for again.
	if g.awaiting && time.Since(g.asked) > prologixPatience+2*glance {
		g.asked = time.Now()
		if err := g.adapter.write([]byte("++read eoi\n")); err != nil {
			return 0, err
		}
	}
	n, err := g.adapter.read(p, wait)
	if len(bytes.Trim(p[:n], "\r\n")) > 0 {
		g.awaiting = false
	}
	return n, err
}

func (g *prologix) clear() error {
	if err := g.setUp(); err != nil {
		return err
	}
	g.awaiting = false
	return g.command("++clr")
}

// close gives the front panel back, if the adapter still listens.
func (g *prologix) close() error {
	briefly(func() { _ = g.adapter.write([]byte("++loc\n")) })
	return g.adapter.close()
}
