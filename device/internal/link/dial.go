package link

import (
	"cmp"
	"context"
	"errors"
	"net"
	"time"

	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// Defaults for the zero values of a Config.
const (
	DefaultBaud    = 115200
	DefaultTimeout = 5 * time.Second
)

// Config says how to reach an instrument.
type Config struct {
	Address string        // a port, an IP address, tcp://host[:port], vicp://host or a VISA resource
	Baud    int           // for a serial port
	DTR     *bool         // for a serial port; nil leaves the line as the system sets it
	GPIB    int           // if not 0, Address is a Prologix adapter and this is the instrument behind it
	Timeout time.Duration // the longest silence in any one operation
	// Trace, if set, gets a printable line for each event: "> " before what
	// was sent, "< " before what came back.
	Trace func(line string)
	Dial  DialFunc // nil for the system's network
}

// DialFunc opens a connection, as net.Dialer does.
type DialFunc func(ctx context.Context, network, hostPort string) (net.Conn, error)

// Dialer opens a link, as often as it takes. Once it has reached a USB device
// with a serial number, it looks for that device wherever it is plugged in.
type Dialer struct {
	config  Config
	address address
	probed  string
	probing bool // the address is one of several to try

	// The surroundings, which tests replace.
	ports func() ([]Port, error)
	visa  func() (*visaLibrary, error)
}

// NewDialer checks the form of the address. It opens nothing.
func NewDialer(config Config) (*Dialer, error) {
	a, err := parse(config.Address)
	if err != nil {
		return nil, err
	}
	config.Baud = cmp.Or(config.Baud, DefaultBaud)
	config.Timeout = cmp.Or(config.Timeout, DefaultTimeout)
	if config.Dial == nil {
		config.Dial = new(net.Dialer).DialContext
	}
	a.gpib = cmp.Or(config.GPIB, a.gpib)
	switch {
	case a.gpib == 0 || a.kind == Serial || a.kind == Socket:
	case a.kind == AnyLAN:
		a.kind = Socket
		a.target = net.JoinHostPort(a.target, prologixPort)
	default:
		return nil, advice.Errorf("%s is no Prologix adapter", textio.Printable(config.Address)).
			Try("leave out %v", advice.GPIB)
	}
	if a.kind == USBTMC && a.target == "" && usesVISA {
		a.kind = VISA
	}
	return &Dialer{
		config: config, address: a,
		ports: listPorts, visa: systemVISA,
	}, nil
}

// Dial opens the link. Its errors say what to do, but leave naming the address to the caller.
func (d *Dialer) Dial(ctx context.Context) (conn *Conn, err error) {
	err = d.DialAnd(ctx, func(c *Conn) error {
		conn = c
		return nil
	})
	return conn, err
}

// DialAnd opens the link and gives it to greet, which has to see that it is closed.
// On a bare host, greet gets one link after another for as long as it returns an [Unidentified].
func (d *Dialer) DialAnd(ctx context.Context, greet func(*Conn) error) error {
	if d.address.kind == AnyLAN {
		return d.probe(ctx, greet)
	}
	c := &Conn{dialer: d}
	if err := c.open(ctx); err != nil {
		return err
	}
	return greet(c)
}

func (d *Dialer) open(ctx context.Context) (transport, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	t, err := d.openCarrier(ctx)
	switch {
	case err != nil && ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, err
	case d.Kind() == Prologix:
		return &prologix{adapter: t, gpib: d.address.gpib, log: d.log}, nil
	}
	return t, nil
}

// openCarrier opens the link to the instrument, or to the Prologix adapter before it.
func (d *Dialer) openCarrier(ctx context.Context) (transport, error) {
	switch d.address.kind {
	case VXI11:
		return d.openVXI11(ctx)
	case HiSLIP:
		return d.openHiSLIP(ctx)
	case VICP:
		return d.openVICP(ctx)
	case Socket:
		return d.openSocket(ctx)
	case VISA:
		return d.openVISA(ctx)
	}
	t, err := d.openPort(ctx)
	if errors.Is(err, errNoPrologix) {
		return d.openGPIBCard(ctx)
	}
	return t, err
}

func (d *Dialer) openPort(ctx context.Context) (transport, error) {
	ports, _ := d.ports() // a port given by its path opens without the list
	port, err := d.address.locate(ports)
	if err != nil {
		return nil, err
	}
	open := func() (transport, error) { return openSerial(port.Address, d.config.Baud, d.config.DTR) }
	if d.address.kind == USBTMC {
		open = func() (transport, error) { return openUSBTMC(port, d.config.Timeout) }
	}
	t, err := openInTime(ctx, d.config.Timeout, open)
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
