package connect_test

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rbglab/device/connect"
)

// scripted is an instrument that expects exactly the exchange in
// testdata/scripts/<family>.txt. There, "> " is a command, "< " a reply, and
// [digits from to] a block of those samples.
type scripted struct {
	family, name string
	format       string
	step         float64 // of the words, per code
	bits, points int
	rate         float64
}

var scripts = []scripted{
	{"rigol-ds1000z", "DS1104Z Plus", "u8", 1, 8, 300_000, 5e8},
	{"rigol-mso5000", "MSO5074", "u8", 1, 8, 10_000, 8e9},
	{"rigol-dho", "DHO824", "u16le", 17.31, 12, 10_000, 1.25e9},
	{"keysight-infiniivision", "DSO-X 2024A", "u8", 1, 8, 10_000, 2e9},
	{"keysight-infiniium", "DSOS254A", "i16le", 60.2, 10, 10_000, 2e10},
	{"tektronix-tds", "TDS 2012", "u8", 1, 8, 2500, 2.5e8},
	{"tektronix-dpo", "MDO3024", "u8", 1, 8, 10_000, 2.5e9},
	{"tektronix-mso", "MSO54B", "i16be", 16, 12, 10_000, 3.125e9},
	{"siglent-sds1000", "SDS1202X-E", "i8", 1, 8, 14_000, 1e9},
	{"siglent-sds2000", "SDS2104X Plus", "i8", 1, 8, 10_000, 2e9},
	{"siglent-hd", "SDS824X HD", "i16le", 16, 12, 10_000, 2e9},
	{"lecroy", "WR8254M", "i16le", 256, 8, 10_002, 4e10},
	{"redpitaya", "INSTR2024", "i16be", 1, 14, 16384, 15.625e6},
}

// framing is an instrument's side of a link.
type framing interface {
	receive() (string, error)
	reply(data []byte)
}

var blockMark = regexp.MustCompile(`\[(\d) (\d+) (\d+)\]`)

func (s scripted) play(t *testing.T, link framing, codes []int32) {
	script, err := os.ReadFile(filepath.Join("testdata", "scripts", s.family+".txt"))
	if err != nil {
		t.Error(err)
	}
	for line := range strings.Lines(string(script)) {
		text := strings.NewReplacer(`\r`, "\r", `\n`, "\n").Replace(strings.TrimRight(line[2:], "\r\n"))
		if line[0] == '<' {
			link.reply([]byte(blockMark.ReplaceAllStringFunc(text, func(mark string) string {
				var digits, from, to int
				_, _ = fmt.Sscanf(mark, "[%d %d %d]", &digits, &from, &to)
				data := pack(codes[from:to], s.format, s.step)
				return fmt.Sprintf("#%d%0*d%s", digits, digits, len(data), data)
			}) + "\n"))
			continue
		}
		got, err := link.receive()
		if s.family == "redpitaya" && !strings.HasSuffix(got, "\r\n") {
			t.Errorf("%q does not end in CR LF", got)
		}
		if strings.TrimRight(got, "\r\n") != text {
			t.Errorf("the instrument got %q (%v), want %q", got, err, text)
			return
		}
	}
	if extra, err := link.receive(); err == nil {
		t.Errorf("the instrument got %q after the script", extra)
	}
}

// check reads one record from the instrument, over a framing.
func (s scripted) check(t *testing.T, c connect.Config, frame func(wire) framing) {
	signed := s.format[0] == 'i'
	codes := noise(1, s.points, s.bits, signed)
	address := serve(t, func(conn net.Conn) {
		s.play(t, frame(wire{bufio.NewReader(conn), conn, rand.New(rand.NewPCG(uint64(s.rate), 2))}), codes)
	})
	c.Address, c.Channel = strings.Replace(address, "tcp://", c.Address, 1), 2
	source := open(t, c, connect.Options{})
	info := source.Info()
	if info.Name != s.name || info.ADCBits != s.bits || info.Signed != signed || info.SampleRate != s.rate || info.Simulated {
		t.Errorf("info is %+v", info)
	}
	got := mustRead(t, source, s.points)
	want := slices.Clone(codes)
	if s.step != float64(int(s.step)) {
		// A calibrated gain hides where the codes begin, but not their differences.
		for i := range want {
			want[i] += got[0][0] - codes[0]
		}
	}
	sameRecords(t, got, [][]int32{want})
}

// wire is a raw socket.
type wire struct {
	in     *bufio.Reader
	out    io.Writer
	random *rand.Rand
}

func (w wire) receive() (string, error) { return w.in.ReadString('\n') }
func (w wire) reply(data []byte)        { dribble(w.out, w.random, data) }

func TestEveryFamilyFollowsItsScript(t *testing.T) {
	t.Parallel()
	for _, driver := range connect.Drivers()[2:] {
		if !slices.ContainsFunc(scripts, func(s scripted) bool { return s.family == driver || strings.HasPrefix(s.family, driver+"-") }) {
			t.Errorf("%s has no script", driver)
		}
	}
	for i, s := range scripts {
		t.Run(s.family, func(t *testing.T) {
			t.Parallel()
			s.check(t, connect.Config{Address: "tcp://"}, func(w wire) framing { return w })
			vendor, _, _ := strings.Cut(s.family, "-")
			s.check(t, connect.Config{Address: "tcp://", Driver: []string{vendor, s.family}[i%2]}, func(w wire) framing { return w })
		})
	}
}

func script(family string) scripted {
	return scripts[slices.IndexFunc(scripts, func(s scripted) bool { return s.family == family })]
}

// vicpFrames is a LeCroy's port 1861. Its replies come in several frames, among
// service requests, and may end with an empty frame in place of a line feed.
type vicpFrames struct {
	wire
	t        *testing.T
	sequence byte
}

func (v *vicpFrames) receive() (string, error) {
	var header [8]byte
	if _, err := io.ReadFull(v.in, header[:]); err != nil {
		return "", err
	}
	v.sequence++
	if [4]byte(header[:4]) != [4]byte{0x81, 1, v.sequence, 0} {
		v.t.Errorf("frame %d has the header % x", v.sequence, header)
	}
	message := make([]byte, binary.BigEndian.Uint32(header[4:]))
	_, err := io.ReadFull(v.in, message)
	return string(message), err
}

func (v *vicpFrames) reply(data []byte) {
	frame := func(flags byte, payload []byte) {
		v.wire.reply(append(binary.BigEndian.AppendUint32([]byte{flags, 1, v.sequence, 0}, uint32(len(payload))), payload...))
	}
	cut := v.random.IntN(len(data))
	frame(0x80, data[:cut])
	frame(0x88, []byte("1"))
	if v.sequence%2 == 0 {
		frame(0x81, data[cut:])
		return
	}
	frame(0x80, data[cut:len(data)-1])
	frame(0x81, nil)
}

func TestVICP(t *testing.T) {
	t.Parallel()
	script("lecroy").check(t, connect.Config{Address: "vicp://"}, func(w wire) framing { return &vicpFrames{wire: w, t: t} })
}

// prologixAdapter passes on messages, and a reply only when told to read one.
type prologixAdapter struct {
	wire
	t        *testing.T
	settings map[string]string
}

func (p prologixAdapter) receive() (string, error) {
	for {
		line, err := p.wire.receive()
		command, forAdapter := strings.CutPrefix(strings.TrimSpace(line), "++")
		if !forAdapter {
			for name, want := range map[string]string{"mode": "1", "auto": "0", "eoi": "1", "eos": "3", "eot_enable": "0", "addr": "7"} {
				if p.settings[name] != want {
					p.t.Errorf("++%s is %q at %q", name, p.settings[name], line)
				}
			}
			if _, local := p.settings["loc"]; local != (err != nil) {
				p.t.Errorf("++loc is to come last, but %q (%v) did", line, err)
			}
			return line, err
		}
		name, value, _ := strings.Cut(command, " ")
		p.settings[name] = value
		if ms, _ := strconv.Atoi(value); name == "read" || name == "read_tmo_ms" && ms > 3000 {
			p.t.Errorf("the adapter got %q with nothing to read", line)
		}
	}
}

func (p prologixAdapter) reply(data []byte) {
	if line, _ := p.wire.receive(); line != "++read eoi\n" {
		p.t.Errorf("the adapter got %q in place of ++read eoi", line)
	}
	p.wire.reply(data)
}

func TestPrologix(t *testing.T) {
	t.Parallel()
	for _, family := range []string{"tektronix-tds", "siglent-sds1000"} {
		script(family).check(t, connect.Config{Address: "tcp://", GPIB: 7}, func(w wire) framing {
			return prologixAdapter{w, t, map[string]string{}}
		})
	}
}
