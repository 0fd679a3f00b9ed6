package emulator

import (
	"bytes"
	"context"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"go.uber.org/goleak"
	"gonum.org/v1/gonum/stat"

	"rbglab/device/laser"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// firstRecord is what the laser gives for seed 1, without the emulator.
func firstRecord(t *testing.T, points int) []byte { return firstRecords(t, points, 1) }

func firstRecords(t *testing.T, points, records int) (codes []byte) {
	source := laser.New(laser.Config{Seed: 1, RecordSamples: points})
	for len(codes) < records*points {
		chunk, err := source.Read(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, code := range chunk.Codes {
			codes = append(codes, byte(code))
		}
	}
	return codes
}

func start(t testing.TB, c Config) *Server {
	t.Helper()
	server, err := Start(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close() })
	return server
}

// TestScopesHaveTheRealOnesTraps shows that a careless driver would not get the memory.
func TestScopesHaveTheRealOnesTraps(t *testing.T) {
	// The Rigol's trap needs a long record, but only its beginning is compared. The rest is left blank.
	long, short := Config{Seed: 1, Points: 252_000}, Config{Seed: 1, Points: 1000}
	codes := firstRecord(t, short.Points)
	rigol := newRigol(long).scope
	rigol.signal = newSignal(short)
	rigol.signal.codes = make([]byte, long.Points)
	for name, test := range map[string]struct {
		scope    *scope
		exchange []string
	}{
		"rigol": {rigol, []string{
			":WAV:MODE RAW;DATA?;*ESR?", "#9000000000;16\n",
			":single;:TRIG:STAT?;STAT?", "WAIT;STOP\n",
			":WAVEFORM:START 1;STOP 250001;DATA?", "#9000000000\n",
			":WAV:STAR 3;STOP 4;DATA?", "#9000000002" + string(codes[2:4]) + "\n",
			":WAV:MODE NORM;DATA?", "#9000000002" + string([]byte{codes[420], codes[630]}) + "\n",
			":ACQ:MDEP 12000;MDEP?", "252000\n",
			":RUN;:TRIG:STAT?;STAT?", "WAIT;STOP\n",
			":TRIG:SWE AUTO;:RUN;:TRIG:STAT?", "TD\n",
			"*CLS;:WA:DATA?", "", "*ESR?", "32\n",
			":SYST:ERR?;ERR?", `-113,"Undefined header";0,"No error"` + "\n",
		}},
		"tektronix": {newTektronix(short).scope, []string{
			"ACQ:STOPA SEQ;STATE ON;STATE?;STATE?", ":ACQUIRE:STATE 1;:ACQUIRE:STATE 0\n",
			"DATA:START 2;STOP 1;:CURV?", ":CURVE #12" + string([]byte{codes[0] - 128, codes[1] - 128}) + "\n",
			"HEAD 0;DAT:ENC SRP;WID 2;:CURVE?", "#14" + string([]byte{0, codes[0], 0, codes[1]}) + "\n",
			"WFMO:XIN?;YOF?", "1.0000E-10;32768\n",
		}},
	} {
		for pair := range slices.Chunk(test.exchange, 2) {
			if reply, err := test.scope.execute(t.Context(), pair[0]); string(reply) != pair[1] {
				t.Errorf("%s answers %s with %.40q (%v), want %q", name, pair[0], reply, err, pair[1])
			}
		}
	}
}

func TestFaultsOfTheSignal(t *testing.T) {
	measure := func(faults ...string) (clipped int, constantBits byte, spread float64) {
		s := newSignal(Config{Seed: 1, Points: 5000, Faults: faults})
		if _, err := s.next(t.Context()); err != nil {
			t.Fatal(err)
		}
		constantBits = 0xff
		var values []float64
		for _, code := range s.codes {
			constantBits &^= code ^ s.codes[0]
			values = append(values, float64(code))
		}
		return bytes.Count(s.codes, []byte{255}), constantBits, stat.StdDev(values, nil)
	}
	if clipped, constant, spread := measure(); clipped > 5 || constant != 0 || spread < 20 {
		t.Errorf("with no fault: %d clipped, constant bits %08b, spread %g", clipped, constant, spread)
	}
	if clipped, _, _ := measure("clipping"); clipped < 250 {
		t.Errorf("%d clipped", clipped)
	}
	if _, constant, _ := measure("stuck-bit"); constant != 4 {
		t.Errorf("constant bits %08b", constant)
	}
	if _, _, spread := measure("no-chaos"); spread > 3 {
		t.Errorf("spread %g", spread)
	}
}

func TestDriftSpoilsOneStretch(t *testing.T) {
	for sample, want := range map[int][2]int32{
		0: {20, 220}, 3_999_999: {20, 220}, 4_100_000: {34, 136}, 4_200_000: {48, 52},
		5_800_000: {48, 52}, 5_900_000: {34, 136}, 6_000_000: {20, 220},
	} {
		if got := [2]int32{drifted(20, sample), drifted(220, sample)}; got != want {
			t.Errorf("at sample %d, codes 20 and 220 become %v, want %v", sample, got, want)
		}
	}
	s := newSignal(Config{Seed: 1, Points: 1000, Faults: []string{"drift"}})
	s.samples = 5_000_000
	if _, err := s.next(t.Context()); err != nil {
		t.Fatal(err)
	}
	if lowest, highest := slices.Min(s.codes), slices.Max(s.codes); lowest < 48 || highest > 53 {
		t.Errorf("in the stretch, codes reach from %d to %d", lowest, highest)
	}
}

func TestFaultsTakeTurns(t *testing.T) {
	s := newSignal(Config{Points: 10, Faults: []string{"garbage", "clipping", "stale-record"}})
	var turns []string
	for range 8 {
		fault, _ := s.next(t.Context())
		turns = append(turns, fault)
	}
	if got := strings.Join(turns, ","); got != ",stale-record,,,garbage,,,stale-record" {
		t.Error(got)
	}
}

func TestByteSlipShortensABlock(t *testing.T) {
	c := Config{Seed: 1, Points: 100, Faults: []string{"byte-slip"}}
	for query, s := range map[string]*scope{
		":SING;:TFOR;:WAV:MODE RAW;DATA?": newRigol(c).scope, "ACQ:STATE RUN;:CURVE?": newTektronix(c).scope,
	} {
		whole, _ := s.execute(t.Context(), query)
		if slipped, err := s.execute(t.Context(), query); len(whole) <= c.Points || len(slipped) != len(whole)-1 {
			t.Errorf("%s gives %d bytes, and then %d (%v)", query, len(whole), len(slipped), err)
		}
	}
}

func TestRefusals(t *testing.T) {
	taken := start(t, Config{Listen: "localhost:0"}).Address()
	for want, c := range map[string]Config{
		"loopback":          {Listen: "0.0.0.0:0"},
		"use pty":           {Listen: ":0"},
		"another port":      {Listen: taken},
		"cannot emulate":    {Kind: "owon"},
		"use raw":           {Protocol: "vicp"},
		"a network port":    {Protocol: "vxi11", Listen: "pty"},
		"no messages":       {Protocol: "hislip", Kind: "stream"},
		"use clipping":      {Faults: []string{"fire"}},
		"out of range":      {Points: -1},
		"emulate a stream":  {SampleFormat: "u8"},
		"use u8":            {Kind: "stream", SampleFormat: "f32"},
		"no records":        {Kind: "stream", Faults: []string{"stale-record"}},
		"only words":        {Kind: "stream", SampleFormat: "text", Faults: []string{"byte-slip"}},
		"any byte is a cod": {Kind: "stream", SampleFormat: "u8", Faults: []string{"garbage"}},
	} {
		server, err := Start(c)
		if err == nil {
			server.Close()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v, want %q", c, err, want)
		}
	}
}

func TestCloseRemovesThePort(t *testing.T) {
	if !hasPtys {
		t.Skip("this system has no ptys")
	}
	server, err := Start(Config{Kind: "stream", Faults: []string{"byte-slip"}, Points: 1000})
	if err != nil {
		t.Fatal(err)
	}
	const want = "--driver stream --sample-format u16le --adc-bits 8 --simulated"
	if got := strings.Join(server.Args()[1:], " "); got != want {
		t.Error(got)
	}
	_, before := os.Stat(server.Address())
	first, second := server.Close(), server.Close()
	if _, after := os.Lstat(server.Address()); before != nil || first != nil || second != nil || !os.IsNotExist(after) {
		t.Error(before, first, second, after)
	}
}

func FuzzMessage(f *testing.F) {
	f.Add(":SING;:TRIG:STAT?;STAT?;:WAV:MODE RAW;STAR 2;STOP 9;FORM WORD;DATA?;PRE?")
	f.Add("HOR:RECO 7;:DATA:START 1e9;STOP 1;WID 2;:CURVE?;*ESR?")
	c := Config{Points: 20, Faults: []string{"byte-slip", "garbage"}}
	shared := newSignal(c) // starting a laser is too slow to do for each input
	f.Fuzz(func(t *testing.T, message string) {
		for _, s := range []*scope{newRigol(c).scope, newTektronix(c).scope} {
			s.signal = shared
			reply, err := s.execute(context.Background(), message)
			if err != nil || len(reply) > 0 && (!strings.Contains(message, "?") || reply[len(reply)-1] != '\n') {
				t.Errorf("%s (%v)", strconv.Quote(string(reply)), err)
			}
		}
	})
}

func TestUnevenCodesFavourTheEvenOnes(t *testing.T) {
	s := newSignal(Config{Points: 20_000, Faults: []string{unevenCodes}})
	if _, err := s.next(t.Context()); err != nil {
		t.Fatal(err)
	}
	odd := 0
	for _, code := range s.codes {
		odd += int(code & 1)
	}
	if odd < 6700 || odd > 7300 {
		t.Errorf("%d of 20,000 codes are odd, want about 7000", odd)
	}
}
