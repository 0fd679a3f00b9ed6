package link

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"rbglab/internal/advice"
)

// probeOrder is the links to try on a bare host. Those with an opening exchange
// come first, since they prove that an instrument is there; of a raw socket one
// learns only that the port is open.
var probeOrder = []string{
	"TCPIP0::{host}::hislip0::INSTR",
	"TCPIP0::{host}::inst0::INSTR",
	"vicp://{host}",
	"tcp://{host}:5025",
	"tcp://{host}:5555",
	"tcp://{host}:4000",
	"tcp://{host}:5000",
}

// probeWait bounds each attempt to connect, since a firewall answers none of them.
const probeWait = 1500 * time.Millisecond

// Probed returns the full address of the link that answered on a bare host. It
// is empty before that, and for an address that names its link.
func (d *Dialer) Probed() string { return d.probed }

// OnTrial reports whether another link of the host will be tried if this one gives no identity.
func (c *Conn) OnTrial() bool { return c.dialer.probing }

// Unidentified is the error for a link that opens, but on which nothing says what it is.
type Unidentified struct{ Err *advice.Error }

func (u *Unidentified) Error() string { return u.Err.Error() }
func (u *Unidentified) Unwrap() error { return u.Err }

// Advice is that of the cause.
func (u *Unidentified) Advice() advice.Text { return advice.Textf("%v", u.Err) }

// probe finds the first link on which the host greets back, and keeps to it from then on.
// It tries one at a time, because some scopes serve a single connection.
func (d *Dialer) probe(ctx context.Context, greet func(*Conn) error) error {
	host, err := d.resolve(ctx)
	if err != nil {
		return err
	}
	bare := d.address
	d.probing = true
	defer func() { d.probing = false }()
	var telling, last error // the first failure that shows more than a closed port, and the last of all
	for _, pattern := range probeOrder {
		name := strings.Replace(pattern, "{host}", host, 1)
		if d.address, err = parse(name); err != nil {
			d.address = bare
			return err
		}
		d.log("> open " + name)
		c := &Conn{dialer: d}
		err := c.open(ctx)
		opened := err == nil
		if opened {
			err = greet(c)
		}
		mute, isMute := errors.AsType[*Unidentified](err)
		if opened && !isMute {
			d.probed = name
			return err
		}
		switch {
		case telling != nil:
		case isMute:
			telling = advice.Errorf("no identity came by %s (%v), and by no other link", name, mute.Err.Problem).
				Try("switch on the scope's remote control and close any other program that uses it, " +
					"or give that address for more advice")
		case errors.Is(err, errBusy):
			telling = err
		}
		d.address = bare
		if ctx.Err() != nil {
			return ctx.Err()
		}
		last = problemOf(err)
		d.log("< " + last.Error())
	}
	if telling != nil {
		return telling
	}
	return advice.Errorf("nothing answers on HiSLIP, VXI-11, VICP or the usual sockets (%v)", last).
		Try("check the address and that the scope's remote control over LAN is on, or name its port as tcp://host:port")
}

// resolve returns the host's IP address as it stands in a resource. It prefers
// IPv4, which is all that most scopes serve.
func (d *Dialer) resolve(ctx context.Context) (string, error) {
	ip, err := netip.ParseAddr(d.address.target)
	if err != nil {
		ctx, cancel := context.WithTimeout(ctx, d.config.Timeout)
		defer cancel()
		found, err := net.DefaultResolver.LookupNetIP(ctx, "ip", d.address.target)
		if err != nil || len(found) == 0 {
			return "", errUnknownHost
		}
		firstV4 := slices.IndexFunc(found, func(ip netip.Addr) bool { return ip.Unmap().Is4() })
		ip = found[max(firstV4, 0)].Unmap()
	}
	if ip.Is6() {
		return "[" + ip.String() + "]", nil
	}
	return ip.String(), nil
}

// problemOf returns an error without its remedy.
func problemOf(err error) error {
	if advised, ok := errors.AsType[*advice.Error](err); ok {
		return advice.Errorf("%v", advised.Problem)
	}
	return err
}
