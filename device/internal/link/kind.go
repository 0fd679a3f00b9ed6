package link

// Kind is a kind of link. It reads as a name in a sentence.
type Kind string

// The kinds of link.
const (
	Serial   Kind = "serial port"
	Socket   Kind = "raw socket"
	VICP     Kind = "VICP"
	USBTMC   Kind = "USBTMC"
	Prologix Kind = "Prologix adapter"
	VXI11    Kind = "VXI-11"
	HiSLIP   Kind = "HiSLIP"
	VISA     Kind = "VISA"
	// AnyLAN is the kind of a bare host, until one of its links has answered.
	AnyLAN Kind = "LAN"
)

// Kind returns the kind of link that Dial opens.
func (d *Dialer) Kind() Kind {
	if d.address.gpib != 0 && d.address.kind != VISA {
		return Prologix
	}
	return d.address.kind
}

// Kind returns the kind of the link.
func (c *Conn) Kind() Kind { return c.dialer.Kind() }
