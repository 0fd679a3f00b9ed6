package link

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"rbglab/internal/textio"
)

// Defaults for the zero values of a Config.
const (
	DefaultBaud    = 115200
	DefaultTimeout = 5 * time.Second
)

// Config says how to reach an instrument.
type Config struct {
	Address string        // a serial port, /dev/usbtmcN, tcp://host:port, vicp://host or a VISA resource
	Baud    int           // for a serial port
	DTR     *bool         // for a serial port; nil leaves the line as the system sets it
	GPIB    int           // if not 0, Address is a Prologix adapter and this is the instrument behind it
	Timeout time.Duration // the longest silence in any one operation
	// Trace, if set, gets a printable line for each event: "> " before what
	// was sent, "< " before what came back.
	Trace func(line string)
}

// Dialer opens a link, as often as it takes. Once it has reached a USB device
// with a serial number, it looks for that device wherever it is plugged in.
type Dialer struct {
	config  Config
	address address
	ports   func() ([]Port, error)
	probed  string
}

// Probed returns the full address of the link that answered on a bare host. It
// is empty before that, and for an address that names its link.
func (d *Dialer) Probed() string { return d.probed }

// NewDialer checks the form of the address. It opens nothing.
func NewDialer(config Config) (*Dialer, error) {
	a, err := parse(config.Address)
	if err != nil {
		return nil, err
	}
	config.Baud = cmp.Or(config.Baud, DefaultBaud)
	config.Timeout = cmp.Or(config.Timeout, DefaultTimeout)
	a.gpib = cmp.Or(config.GPIB, a.gpib)
	if a.gpib != 0 && (a.kind == USBTMC || a.kind == VICP) {
		return nil, fmt.Errorf("%s is no Prologix adapter: leave out gpib", textio.Printable(config.Address))
	}
	return &Dialer{config: config, address: a, ports: Ports}, nil
}

// Dial opens the link. Its errors say what to do, but leave naming the address to the caller.
func (d *Dialer) Dial(ctx context.Context) (*Conn, error) {
	c := &Conn{dialer: d}
	if err := c.open(ctx); err != nil {
		return nil, err
	}
	return c, nil
}

func (d *Dialer) overNetwork() bool {
	return d.address.kind == Socket || d.address.kind == VICP
}

func (d *Dialer) open(ctx context.Context) (transport, error) {
	open := d.openPort
	if d.overNetwork() {
		open = d.openSocket
	}
	t, err := open(ctx)
	switch {
	case err != nil:
		return nil, err
	case d.address.gpib != 0:
		return &prologix{adapter: t, gpib: d.address.gpib, log: d.log}, nil
	case d.address.kind == VICP:
		return &vicp{socket: t}, nil
	}
	return t, nil
}

func (d *Dialer) openPort(ctx context.Context) (transport, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	ports, _ := d.ports() // a port given by its path opens without the list
	port, err := d.address.locate(ports)
	if err != nil {
		return nil, err
	}
	var t transport
	if d.address.kind == USBTMC {
		t, err = openUSBTMC(port.Address, d.config.Timeout)
	} else {
		t, err = openSerial(port.Address, d.config.Baud, d.config.DTR)
	}
	if err == nil && port.Serial != "" {
		d.address.usb = port
	}
	return t, err
}

func (d *Dialer) log(line string) {
	if d.config.Trace != nil {
		d.config.Trace(textio.Printable(line))
	}
}
