package tui

import (
	"os"
	"path/filepath"
	"testing"

	"rbglab/device/connect"
	"rbglab/internal/base/testbits"
)

func TestSignalHasEveryMethod(t *testing.T) {
	p := quickProfile()
	p.Source = connect.Config{Address: filepath.Join(t.TempDir(), "codes.u8"), SampleFormat: "u8"}
	if err := os.WriteFile(p.Source.Address, testbits.Bytes("codes", 4096), 0o666); err != nil {
		t.Fatal(err)
	}
	r := newTestApp(t, p)
	r.shows("Derivative of order 3")
	r.pressKeys("m", "right", "enter", "right", "up")
	r.shows("XOR, delay ◂ 38 ▸  LSBs ▾ 6 ▴", "XOR at delay 38", "24,344 bits")
	r.pressKeys("m", "right", "down", "down", "down", "9", "enter")
	r.shows("is more than 8-bit codes can hold")
	r.pressKeys("backspace", "8", "enter")
	r.assessedUntil("Hashed bytes", "8192 bits in, 8064 out", "32,256 bits", "is more than the", "even a dead source")
	r.pressKeys("m", "right", "enter")
	r.shows("order ◂ 3 ▸  LSBs ▾ 6 ▴")
}
