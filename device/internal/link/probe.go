package link

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"rbglab/internal/base/advice"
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

// probe opens the first link that the host offers, and keeps to it from then on.
// It tries one at a time, because some scopes serve a single connection.
func (d *Dialer) probe(ctx context.Context) (transport, error) {
	host, err := d.resolve(ctx)
	if err != nil {
		return nil, err
	}
	var refusal, last error
	for _, pattern := range probeOrder {
		name := strings.Replace(pattern, "{host}", host, 1)
		trial := *d
		trial.connectWithin = min(d.config.Timeout, probeWait)
		trial.address, err = parse(name)
		if err != nil {
			return nil, err
		}
		d.log("> open " + name)
		t, err := trial.open(ctx)
		if err == nil {
			d.address = trial.address
			d.probed = name
			return t, nil
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		last = problemOf(err)
		d.log("< " + last.Error())
		if errors.Is(err, errBusy) {
			refusal = err
		}
	}
	if refusal != nil {
		return nil, refusal
	}
	return nil, advice.Errorf("nothing answers on HiSLIP, VXI-11, VICP or the usual sockets (%v)", last).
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
