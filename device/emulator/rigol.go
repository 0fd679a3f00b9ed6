package emulator

import (
	"context"
	"fmt"
	"strconv"
)

// Facts of the DS1000Z series.
const (
	rigolScreen    = 1200   // points on the screen
	rigolDivisions = 12     // across it
	rigolMaxBytes  = 250000 // in one reply
	rigolReference = 127    // the code of the middle of the screen
	rigolVoltsStep = 0.04   // per code, at 1 V a division
)

// The values of :WAVeform:MODE, in the order of the preamble's numbers.
const (
	rigolNormal = iota
	rigolMaximum
	rigolRaw
)

// rigol is a DS1054Z.
type rigol struct {
	*scope
	mode, format, sweep, acquisition int
	start, end                       int
}

func newRigol(c Config) *rigol {
	r := &rigol{scope: newScope(c, "RIGOL TECHNOLOGIES", "DS1054Z", "00.04.05.SP2"), start: 1, end: rigolScreen}
	const sweepSingle = 2
	setDepth := integer("", &r.depth, c.Points).set
	r.commands = append(r.commands,
		action("RUN", func() {
			r.run()
			if r.sweep == sweepSingle {
				r.arm()
			}
		}),
		r.errorQueue("SYSTem:ERRor", map[int]string{
			0:              `0,"No error"`,
			commandError:   `-113,"Undefined header"`,
			executionError: `-200,"Execution error"`,
			queryError:     `-410,"Query INTERRUPTED"`,
		}),
		action("STOP", r.stop),
		action("SINGle", func() {
			r.sweep = sweepSingle
			r.arm()
		}),
		action("TFORce", func() { r.waiting() }),
		command{header: "TRIGger:STATus", query: r.status},
		choice("TRIGger:SWEep", &r.sweep, shortForm, "AUTO", "NORMal", "SINGle"),
		fixed("TRIGger:EDGe:SOURce", "CHAN1"), fixed("TRIGger:EDGe:SLOPe", "POS"),
		fixed("TRIGger:EDGe:LEVel", "0.000000e+00"),

		choice("ACQuire:TYPE", &r.acquisition, shortForm, "NORMal", "AVERages", "PEAK", "HRESolution"),
		fixed("ACQuire:SRATe", fmt.Sprintf("%e", r.signal.rate())),
		command{
			header: "ACQuire:MDEPth",
			query:  func() string { return strconv.Itoa(r.depth) },
			set:    func(argument string) bool { return r.state == running && setDepth(argument) },
		},
		command{header: "TIMebase:SCALe", query: func() string {
			return fmt.Sprintf("%e", r.duration()/rigolDivisions)
		}},
		fixed("TIMebase:OFFSet", "0.000000e+00"),

		choice("WAVeform:SOURce", &r.source, shortForm, numbered("CHANnel%d")...),
		choice("WAVeform:MODE", &r.mode, shortForm, "NORMal", "MAXimum", "RAW"),
		choice("WAVeform:FORMat", &r.format, shortForm, "BYTE", "WORD"),
		integer("WAVeform:STARt", &r.start, max(c.Points, rigolScreen)),
		integer("WAVeform:STOP", &r.end, max(c.Points, rigolScreen)),
		command{header: "WAVeform:PREamble", query: r.preamble},
		command{header: "WAVeform:XINCrement", query: func() string { return fmt.Sprintf("%e", r.interval()) }},
		fixed("WAVeform:YINCrement", fmt.Sprintf("%e", rigolVoltsStep)),
		fixed("WAVeform:YORigin", "0"), fixed("WAVeform:YREFerence", strconv.Itoa(rigolReference)),
		command{header: "WAVeform:DATA", block: r.data},
	)
	for i, channel := range numbered("CHANnel%d:") {
		r.commands = append(r.commands, boolean(channel+"DISPlay", &r.shown[i]), fixed(channel+"COUPling", "DC"),
			fixed(channel+"PROBe", "1.000000e+00"), fixed(channel+"SCALe", "1.000000e+00"),
			fixed(channel+"OFFSet", "0.000000e+00"))
	}
	return r
}

func (r *rigol) status() string {
	switch {
	case r.state == running:
		return "TD"
	case r.waiting():
		return "WAIT"
	}
	return "STOP"
}

func (r *rigol) fromScreen() bool {
	return r.mode == rigolNormal || r.mode == rigolMaximum && r.state == running
}

func (r *rigol) points() int {
	if r.fromScreen() {
		return rigolScreen
	}
	return r.depth
}

func (r *rigol) duration() float64 { return float64(r.depth) / r.signal.rate() }
func (r *rigol) interval() float64 { return r.duration() / float64(r.points()) }

func (r *rigol) preamble() string {
	return fmt.Sprintf("%d,%d,%d,1,%e,%e,0,%e,0,%d",
		r.format, r.mode, r.points(), r.interval(), -r.duration()/2, rigolVoltsStep, rigolReference)
}

// data returns an empty block where the real scope does: for memory while it
// runs, for a channel that is off, and for a range that is too long.
func (r *rigol) data(ctx context.Context) ([]byte, error) {
	size := r.format + 1
	end := min(r.end, r.points())
	count := end - r.start + 1
	if r.mode == rigolRaw && r.state != stopped || !r.shown[r.source] || count < 1 || count*size > rigolMaxBytes {
		r.fail(executionError)
		return []byte("#9000000000"), nil
	}
	codes, err := r.memory(ctx)
	if err != nil {
		return nil, err
	}
	block := fmt.Appendf(nil, "#9%09d", count*size)
	for i, points := r.start-1, r.points(); i < end; i++ {
		block = append(block, codes[i*len(codes)/points])
		if size == 2 {
			block = append(block, 0)
		}
	}
	return block, nil
}
