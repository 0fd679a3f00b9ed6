package connect_test

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"rbglab/device/connect"
)

// scripted is an instrument that expects exactly the exchange in
// testdata/scripts/<script>.txt. There, "> " is a command, "< " a reply, "= " a
// reply without a line end, and [digits from to] a block of those samples.
type scripted struct {
	script, name string
	format       string
	step         float64 // of the words, per code
	bits, points int
	rate         float64
}

var scripts = []scripted{
	{"rigol-ds1000z", "DS1104Z Plus", "u8", 1, 8, 300_000, 5e8},
	{"rigol-ds2000", "DS2202A", "u8", 1, 8, 14_000, 2e9},
	{"rigol-mso5000", "MSO5074", "u8", 1, 8, 10_000, 8e9},
	{"rigol-dho", "DHO824", "u16le", 17.31, 12, 10_000, 1.25e9},
	{"keysight-infiniivision", "DSO-X 2024A", "u8", 1, 8, 10_000, 2e9},
	{"keysight-infiniium", "DSOS254A", "i16le", 60.2, 10, 10_000, 2e10},
	{"keysight-infiniium-90000", "DSO91204A", "i16le", 235.3, 8, 10_000, 2e10},
	{"tektronix-tds", "TDS 2012", "u8", 1, 8, 2500, 2.5e8},
	{"tektronix-dpo", "MDO3024", "u8", 1, 8, 10_000, 2.5e9},
	{"tektronix-dpo-7000", "DPO7104C", "u8", 1, 8, 10_000, 2.5e9},
	{"tektronix-dpo2000", "DPO2024", "u8", 1, 8, 10_000, 1e9},
	{"tektronix-mso", "MSO54B", "i16be", 16, 12, 10_000, 3.125e9},
	{"siglent-sds1000", "SDS1202X-E", "i8", 1, 8, 14_000, 1e9},
	{"siglent-sds1000-2304", "SDS2304X", "i8", 1, 8, 14_000, 1e9},
	{"siglent-sds1000-t3dso", "T3DSO1204", "i8", 1, 8, 14_000, 1e9},
	{"siglent-sds2000", "SDS2104X Plus", "i8", 1, 8, 10_000, 2e9},
	{"siglent-hd", "SDS824X HD", "i16le", 16, 12, 10_000, 2e9},
	{"siglent-hd-7000", "SDS7404A", "i16le", 16, 12, 10_000, 2e9},
	{"lecroy", "WR8254M", "i16le", 256, 8, 10_002, 4e10},
	{"rohde-schwarz-rto", "RTO", "i16le", 256, 8, 10_000, 1e10},
	{"rohde-schwarz-mxo", "MXO4", "i16le", 16, 12, 10_000, 2.5e9},
	{"rohde-schwarz-rtb", "RTM3004", "u16le", 64, 10, 10_000, 4999999942.5},
	{"redpitaya", "INSTR2024", "i16be", 1, 14, 16384, 15.625e6},
}

// oldRedPitaya leaves a query unanswered, so it is played only where the timeout is short.
var oldRedPitaya = scripted{"redpitaya-2.00", "INSTR2024", "i16be", 1, 14, 16384, 15.625e6}

// framing is an instrument's side of a link.
type framing interface {
	receive() (string, error)
	reply(data []byte)
}

// scriptLine is a command, or a reply as its bytes.
type scriptLine struct {
	isReply bool
	text    string
}

var blockMark = regexp.MustCompile(`\[(\d) (\d+) (\d+)( words)?\]`)

func (s scripted) signed() bool   { return s.format[0] == 'i' }
func (s scripted) codes() []int32 { return noise(1, s.points, s.bits, s.signed()) }

var scriptLines sync.Map // by name, since their blocks take time to make

func (s scripted) lines(t *testing.T) []scriptLine {
	if lines, ok := scriptLines.Load(s.script); ok {
		return lines.([]scriptLine)
	}
	script, err := os.ReadFile(filepath.Join("testdata", "scripts", s.script+".txt"))
	if err != nil {
		t.Fatal(err)
	}
	var lines []scriptLine
	for line := range strings.Lines(string(script)) {
		text := strings.NewReplacer(`\r`, "\r", `\n`, "\n").Replace(strings.TrimRight(line[2:], "\r\n"))
		text = blockMark.ReplaceAllStringFunc(text, s.block)
		switch line[0] {
		case '>':
			lines = append(lines, scriptLine{text: text})
		case '<':
			lines = append(lines, scriptLine{isReply: true, text: text + "\n"})
		case '=':
			lines = append(lines, scriptLine{isReply: true, text: text})
		}
	}
	scriptLines.Store(s.script, lines)
	return lines
}

// block writes out a mark such as [9 0 100]. With "words", its header counts those.
func (s scripted) block(mark string) string {
	var digits, from, to int
	_, _ = fmt.Sscanf(mark, "[%d %d %d", &digits, &from, &to)
	codes := s.codes()[from:to]
	data := pack(codes, s.format, s.step)
	if s.script == "keysight-infiniium-90000" {
		data = pack(calibrated(codes, s.step), s.format, 1)
	}
	length := len(data)
	if strings.Contains(mark, "words") {
		length = len(codes)
	}
	return fmt.Sprintf("#%d%0*d%s", digits, digits, length, data)
}

// calibrated puts codes through a table whose entries are up to 0.2 steps off a line.
func calibrated(codes []int32, step float64) []int32 {
	words := make([]int32, len(codes))
	for i, code := range codes {
		offset := 0.4*rand.New(rand.NewPCG(uint64(code), 3)).Float64() - 0.2
		words[i] = int32(math.Round((float64(code) + offset) * step))
	}
	return words
}

func (s scripted) play(t *testing.T, link framing, lines []scriptLine) {
	for _, line := range lines {
		if line.isReply {
			link.reply([]byte(line.text))
			continue
		}
		got, err := link.receive()
		if strings.HasPrefix(s.script, "redpitaya") && !strings.HasSuffix(got, "\r\n") {
			t.Errorf("%q does not end in CR LF", got)
		}
		if strings.TrimRight(got, "\r\n") != line.text {
			t.Errorf("the instrument got %q (%v), want %q", got, err, line.text)
			return
		}
	}
	if extra, err := link.receive(); err == nil {
		t.Errorf("the instrument got %q after the script", extra)
	}
}

// check reads one record from the instrument, over a framing.
func (s scripted) check(t *testing.T, c connect.Config, frame func(wire) framing) *connect.Source {
	lines := s.lines(t)
	address := serve(t, func(conn net.Conn) {
		s.play(t, frame(wire{bufio.NewReader(conn), conn, rand.New(rand.NewPCG(uint64(s.rate), 2))}), lines)
	})
	c.Address = strings.Replace(address, "tcp://", c.Address, 1)
	c.Channel = 2
	source := open(t, c, connect.Options{})
	info := source.Info()
	if info.Name != s.name || info.ADCBits != s.bits || info.Signed != s.signed() || info.SampleRate != s.rate {
		t.Errorf("info is %+v", info)
	}
	if info.Simulated {
		t.Error("the instrument is taken for the emulator")
	}
	s.checkCodes(t, source)
	return source
}

func (s scripted) checkCodes(t *testing.T, source *connect.Source) {
	got := mustRead(t, source, s.points)
	want := s.codes()
	if s.step != float64(int(s.step)) {
		// A calibrated gain hides where the codes begin, but not their differences.
		offset := got[0][0] - want[0]
		for i := range want {
			want[i] += offset
		}
	}
	sameRecords(t, got, [][]int32{want})
}

func unframed(w wire) framing { return w }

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
		if !slices.ContainsFunc(scripts, func(s scripted) bool { return s.isOf(driver) }) {
			t.Errorf("%s has no script", driver)
		}
	}
	for _, s := range scripts {
		onFakeClock(t, s.script, func(t *testing.T) {
			s.check(t, connect.Config{Address: "tcp://"}, unframed)
			for _, driver := range connect.Drivers() {
				if s.isOf(driver) {
					s.check(t, connect.Config{Address: "tcp://", Driver: driver}, unframed)
				}
			}
		})
	}
}

// isOf reports whether a driver is the script's family or vendor.
func (s scripted) isOf(driver string) bool { return strings.HasPrefix(s.script+"-", driver+"-") }

func script(name string) scripted {
	return scripts[slices.IndexFunc(scripts, func(s scripted) bool { return s.script == name })]
}

func TestRedPitayaWithoutLineEndOrFilterCommand(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := oldRedPitaya.check(t, connect.Config{Address: "tcp://", Timeout: 6 * time.Second}, unframed)
		if notes := strings.Join(source.Info().Notes, ""); !strings.Contains(notes, "not answer ACQ:FILTER:BYPASS:CH2?") {
			t.Errorf("notes are %q", notes)
		}
	})
}

// lenient is the scripted instrument, but takes commands in any order and has some replies changed.
func (s scripted) lenient(t *testing.T, changed map[string][]string) (*fakeScope, connect.Config) {
	replies := map[string][]string{}
	var command string
	for _, line := range s.lines(t) {
		if line.isReply {
			replies[command] = append(replies[command], line.text)
		}
		command = line.text
	}
	for _, query := range []string{":SYST:ERR?", "SYST:ERR?", "ALLEV?", "CMR?", "EXR?", "*ESR?"} {
		replies[query] = append(replies[query], "0\n")
	}
	maps.Copy(replies, changed)
	scope := &fakeScope{replies: replies}
	return scope, connect.Config{Address: scope.serve(t), Channel: 2, Timeout: patience}
}

// TestProcessedModesAreRefused has, for each family, the replies that the sources give for its processed modes.
func TestProcessedModesAreRefused(t *testing.T) {
	t.Parallel()
	for name, modes := range map[string][]string{
		"rigol-ds2000": {":ACQ:TYPE? HRES"},
		"rohde-schwarz-rto": {
			"CHAN2:WAV1:TYPE? HRES", "CHAN2:WAV1:TYPE? PDET", "CHAN2:WAV1:ARIT? AVER", "ACQ:SRAT? 2E+010",
			"HDEF:STAT? 1", "CHAN2:DIGF:STAT? 1",
		},
		"rohde-schwarz-mxo": {"ACQ:TYPE? AVER", "ACQ:SRAT? 1E+10", "HDEF:STAT? 1"},
		"rohde-schwarz-rtb": {"CHAN2:TYPE? HRES", "CHAN2:ARIT? AVER", "CHAN2:DATA:XINC? 1.0E-10"},
		"siglent-sds2000":   {":ACQ:RES? 10Bits"},
		"tektronix-tds":     {"WFMPRE:XINCR? 2.0E-11"},
		"tektronix-dpo":     {"WFMOUTPRE:XINCR? 100.0E-12", "ACQUIRE:FASTACQ:STATE? 1"},
		"tektronix-dpo2000": {"DATA:RESOLUTION? REDUCED", "DATA:COMPOSITION? COMPOSITE_YT"},
		"tektronix-dpo-7000": {
			"ACQUIRE:SAMPLINGMODE? ET", "HORIZONTAL:MAIN:INTERPRATIO? 2.5000", "HORIZONTAL:FASTFRAME:STATE? 1",
			"FASTACQ:STATE? 1", "ACQUIRE:ENHANCEDENOB:STATE? 1",
		},
		"tektronix-mso": {"ACQUIRE:MODE? HIRES", "HORIZONTAL:MAIN:INTERPRATIO? 2", "HORIZONTAL:FASTFRAME:STATE? 1"},
		"redpitaya":     {"ACQ:FILTER:BYPASS:CH2? OFF"},
	} {
		for _, mode := range modes {
			onFakeClock(t, name+"/"+mode, func(t *testing.T) {
				query, reply, _ := strings.Cut(mode, " ")
				_, c := script(name).lenient(t, map[string][]string{query: {reply + "\n"}})
				refused(t, c, "not the ADC's own codes", query, "--quantize")
			})
		}
	}
}

func TestWordsOnNoGridAreExplainedAndCutToTheTrueWidth(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const infiniium = ":WAV:DATA? 1,10000"
		for _, test := range []struct {
			script, identity, query, reason string
			bits                            int
		}{
			{"keysight-infiniium-90000", "KEYSIGHT TECHNOLOGIES,DSO91204A,0,1", infiniium, "calibrates", 8},
			{"keysight-infiniium", "KEYSIGHT TECHNOLOGIES,DSOS254A,0,1", infiniium, "calibrates", 10},
			{"lecroy", "LECROY,WP760ZI,0,1", "C2:WF? DAT1", "interpolated", 8},
			{"lecroy", "LECROY,WP254HD,0,1", "C2:WF? DAT1", "in any mode", 12},
			{"tektronix-mso", "TEKTRONIX,MSO54B,0,1", "CURVE?", "in any mode", 12},
		} {
			changed := map[string][]string{
				"*IDN?": {test.identity + "\n"}, test.query: {block(noise(3, 10_000, 16, true), 1)},
			}
			_, c := script(test.script).lenient(t, changed)
			refused(t, c, test.reason, fmt.Sprintf("cut to %d bits, with --quantize", test.bits))
			_, c = script(test.script).lenient(t, changed)
			c.Quantize = true
			if bits := open(t, c, connect.Options{}).Info().ADCBits; bits != test.bits {
				t.Errorf("%s is cut to %d bits", test.identity, bits)
			}
		}
	})
}

func TestSiglentIsPaced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for name, pace := range map[string]float64{"siglent-sds1000": 0.05, "siglent-sds2000": 0.05, "siglent-hd": 0.005} {
			var trace bytes.Buffer
			_, c := script(name).lenient(t, nil)
			open(t, c, connect.Options{Trace: &trace}).Close()
			sent := regexp.MustCompile(`(?m)^ *([\d.]+) > `).FindAllStringSubmatch(trace.String(), -1)
			if len(sent) < 10 {
				t.Fatalf("the trace is %s", &trace)
			}
			last := -1.0
			for _, line := range sent {
				at, _ := strconv.ParseFloat(line[1], 64)
				if at-last < pace-0.0002 { // the trace rounds to 0.1 ms
					t.Errorf("%s: commands at %g s and at %g s", name, last, at)
				}
				last = at
			}
		}
	})
}

func TestSiglentIsReconnectedSlowly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := script("siglent-hd")
		fresh := block(noise(2, s.points, 12, true), 16)
		scope, c := s.lenient(t, map[string][]string{":WAV:DATA?": {s.block("[9 0 10000]") + "\n", "#x\n", fresh}})
		source := open(t, c, connect.Options{})
		start := time.Now()
		mustRead(t, source, 2*s.points)
		if waited := time.Since(start); waited < 2*time.Second || scope.connections.Load() != 2 {
			t.Errorf("%d connections in %v", scope.connections.Load(), waited)
		}
	})
}

func TestNamingAnotherFamilyIsNoted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, c := script("tektronix-dpo").lenient(t, map[string][]string{"*IDN?": {"TEKTRONIX,DPO2024,0,1\n"}})
		c.Driver = "tektronix-dpo"
		if notes := open(t, c, connect.Options{}).Info().Notes; !strings.Contains(fmt.Sprint(notes), "tektronix-dpo2000") {
			t.Errorf("notes are %q", notes)
		}
	})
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
		header := binary.BigEndian.AppendUint32([]byte{flags, 1, v.sequence, 0}, uint32(len(payload)))
		v.wire.reply(append(header, payload...))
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
	synctest.Test(t, func(t *testing.T) {
		script("lecroy").check(t, connect.Config{Address: "vicp://"}, func(w wire) framing {
			return &vicpFrames{wire: w, t: t}
		})
	})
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
			for name, want := range map[string]string{
				"mode": "1", "auto": "0", "eoi": "1", "eos": "3", "eot_enable": "0", "addr": "7",
			} {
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
	synctest.Test(t, func(t *testing.T) {
		for _, family := range []string{"tektronix-tds", "siglent-sds1000"} {
			script(family).check(t, connect.Config{Address: "tcp://", GPIB: 7}, func(w wire) framing {
				return prologixAdapter{w, t, map[string]string{}}
			})
		}
	})
}
