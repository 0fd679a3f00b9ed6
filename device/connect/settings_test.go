package connect_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"rbglab/device/connect"
	"rbglab/device/internal/scpi"
)

// These tests are about a scope's status and settings.

// family returns the keys for the script's instrument.
func (s scripted) family(t *testing.T) connect.Family {
	family, _ := scpi.Starter(strings.TrimPrefix(s.lines(t)[1].text, "*IDN "))
	return family
}

// TestEveryFamilyMayBeReadyAtAnyPoll takes each script's replies for "busy" and
// "ready". The registers of IEEE 488.2, LeCroy and the Infiniium say "ready" only once.
func TestEveryFamilyMayBeReadyAtAnyPoll(t *testing.T) {
	for _, s := range scripts {
		for name, busyPolls := range map[string]int{"first": 0, "second": 1, "late": 12} {
			onFakeClock(t, s.script+"/"+name, func(t *testing.T) {
				family := s.family(t)
				query, _, _ := strings.Cut(family.Ready[0], " ")
				scope, c := s.lenient(t, nil)
				scripted := scope.replies[query]
				var before, after []string
				if slices.Contains([]string{"*ESR?", "INR?", ":ADER?"}, query) {
					scripted = slices.DeleteFunc(scripted, func(reply string) bool { return reply == "0\n" })
					before, scripted, after = scripted[:1], []string{"0\n", scripted[len(scripted)-1]}, []string{"0\n"}
				}
				if len(scripted) < 2 {
					t.Fatalf("the script has no busy reply to %s", query)
				}
				busy, ready := scripted[len(scripted)-2:][:1], scripted[len(scripted)-1:]
				scope.replies[query] = slices.Concat(before, slices.Repeat(busy, busyPolls), ready, after)
				c.Timeout = 2 * time.Second
				s.checkCodes(t, open(t, c, connect.Options{}))
			})
		}
	}
}

func TestStatusThatReadingErasesIsKept(t *testing.T) {
	for name, arm := range map[string][]string{"cleared": {"*ESR?", "ARM"}, "not cleared": {"ARM"}} {
		onFakeClock(t, name, func(t *testing.T) {
			scope, c := newAcme(t, map[string][]string{
				"*ESR?": {"1\n", "1\n", "0\n"}, "DONE?": {"NO\n", "YES\n"}, "DATA? 1": {block(first, 16)},
			})
			c.Family.Arm = arm
			c.Family.ArmTime = 200 * time.Millisecond
			c.Family.Ready = []string{"*ESR? & 1 = 1", "DONE? = YES"}
			c.Timeout = time.Second
			open(t, c, connect.Options{})
			if !strings.Contains(scope.history(), "*IDN? *ESR? ARM *ESR? DONE? DONE? MODE?") {
				t.Error(scope.history())
			}
		})
	}
}

func TestPointsLeavesAutomaticRecordLengthFirst(t *testing.T) {
	const tekManual = "HORIZONTAL:MODE MANUAL "
	for _, test := range []struct{ script, identity, want string }{
		{"rohde-schwarz-mxo", "", "ACQ:POIN:MODE MAN ACQ:POIN 10000"},
		{"rohde-schwarz-rto", "", "ACQ:POIN:AUTO RECL ACQ:POIN 10000"},
		{"rohde-schwarz-rtb", "", "ACQ:POIN:AUT OFF ACQ:POIN 10000"},
		{"siglent-hd", "", ":ACQ:MMAN FMD *IDN? :ACQ:MDEP 10K"},
		{"siglent-sds2000", "Siglent Technologies,SDS6204A,0,1", ":ACQ:MMAN FMD *IDN? :ACQ:MDEP 10K"},
		{"tektronix-mso", "", tekManual + "HORIZONTAL:RECORDLENGTH 10000"},
		{"tektronix-mso", "TEKTRONIX,MSO24,0,1", tekManual + "HORIZONTAL:RECORDLENGTH 10000"},
		{"tektronix-dpo-7000", "", tekManual + "HORIZONTAL:MODE:RECORDLENGTH 10000"},
		{"tektronix-dpo-7000", "TEKTRONIX,MSO5204B,0,1", " HORIZONTAL:MODE:RECORDLENGTH? "},
		{"lecroy", "", `Maximize = "SetMaximumMemory"' MSIZ 10000`},
		// These have no such mode.
		{"lecroy", "LECROY,WS3024,0,1", "SN,0 MSIZ 10000"},
		{"tektronix-dpo", "", "WIDTH 1 HORIZONTAL:RECORDLENGTH 10000"},
		{"tektronix-dpo", "TEKTRONIX,TDS7404,0,1", "BYT_NR 1 HORIZONTAL:RECORDLENGTH 10000"},
	} {
		onFakeClock(t, cmp.Or(test.identity, test.script), func(t *testing.T) {
			scope, c := script(test.script).lenient(t, nil)
			if test.identity != "" {
				scope.replies["*IDN?"] = []string{test.identity + "\n"}
			}
			c.Points = 10_000
			c.Timeout = time.Second
			_ = openWithin(t, time.Minute, c, connect.Options{}) // another model's script may not carry it to the end
			if !strings.Contains(scope.history(), test.want) {
				t.Errorf("%q is not in %s", test.want, scope.history())
			}
		})
	}
}

func TestRefusalOfInterpolationSaysSo(t *testing.T) {
	for _, test := range []struct {
		script, query, reply string
		interpolated         bool
	}{
		{"tektronix-mso", "HORIZONTAL:MAIN:INTERPRATIO?", "10", true},
		{"tektronix-tds", "WFMPRE:XINCR?", "2.0E-11", true},
		{"rohde-schwarz-rto", "ACQ:SRAT?", "2E+010", true},
		{"keysight-infiniium", ":WAV:TYPE?", "INT", true},
		{"lecroy", `C2:INSPECT? "PROCESSING_DONE"`, `"PROCESSING_DONE : interpolated "`, true},
		{"lecroy", `C2:INSPECT? "RECORD_TYPE"`, `"RECORD_TYPE : interleaved "`, false},
		{"tektronix-mso", "HORIZONTAL:MAIN:INTERPRATIO?", "NONE", false},
		{"tektronix-mso", "ACQUIRE:MODE?", "HIRES", false},
	} {
		onFakeClock(t, test.script+"/"+test.reply, func(t *testing.T) {
			_, c := script(test.script).lenient(t, map[string][]string{test.query: {test.reply + "\n"}})
			if !test.interpolated {
				refused(t, c, "the samples are not the ADC's own codes", "plain sampling")
				return
			}
			refused(t, c, "the samples are interpolated", test.query, "lower the scope's sample rate", "timebase")
			_, c = script(test.script).lenient(t, map[string][]string{test.query: {test.reply + "\n"}})
			c.Quantize = true
			notes := strings.Join(open(t, c, connect.Options{}).Info().Notes, "")
			if !strings.Contains(notes, "interpolated,") {
				t.Errorf("the notes are %q", notes)
			}
		})
	}
}

func TestQuantizeGivesNoMoreBitsThanTheADCHas(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for identity, want := range map[string]int{
			"LECROY,MCM-ZI-A": 8, "LECROY,LABMASTER10": 8, "LECROY,WAVERUNNER9404": 8, "LECROY,HDO9404": 10,
			"LECROY,HDO6104": 12, "LECROY,WAVERUNNER8208HD": 12, "LECROY,MDA810": 12, "LECROY,WR66ZI": 12,
			"Siglent Technologies,SDS6204 H10 Pro": 10, "Siglent Technologies,SDS6204 H12 Pro": 12,
		} {
			name := map[byte]string{'L': "lecroy", 'S': "siglent-hd"}[identity[0]]
			words := []string{block(noise(3, 10_000, 16, true), 1)}
			_, c := script(name).lenient(t, map[string][]string{
				"*IDN?": {identity + ",0,1\n"}, "C2:WF? DAT1": words, ":WAV:DATA?": words,
			})
			c.Quantize = true
			if bits := open(t, c, connect.Options{}).Info().ADCBits; bits != want {
				t.Errorf("%s is cut to %d bits, want %d", identity, bits, want)
			}
		}
	})
}
