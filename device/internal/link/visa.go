package link

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"rbglab/internal/advice"
	"rbglab/internal/base/interrupt"
	"rbglab/internal/base/textio"
)

// visaStatus is what every VISA function returns. Errors are negative.
type visaStatus int32

// From visa.h (VPP-4.3.2).
const (
	viError             visaStatus = -1<<31 + 0x3FFF0000
	viLocked                       = viError + 0x0F
	viNotFound                     = viError + 0x11
	viTimedOut                     = viError + 0x15
	viNoListeners                  = viError + 0x5F
	viBusy                         = viError + 0x72
	viSuccessFullBuffer visaStatus = 0x3FFF0006 // a read stopped before the end of the message

	viAttrTimeout    = 0x3FFF001A
	viAttrTerminator = 0x3FFF0038 // whether a line feed ends a read
	viExclusiveLock  = 1
	viTextSize       = 256
)

// visaLibrary is the functions of a vendor's VISA library that are used, and
// the session of its resource manager, which lasts as long as the program.
type visaLibrary struct {
	manager uint32

	findRsrc     func(manager uint32, pattern string, list, count *uint32, name *byte) visaStatus
	findNext     func(list uint32, name *byte) visaStatus
	parseRsrcEx  func(manager uint32, name string, kind, board *uint16, class, full, alias *byte) visaStatus
	open         func(manager uint32, name string, mode, timeout uint32, session *uint32) visaStatus
	setAttribute func(session, attribute uint32, value uintptr) visaStatus
	read         func(session uint32, data *byte, size uint32, count *uint32) visaStatus
	write        func(session uint32, data *byte, size uint32, count *uint32) visaStatus
	clear        func(session uint32) visaStatus
	terminate    func(session uint32, degree uint16, job uint32) visaStatus
	close        func(session uint32) visaStatus
	statusDesc   func(session uint32, status visaStatus, text *byte) visaStatus
}

var errNoVISA = advice.Errorf("no VISA library is installed").
	Try("install the scope vendor's VISA (NI-VISA, Keysight IO Libraries, R&S VISA or TekVISA), " +
		"or use LAN and give the scope's IP address")

type visaText [viTextSize]byte

func (t *visaText) String() string {
	text, _, _ := bytes.Cut(t[:], []byte{0})
	return textio.Printable(string(text))
}

func (l *visaLibrary) check(status visaStatus) error {
	switch {
	case status >= 0:
		return nil
	case status == viLocked || status == viBusy:
		return errLocked
	case status == viNotFound || status == viNoListeners:
		return advice.Errorf("VISA finds no such instrument").Try("check its cable, and see %v", advice.ListPorts)
	}
	var text visaText
	l.statusDesc(l.manager, status, &text[0])
	return fmt.Errorf("VISA error 0x%08X (%w)", uint32(status), Reason(errors.New(cmp.Or(text.String(), "no text"))))
}

// ports lists the USB and GPIB instruments. A pattern that also fitted TCPIP
// resources would make some libraries search the network.
func (l *visaLibrary) ports() []Port {
	var ports []Port
	for _, name := range slices.Concat(l.find("USB?*INSTR"), l.find("GPIB[0-9]*::?*INSTR")) {
		// A library may list an instrument by the alias that its owner gave it.
		var kind, board uint16
		var class, full, alias visaText
		if l.parseRsrcEx(l.manager, name, &kind, &board, &class[0], &full[0], &alias[0]) >= 0 {
			name = full.String()
		}
		if a, err := parse(name); err == nil {
			port := a.usb
			port.Address = name
			port.Kind = kindVISA
			port.Product = alias.String()
			ports = append(ports, port)
		}
	}
	return ports
}

func (l *visaLibrary) find(pattern string) []string {
	var list, count uint32
	var name visaText
	if l.findRsrc(l.manager, pattern, &list, &count, &name[0]) < 0 {
		return nil
	}
	defer l.close(list)
	names := []string{name.String()}
	for len(names) < int(count) && l.findNext(list, &name[0]) >= 0 {
		names = append(names, name.String())
	}
	return names
}

// openGPIBCard reaches a GPIB resource for which there is no Prologix adapter.
func (d *Dialer) openGPIBCard(ctx context.Context) (transport, error) {
	t, err := d.openVISA(ctx)
	switch {
	case errors.Is(err, errNoVISA) && usesVISA:
		return nil, advice.Errorf("neither a Prologix adapter nor a VISA library was found").
			Try("install the VISA of the GPIB card's vendor, or "+nameTheAdapter, advice.ListPorts, advice.GPIB)
	case errors.Is(err, errNoVISA):
		return nil, errNoPrologix
	case err != nil:
		return nil, err
	}
	d.address.kind = VISA
	return t, nil
}

// openVISA does not outlast its context, though a library can take seconds to load.
func (d *Dialer) openVISA(ctx context.Context) (transport, error) {
	snapshot := *d
	return interrupt.Open(ctx, snapshot.openVISASession, transport.close)
}

func (d *Dialer) openVISASession() (transport, error) {
	library, err := d.visa()
	if err != nil {
		return nil, err
	}
	name, err := d.visaName(library)
	if err != nil {
		return nil, err
	}
	s := &visaSession{library: library, timeout: d.config.Timeout}
	if err := library.check(library.open(library.manager, name, viExclusiveLock, 0, &s.id)); err != nil {
		return nil, err
	}
	library.setAttribute(s.id, viAttrTerminator, 0) // the default already, where it cannot be set
	if err := library.check(library.setAttribute(s.id, viAttrTimeout, uintptr(s.timeout.Milliseconds()))); err != nil {
		library.close(s.id)
		return nil, err
	}
	// A GPIB card rounds the timeout up to 1, 3, 10, 30 s and so on.
	return newRequester(s, d.address.usb, 4*s.timeout+grace), nil
}

// visaName returns the resource to open. VISA needs the serial number of a USB instrument.
func (d *Dialer) visaName(library *visaLibrary) (string, error) {
	a := d.address
	if a.gpib != 0 {
		return fmt.Sprintf("GPIB%s::%d::INSTR", a.board, a.gpib), nil
	}
	if a.usb.Serial != "" {
		return d.config.Address, nil
	}
	a.usb.Kind = kindVISA
	port, err := a.locate(library.ports())
	return port.Address, err
}

// visaSession is an open VISA resource.
type visaSession struct {
	library *visaLibrary
	id      uint32
	timeout time.Duration
	mu      sync.Mutex // held by a call, so that the session is not closed under it
}

func (s *visaSession) receive(p []byte) (n int, end bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var count uint32
	status := s.library.read(s.id, &p[0], uint32(len(p)), &count)
	n = min(int(count), len(p))
	switch {
	case status == viTimedOut && n > 0:
		return n, false, nil // slow, but not silent
	case status == viTimedOut:
		return 0, false, errSilent(s.timeout)
	case status < 0:
		return 0, false, s.library.check(status)
	}
	return n, status != viSuccessFullBuffer, nil
}

// interrupt asks for the end of every call on the session. Some libraries cannot end a read.
func (s *visaSession) interrupt() { s.library.terminate(s.id, 0, 0) }

func (s *visaSession) write(message []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for len(message) > 0 {
		var count uint32
		status := s.library.write(s.id, &message[0], uint32(len(message)), &count)
		if status == viTimedOut || status >= 0 && count == 0 {
			return errDeaf(s.timeout)
		}
		if err := s.library.check(status); err != nil {
			return err
		}
		message = message[min(int(count), len(message)):]
	}
	return nil
}

func (s *visaSession) clear() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.library.clear(s.id) // an instrument that refuses may still answer queries
	return nil
}

func (s *visaSession) close() error {
	briefly(func() {
		if !s.mu.TryLock() {
			s.interrupt()
			s.mu.Lock()
		}
		defer s.mu.Unlock()
		s.library.close(s.id)
	})
	return nil
}
