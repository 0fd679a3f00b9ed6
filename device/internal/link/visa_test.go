package link

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unsafe"
)

const scopeResource = "USB0::0x0957::0x1796::MY1::0::INSTR"

// fakeVISA has a scope on USB, which is listed by its alias, and one on GPIB.
// The binding to a real library is tested by the Wine rig.
type fakeVISA struct {
	patterns []string
	opened   []string
	reads    chan visaRead
}

type visaRead struct {
	data   string
	status uint32
}

func putText(to *byte, text string) { copy(unsafe.Slice(to, viTextSize), text+"\x00") }

func (f *fakeVISA) load() (*visaLibrary, error) {
	succeed := func(uint32) visaStatus { return 0 }
	return &visaLibrary{
		findRsrc: func(_ uint32, pattern string, _, count *uint32, name *byte) visaStatus {
			f.patterns = append(f.patterns, pattern)
			*count = 1
			putText(name, map[byte]string{'U': "bench", 'G': "GPIB1::7::INSTR"}[pattern[0]])
			return 0
		},
		parseRsrcEx: func(_ uint32, name string, _, _ *uint16, _, full, alias *byte) visaStatus {
			if name == "bench" {
				putText(alias, name)
				name = scopeResource
			}
			putText(full, name)
			return 0
		},
		open: func(_ uint32, name string, _, _ uint32, _ *uint32) visaStatus {
			f.opened = append(f.opened, name)
			return map[string]visaStatus{"GPIB0::8::INSTR": -1073807343, "GPIB0::9::INSTR": -1073807345}[name]
		},
		read: func(_ uint32, data *byte, size uint32, count *uint32) visaStatus {
			next := <-f.reads
			*count = uint32(copy(unsafe.Slice(data, size), next.data))
			return visaStatus(next.status)
		},
		write: func(_ uint32, _ *byte, size uint32, count *uint32) visaStatus {
			*count = size
			return 0
		},
		terminate: func(uint32, uint16, uint32) visaStatus {
			f.reads <- visaRead{status: 0xBFFF0030}
			return 0
		},
		statusDesc: func(_ uint32, _ visaStatus, text *byte) visaStatus {
			putText(text, "The connection is lost.")
			return 0
		},
		setAttribute: func(uint32, uint32, uintptr) visaStatus { return 0 },
		clear:        succeed,
		close:        succeed,
	}, nil
}

func visaDialer(t testing.TB, name string) (*Dialer, *fakeVISA) {
	library := &fakeVISA{reads: make(chan visaRead, 4)}
	d := newDialer(t, name)
	d.visa = library.load
	d.ports = func() ([]Port, error) { return nil, nil }
	if d.address.kind == USBTMC {
		d.address.kind = VISA
	}
	return d, library
}

func TestVISAListsOnlyUSBAndGPIB(t *testing.T) {
	fake := new(fakeVISA)
	library, _ := fake.load()
	want := []Port{
		{Address: scopeResource, Kind: "visa", VendorID: "0957", ProductID: "1796", Serial: "MY1", Product: "bench"},
		{Address: "GPIB1::7::INSTR", Kind: "visa"},
	}
	if got := library.ports(); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
	if got := fmt.Sprint(fake.patterns); got != "[USB?*INSTR GPIB[0-9]*::?*INSTR]" {
		t.Errorf("it searched for %s", got)
	}
}

func TestVISAOpens(t *testing.T) {
	for name, want := range map[string]string{
		scopeResource:                 scopeResource,
		"USB0::0x0957::0x1796::INSTR": scopeResource,
		"GPIB1::7":                    "GPIB1::7::INSTR",
	} {
		d, library := visaDialer(t, name)
		if conn := dial(t, d); conn.Kind() != VISA || !slices.Equal(library.opened, []string{want}) {
			t.Errorf("%s is %s, opened as %q", name, conn.Kind(), library.opened)
		}
	}
	for name, want := range map[string]string{
		"GPIB0::8::INSTR": "no such instrument", "GPIB0::9::INSTR": "in use", "USB0::1::2::INSTR": "not plugged in",
	} {
		d, _ := visaDialer(t, name)
		_, err := d.Dial(t.Context())
		wantError(t, err, want)
	}
}

func TestVISAReads(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, library := visaDialer(t, scopeResource)
		conn := dial(t, d)
		library.reads <- visaRead{"#16ab", 0x3FFF0006} // the buffer is full
		library.reads <- visaRead{"cd", 0xBFFF0015}    // a timeout, but with data
		library.reads <- visaRead{"ef", 0}
		wantReply(t, conn, "DATA?\n", "#16abcdef")

		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		defer cancel()
		if _, err := readAll(ctx, conn); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("a cancelled read: %v", err)
		}
		must(t, conn.Clear(t.Context()))

		for status, want := range map[uint32]string{
			0xBFFF0015: "timeout: nothing came",
			0xBFFF00A6: "link dropped: VISA error 0xBFFF00A6 (The connection is lost)",
		} {
			library.reads <- visaRead{status: status}
			_, err := readAll(t.Context(), conn)
			wantError(t, err, want)
		}
	})
}

// BenchmarkVISA measures the link alone: the library copies from memory.
func BenchmarkVISA(b *testing.B) {
	d, library := visaDialer(b, scopeResource)
	conn := dial(b, d)
	page := strings.Repeat("x", requestSize)
	buffer := make([]byte, requestSize)
	b.SetBytes(requestSize)
	for b.Loop() {
		library.reads <- visaRead{data: page}
		if n, _, err := conn.ReadMessage(b.Context(), buffer, time.Minute); n != requestSize {
			b.Fatal(n, err)
		}
	}
}
