package textio

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode"

	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"rbglab/internal/base/testbits"
)

func TestEncodings(t *testing.T) {
	const want = "Zeit (µs);Spannung\r\n1,5;2\r\n"
	must := func(s string, err error) string {
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	for name, stored := range map[string]string{
		"plain":            want,
		"UTF-8 BOM":        "\xef\xbb\xbf" + want,
		"UTF-16LE BOM":     must(xunicode.UTF16(xunicode.LittleEndian, xunicode.UseBOM).NewEncoder().String(want)),
		"UTF-16BE BOM":     must(xunicode.UTF16(xunicode.BigEndian, xunicode.UseBOM).NewEncoder().String(want)),
		"UTF-16LE, no BOM": must(utf16LE.NewEncoder().String(want)),
		"UTF-16BE, no BOM": must(utf16BE.NewEncoder().String(want)),
		"UTF-32LE BOM":     must(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewEncoder().String(want)),
	} {
		if got, err := io.ReadAll(Decode(iotest.OneByteReader(strings.NewReader(stored)))); string(got) != want ||
			err != nil {
			t.Errorf("%s: Decode gives %q, %v", name, got, err)
		}
		if got, _, ok := Sniff([]byte(stored)); string(got) != want || !ok {
			t.Errorf("%s: Sniff gives %q, %t", name, got, ok)
		}
	}
}

func TestSniffTellsTextFromBytes(t *testing.T) {
	random := string(testbits.Bytes("sniff", 500))
	for _, data := range []string{
		random, "\xff\xfe" + random, "\xfe\xff" + random, "\xef\xbb\xbf" + random,
		strings.Repeat("\x00", 500), strings.Repeat("\xff", 500), strings.Repeat("\x01\x00", 250),
	} {
		if _, _, ok := Sniff([]byte(data)); ok {
			t.Errorf("%.12q... taken for text", data)
		}
	}
	for _, text := range []string{"Случайные числа", "Gr\xf6\xdfe in Volt\n1\n"} {
		if _, _, ok := Sniff([]byte(text)); !ok {
			t.Errorf("%q not taken for text", text)
		}
	}
}

func TestGzip(t *testing.T) {
	want := testbits.Bytes("gzip", 5000)
	var buf bytes.Buffer
	z := gzip.NewWriter(&buf)
	if _, err := z.Write(want); err != nil || z.Close() != nil {
		t.Fatal(err)
	}
	packed := buf.Bytes()
	if got, err := io.ReadAll(Gunzip(bytes.NewReader(packed))); !IsGzip(packed) || err != nil ||
		!bytes.Equal(got, want) {
		t.Errorf("round trip failed: %v", err)
	}
	if IsGzip(append([]byte("\x1f\x8b\x08\x00"), want...)) {
		t.Error("random bytes behind the magic number taken for gzip")
	}
	damaged := slices.Clone(packed)
	damaged[2000] ^= 1
	for message, data := range map[string][]byte{"cut short": packed[:3000], "damaged": damaged} {
		if _, err := io.ReadAll(Gunzip(bytes.NewReader(data))); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %q", err, message)
		}
	}
}

func TestScanLines(t *testing.T) {
	lines := bufio.NewScanner(iotest.OneByteReader(strings.NewReader("a\r\nb\rc\n\nd")))
	lines.Split(ScanLines)
	var got []string
	for lines.Scan() {
		got = append(got, lines.Text())
	}
	if want := []string{"a", "b", "c", "", "d"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPrintable(t *testing.T) {
	if got, want := Printable("a\x1b[2J\tµ\u202e\xff\n"), "a?[2J µ?? "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOpenExplains(t *testing.T) {
	dir := t.TempDir()
	_, err := Open(filepath.Join(dir, "no\u202ene"))
	if !errors.Is(err, fs.ErrNotExist) ||
		!strings.HasSuffix(err.Error(), "no?ne: file does not exist: check the path") {
		t.Errorf("missing file: %v", err)
	}
	if _, err := Open(dir); err == nil || !strings.Contains(err.Error(), "folder") {
		t.Errorf("folder: %v", err)
	}
}

func TestNamedDropsAFullStop(t *testing.T) {
	cause := errors.New("The device is not ready.") //nolint:revive // as Windows words it
	err := Named("a.csv", &fs.PathError{Op: "read", Path: "a.csv", Err: cause})
	if !errors.Is(err, cause) || err.Error() != "a.csv: The device is not ready" {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "\x00a\x00b", "\xff\xfe\x00\x00a\x00\x00\x00", "\x1b[0m"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		data = data[:min(len(data), HeadSize)]
		sniffed, _, _ := Sniff(data)
		if decoded, err := io.ReadAll(Decode(bytes.NewReader(data))); err != nil || !bytes.Equal(decoded, sniffed) {
			t.Errorf("Decode gives %q, %v; Sniff %q", decoded, err, sniffed)
		}
		if quoted := Quote(data); strings.ContainsFunc(quoted, unicode.IsControl) {
			t.Errorf("control code in %q", quoted)
		}
	})
}
