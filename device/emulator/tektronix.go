package emulator

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// The values of DATa:ENCdg: signed or positive, and each with its bytes swapped.
const (
	tekRI = iota
	_
	tekSRI
	tekSRP
)

// tektronix is a DPO4104.
type tektronix struct {
	*scope
	encoding, width, stopAfter, acquisition int
	start, end                              int
}

func newTektronix(c Config) *tektronix {
	t := &tektronix{scope: newScope(c, "TEKTRONIX", "DPO4104", "CF:91.1CT FV:v2.68"), width: 1, start: 1, end: 10000}
	t.headers = true // as from the factory
	t.commands = append(t.commands,
		boolean("HEADer", &t.headers),
		t.errorQueue("ALLEv", map[int]string{
			0:              `0,"No events to report - queue empty"`,
			commandError:   `113,"Undefined header"`,
			executionError: `200,"Execution error"`,
			queryError:     `410,"Query INTERRUPTED"`,
		}),
		fixed("ACQuire:FASTAcq:STATE", "0"),
		fixed("HORizontal:SAMPLERate", fmt.Sprintf("%.4E", t.signal.rate())),
		command{header: "ACQuire:STATE", query: t.acquiring, set: t.setState},
		choice("ACQuire:STOPAfter", &t.stopAfter, strings.ToUpper, "RUNSTop", "SEQuence"),
		choice("ACQuire:MODe", &t.acquisition, strings.ToUpper, "SAMple", "PEAKdetect", "HIRes", "AVErage", "ENVelope"),
		command{header: "TRIGger", set: func(argument string) bool {
			t.waiting()
			return spells(argument, "FORCe")
		}},
		integer("HORizontal:RECOrdlength", &t.depth, c.Points),

		choice("DATa:SOUrce", &t.source, strings.ToUpper, numbered("CH%d")...),
		choice("DATa:ENCdg", &t.encoding, strings.ToUpper, "RIBinary", "RPBinary", "SRIbinary", "SRPbinary"),
		integer("DATa:WIDth", &t.width, 2),
		integer("DATa:STARt", &t.start, math.MaxInt32), integer("DATa:STOP", &t.end, math.MaxInt32),
		command{header: "CURVe", block: t.curve},
	)
	for _, preamble := range []string{"WFMOutpre:", "WFMPre:"} {
		t.commands = append(t.commands,
			fixed(preamble+"XINcr", fmt.Sprintf("%.4E", 1/t.signal.rate())), fixed(preamble+"YZEro", "0.0E+0"),
			command{header: preamble + "YMUlt", query: func() string {
				return fmt.Sprintf("%.6E", 0.04/float64(t.step()))
			}},
			command{header: preamble + "YOFf", query: func() string { return strconv.Itoa((128 - t.zero()) * t.step()) }},
			command{header: preamble + "NR_Pt", query: func() string {
				from, to := t.span()
				return strconv.Itoa(to - from)
			}})
	}
	for i, header := range numbered("SELect:CH%d") {
		t.commands = append(t.commands, boolean(header, &t.shown[i]))
	}
	return t
}

func (t *tektronix) acquiring() string { return bit(t.state == running || t.waiting()) }

func (t *tektronix) setState(argument string) bool {
	on := spells(argument, "RUN")
	switch {
	case !on && !spells(argument, "STOP") && !boolean("", &on).set(argument):
		return false
	case !on:
		t.stop()
	case t.stopAfter == 1:
		t.arm()
	default:
		t.run()
	}
	return true
}

// step is the value of one code: a wide sample has it in its high byte.
func (t *tektronix) step() int { return 1 << (8 * (t.width - 1)) }

// zero is the code that is sent as 0.
func (t *tektronix) zero() int {
	if t.encoding == tekRI || t.encoding == tekSRI {
		return 128
	}
	return 0
}

// span returns the part of the record to send. Its ends may be given in either order.
func (t *tektronix) span() (from, to int) {
	return min(t.start, t.end, t.depth) - 1, min(max(t.start, t.end), t.depth)
}

func (t *tektronix) curve(ctx context.Context) ([]byte, error) {
	codes, err := t.memory(ctx)
	if err != nil {
		return nil, err
	}
	from, to := t.span()
	length := strconv.Itoa((to - from) * t.width)
	header := fmt.Sprintf("#%d%s", len(length), length)
	block := make([]byte, len(header)+(to-from)*t.width)
	copy(block, header)
	highBytes := block[len(header):]
	if t.encoding == tekSRI || t.encoding == tekSRP {
		highBytes = highBytes[t.width-1:]
	}
	zero := byte(t.zero())
	width := t.width
	for i, code := range codes[from:to] {
		highBytes[i*width] = code - zero
	}
	return block, nil
}
