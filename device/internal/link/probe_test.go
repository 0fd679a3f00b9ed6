package link

import (
	"strings"
	"testing"
)

func TestProbeTriesOneHostInOrder(t *testing.T) {
	const host = "192.0.2.7"
	for _, test := range []struct {
		offers  map[string][][]step
		kind    Kind
		probed  string
		dialled string
	}{
		{
			map[string][][]step{host + ":4880": session("00", nil, nil), host + ":5025": {nil}},
			HiSLIP, "TCPIP0::192.0.2.7::hislip0::INSTR", "4880 4880",
		},
		{
			map[string][][]step{host + ":111": mapperSays("00000400"), host + ":1024": linkTo(inst0)},
			VXI11, "TCPIP0::192.0.2.7::inst0::INSTR", "4880 111 1024",
		},
		{map[string][][]step{host + ":1861": {nil}}, VICP, "vicp://192.0.2.7", "4880 111 1861"},
		{
			// A Linux host with a port mapper and something else on HiSLIP's port.
			map[string][][]step{
				host + ":4880": {{send("'hello'")}}, host + ":111": mapperSays("00000000"), host + ":5000": {nil},
			},
			Socket, "tcp://192.0.2.7:5000", "4880 111 1861 5025 5555 4000 5000",
		},
	} {
		d, network := script(t, host, test.offers)
		if d.Kind() != AnyLAN {
			t.Errorf("before dialling, it is %s", d.Kind())
		}
		conn := dial(t, d)
		dialled := strings.ReplaceAll(strings.Join(network.dialled, " "), host+":", "")
		if conn.Kind() != test.kind || d.Probed() != test.probed || dialled != test.dialled {
			t.Errorf("found %s at %s after %s, want %s after %s",
				conn.Kind(), d.Probed(), dialled, test.probed, test.dialled)
		}

		network.dialled = nil
		if _, err := d.Dial(t.Context()); err == nil || len(network.dialled) != 1 {
			t.Errorf("reconnecting tried %s (%v)", network.dialled, err)
		}
	}
}

func TestProbeExplainsAFailure(t *testing.T) {
	d, _ := script(t, "192.0.2.7", nil)
	_, err := d.Dial(t.Context())
	wantError(t, err, "usual sockets (connection refused): check the address")

	d, _ = script(t, "tcp://[2001:db8::7]", map[string][][]step{"[2001:db8::7]:4880": {{send(hs("02 04 00000000", ""))}}})
	_, err = d.Dial(t.Context())
	wantError(t, err, "no more connections")
}

func TestABareHostWithGPIBIsAnAdapter(t *testing.T) {
	d, err := NewDialer(Config{Address: "192.0.2.7", GPIB: 7})
	must(t, err)
	if d.Kind() != Prologix || d.address.target != "192.0.2.7:1234" {
		t.Errorf("it is %s at %s", d.Kind(), d.address.target)
	}
}
