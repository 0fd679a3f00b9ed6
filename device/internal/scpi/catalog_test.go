package scpi

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestBuiltInFamiliesAreValidAndHarmless(t *testing.T) {
	harmful := regexp.MustCompile(
		`(?i)RST|FACT|AUTOSET|AUTOSC|VDIV|OFST|(CH|CHAN|C)\{channel\}:(SCAL|OFFS|POS|COUP|PROB|RANG|BW)`)
	for _, d := range builtIn() {
		own := d.resolve("")
		if own.Match == "" || d.Like == "" || own.Vendor == "" || len(own.Resume) == 0 || len(own.Errors) == 0 {
			t.Errorf("%s lacks a key that every built-in family has", d.Name)
		}
		for _, variant := range append([]definition{own}, d.Models...) {
			variant.fillFrom(own)
			if err := variant.Validate(); err != nil {
				t.Errorf("%s: %v", d.Name, err)
			}
			if command := harmful.FindString(strings.ReplaceAll(fmt.Sprint(variant.Family), "{first}", "")); command != "" {
				t.Errorf("%s sends %s", d.Name, command)
			}
		}
	}
}

// TestEachModelHasOneFamily reads replies to *IDN? with their serial numbers
// zeroed. Their kind is "device" for a real one's, "example" for one from a
// document, and "prefix" or "model" where only the beginning is known.
func TestEachModelHasOneFamily(t *testing.T) {
	table, err := os.ReadFile("testdata/identities.tsv")
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		fields := strings.Split(strings.TrimRight(line, "\r"), "\t")
		identity := strings.TrimPrefix(fields[0], "*IDN ")
		for _, reply := range []string{identity, identity + ",0,1.0"} {
			var names []string
			for _, d := range builtIn() {
				if d.matches(reply) {
					names = append(names, d.Name)
				}
			}
			if got, want := strings.Join(names, " "), strings.TrimPrefix(fields[2], "none"); got != want {
				t.Errorf("%s is %q, want %q", reply, got, want)
			}
		}
	}
}

func TestUnknownModelsStartFromTheNearestFamily(t *testing.T) {
	for identity, want := range map[string]string{
		"RIGOL TECHNOLOGIES,DS1102E,0,1":    "rigol-ds1000z",
		"RIGOL TECHNOLOGIES,DS7054,0,1":     "rigol-mso5000",
		"RIGOL TECHNOLOGIES,DS6104,0,1":     "rigol-ds2000",
		"Agilent Technologies,DSO1012A,0,1": "keysight-infiniivision",
		"Agilent Technologies,54855A,0,1":   "keysight-infiniium",
		"TEKTRONIX,THS3024,0,1":             "tektronix-tds",
		"Rohde&Schwarz,RTC1002,0,1":         "rohde-schwarz-rtb",
		"Siglent Technologies,SDS1102CML,0": "siglent-sds1000",
		"ZENITH (UK),Z1+,0,0":               fallbackFamily,
	} {
		family, from := Starter(identity)
		if err := family.Validate(); err != nil || from != want || !family.matches(identity) || family.matches("X,Y") {
			t.Errorf("%s starts from %s, matching %s (%v), want %s", identity, from, family.Match, err, want)
		}
	}
}

func TestOwnKeysOutrankThoseOfTheModel(t *testing.T) {
	own := definition{Family: Family{Base: "siglent-hd", Plain: []string{"M? = 1"}}}
	got := own.resolve("Siglent Technologies,SDS2104X Plus,0,1")
	if len(got.Plain) != 1 || got.Pace.Milliseconds() != 50 || got.ADCBits != 12 || got.Match != "" {
		t.Errorf("the family is %+v", got)
	}
}

func TestWithoutOverridesABaseWithZero(t *testing.T) {
	own := Family{Base: "siglent-hd", Without: []string{"pace", "arm_time", "force", "page"}}
	got := definition{Family: own}.resolve("Siglent Technologies,SDS2104X Plus,0,1")
	if own.Validate() != nil || got.Pace != 0 || got.ArmTime != 0 || got.Force != nil || got.Page != 0 || got.Arm == nil {
		t.Errorf("the family is %+v (%v)", got, own.Validate())
	}
	if mxo, _ := Starter("Rohde&Schwarz,MXO4,0,1"); mxo.ArmTime != 0 || mxo.Without != nil {
		t.Errorf("the MXO is %+v", mxo)
	}
}
