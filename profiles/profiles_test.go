package profiles

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"rbglab/device/connect"
	"rbglab/embedding"
	"rbglab/extractor"
	"rbglab/sp80022"
)

func emptyHome(t *testing.T) {
	for _, name := range []string{"HOME", "XDG_CONFIG_HOME", "AppData"} {
		t.Setenv(name, t.TempDir())
	}
}

func benchTwo() Profile {
	p := Default()
	p.Description, p.Blocks, p.SweepK = "Bench 2", 50, []int{20, 30}
	p.Source = connect.Config{
		Address: "/dev/ttyACM0", Driver: "stream", SampleFormat: "u16le", ADCBits: 12, SampleRate: 2e6,
		Baud: 921600, Start: "go\n", DTR: new(false), Settle: 1500 * time.Millisecond,
	}
	p.Extractor = extractor.Settings{Order: 0, LSBs: 3}
	p.Key, p.RandomMessage = embedding.Key{{K: 59, G: 5, Taps: []int{1, 24}}}, true
	p.Battery.BlockBits, p.Battery.Serial, p.Battery.Corrected = 400_000, 12, true
	p.Battery.Tests = []sp80022.Test{sp80022.Frequency, sp80022.FFT}
	return p
}

func TestFormatOneLoadsHoweverItWasSaved(t *testing.T) {
	clean, err := os.ReadFile("testdata/profile-1.toml")
	if err != nil {
		t.Fatal(err)
	}
	crlf := bytes.ReplaceAll(clean, []byte("\n"), []byte("\r\n"))
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(crlf)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().Bytes(crlf)
	for name, text := range map[string][]byte{
		"clean": clean, "UTF-16LE": little, "UTF-16BE": big,
		"ANSI": append([]byte("# M\xfcller\r\n"), crlf...), "BOM": append([]byte("\ufeff"), crlf...),
	} {
		if got, err := Decode(bytes.NewReader(text)); err != nil || !reflect.DeepEqual(got, benchTwo()) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestKeyOfFormatOne(t *testing.T) {
	got, err := LoadKey("testdata/key-1.toml")
	if err != nil {
		t.Fatal(err)
	}
	if want := "K=59 G=0 taps 1,24; K=81 G=-7"; got.Key.String() != want || got.Secret[0] != 0 || got.Secret[31] != 31 {
		t.Errorf("got %v, want %s and the bytes 0 to 31", got.Key, want)
	}
	var saved bytes.Buffer
	if err := got.Encode(&saved); err != nil {
		t.Fatal(err)
	}
	if again, err := parseKey(&saved); err != nil || !reflect.DeepEqual(again, got) {
		t.Errorf("read back %+v, %v", again, err)
	}
}

func TestSavedProfilesComeBackAndHideBuiltInOnes(t *testing.T) {
	emptyHome(t)
	zeros := Default()
	zeros.Source.Seed, zeros.Key = new(uint64(0)), embedding.Key{{K: 10, G: 0}}
	for _, p := range []Profile{benchTwo(), zeros, Default()} {
		if _, err := Save("quick", p, true); err != nil {
			t.Fatal(err)
		}
		if got, err := Load("quick"); err != nil || !reflect.DeepEqual(got, p) {
			t.Errorf("got %+v, %v, want %+v", got, err, p)
		}
	}
	if _, err := Save("quick", Default(), false); !errors.Is(err, fs.ErrExist) {
		t.Errorf("saving again: %v", err)
	}
	if _, err := Save("../quick", Default(), true); err == nil {
		t.Error("a path was taken for a name")
	}
}

func TestBuiltInProfilesLoad(t *testing.T) {
	emptyHome(t)
	list := List()
	for _, entry := range list {
		if entry.Problem != "" || entry.Description == "" || entry.Path != "" {
			t.Errorf("%+v", entry)
		}
	}
	if sweep, _ := Load("figa1"); len(list) < 20 || len(sweep.SweepK) != 32 {
		t.Errorf("%d profiles, and %d values of K in figa1", len(list), len(sweep.SweepK))
	}
}

func TestMistakesAreNamedWithWhatIsAllowed(t *testing.T) {
	for text, want := range map[string]string{
		"[sorce]":                          "unknown key sorce: allowed here are format, description",
		"[key]\nK = 55":                    "unknown key key.K: allowed here are k, g, taps",
		"[[key.schedule]]\nq = 1":          "unknown key key.schedule.q",
		"[key]\ng = 5":                     "[key] k is missing",
		"[key]\nk = 13\ntaps = [13]":       "[key] tap 13",
		"[key]\nk = 13\ntaps = []":         "taps is empty",
		"[extractor]\norder = 25":          "24",
		"[extractor]\norder = '3'":         "extractor.order has the wrong kind of value: give a whole number",
		"[source]\ntimeout = 5":            `source.timeout has the wrong kind of value: give a time with its unit`,
		"[source]\nseed = -1":              "source.seed is negative",
		"[source]\ndriver = 'rigl'":        "rigol",
		"[battery]\nblocks = -1":           "[battery] blocks is -1",
		"[battery]\ntests = ['x']":         "Frequency",
		"format = 2":                       "upgrade rbglab",
		"\n\norder: 3":                     "line 3",
		"x = " + strings.Repeat("[", 5000): "nested too deeply",
		strings.Repeat("#", maxFileSize+1): "too large",
	} {
		if _, err := Decode(strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func TestADamagedKeyFileNeverQuotesItsSecret(t *testing.T) {
	secret := strings.Repeat("ab12", 16)
	for _, line := range []string{
		"secret = %s", `secret = "%s`, `secret = "%s0"`, "secret = 1%s", "%s", "%s = 1", "secret = “%s”",
	} {
		_, err := parseKey(strings.NewReader(fmt.Sprintf(line, secret) + "\n[key]\nk = 55\n"))
		if err == nil || strings.Contains(err.Error(), secret[:8]) {
			t.Errorf("%s: got %v", line, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, name := range []string{"testdata/profile-1.toml", "testdata/key-1.toml", "builtin/onerng.toml"} {
		text, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		_, keyErr := parseKey(bytes.NewReader(text))
		p, err := Decode(bytes.NewReader(text))
		if said := fmt.Sprint(keyErr, err); strings.ContainsAny(said, "\x1b\n") {
			t.Fatalf("not one safe line: %q", said)
		}
		if err != nil {
			return
		}
		var saved bytes.Buffer
		if err := p.Encode(&saved); err != nil {
			t.Fatal(err)
		}
		again, err := Decode(&saved)
		if err != nil || again.Key.String() != p.Key.String() || again.Extractor != p.Extractor {
			t.Fatalf("saved and read back as %+v, %v", again, err)
		}
	})
}

func TestOnlyAFileThatIsSilentOnItsKeyLetsTheDescriptionCount(t *testing.T) {
	for text, want := range map[string]bool{
		"":                                       false,
		"description = 'x'":                      true,
		"description = 'x'\n[key]\nnone = false": false,
		"[key]\nnone = true":                     true,
	} {
		p, err := Decode(strings.NewReader(text))
		if err != nil || p.NoKey != want {
			t.Errorf("%q: NoKey is %v, %v", text, p.NoKey, err)
		}
		for _, description := range []string{"", "another"} {
			p.Description = description
			var saved bytes.Buffer
			if err := p.Encode(&saved); err != nil {
				t.Fatal(err)
			}
			if again, err := Decode(&saved); err != nil || again.NoKey != want {
				t.Errorf("%q saved as %q: NoKey is %v, %v", text, description, again.NoKey, err)
			}
		}
	}
}

func TestAFormatInQuotesIsNotBlamedOnTheVersion(t *testing.T) {
	_, err := Decode(strings.NewReader(`format = "1"`))
	if err == nil || !strings.Contains(err.Error(), "write format = 1 without quotes") {
		t.Errorf("got %v", err)
	}
}

func TestAWindowsPathInDoubleQuotesGetsAHint(t *testing.T) {
	for _, path := range []string{`C:\traces\run.npy`, `C:\Users\lab\run.npy`, `D:\data\x.csv`} {
		_, err := Decode(strings.NewReader(`[source]` + "\n" + `address = "` + path + `"`))
		if err == nil || !strings.Contains(err.Error(), backslashAdvice) {
			t.Errorf("%s: %v", path, err)
		}
		p, err := Decode(strings.NewReader(`[source]` + "\n" + `address = '` + path + `'`))
		if err != nil || p.Source.Address != path {
			t.Errorf("%s in single quotes: %q, %v", path, p.Source.Address, err)
		}
	}
}
