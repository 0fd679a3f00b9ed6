package report

import (
	"errors"
	"fmt"
	"strings"

	"rbglab/device/connect"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
)

// Contact is a first contact with a scope that failed, as `check` reports it.
type Contact struct {
	OK      bool           `json:"ok"` // always false; a checkup has the same field
	Failure contactFailure `json:"contact"`
}

type contactFailure struct {
	Address      string   `json:"address"`
	Step         string   `json:"step"`
	Link         string   `json:"link"`
	Identity     string   `json:"identity,omitempty"`
	Family       string   `json:"family,omitempty"`
	Nearest      string   `json:"nearest,omitempty"`
	LastExchange string   `json:"last_exchange,omitempty"`
	ErrorQueue   []string `json:"error_queue,omitempty"`
	Problem      string   `json:"problem"`
	Try          string   `json:"try,omitempty"`
	Profile      string   `json:"profile,omitempty"`
}

// stepGoals say what each step of a first contact is for.
var stepGoals = map[connect.Step]string{
	connect.StepLink:     "opening the port or the connection",
	connect.StepIdentity: "learning which scope it is",
	connect.StepSetup:    "choosing the channel and the format",
	connect.StepArming:   "taking one acquisition",
	connect.StepTransfer: "reading its samples",
	connect.StepCodes:    "making sure that the samples are the ADC's own codes",
}

// OfContact words a failed first contact with flags.
func OfContact(e *connect.ContactError) Contact {
	problem := Flags.Explain(e.Err)
	var remedy string
	if advised, ok := errors.AsType[*advice.Error](e.Err); ok {
		remedy = advised.Remedy.In(Flags)
		problem = strings.TrimSuffix(problem, ": "+remedy)
	}
	return Contact{Failure: contactFailure{
		Address:      e.Address,
		Step:         string(e.Step),
		Link:         e.Link,
		Identity:     e.Identity,
		Family:       e.Family,
		Nearest:      e.Nearest,
		LastExchange: e.LastExchange,
		ErrorQueue:   e.ErrorQueue,
		Problem:      textio.Printable(problem),
		Try:          textio.Printable(remedy),
		Profile:      e.Profile,
	}}
}

// Text lays the failure out for a terminal.
func (c Contact) Text() string {
	f := c.Failure
	var out strings.Builder
	row := func(name string, lines ...string) {
		for _, line := range lines {
			if line != "" {
				fmt.Fprintf(&out, "%-14s %s\n", name, line)
				name = ""
			}
		}
	}
	fmt.Fprintf(&out, "%s (%s)\n\n", f.Address, f.Link)
	row("failed step", f.Step+": "+stepGoals[connect.Step(f.Step)])
	row("identity", f.Identity)
	row("family", f.Family)
	row("last exchange", f.LastExchange)
	switch {
	case len(f.ErrorQueue) > 0:
		row("error queue", f.ErrorQueue...)
	case f.Nearest != "":
		row("error queue", "not read: an unknown instrument is only asked what it is")
	case f.Identity != "":
		row("error queue", "could not be read")
	}
	row("problem", f.Problem)
	row("try", f.Try)
	if f.Profile != "" {
		row("profile", fmt.Sprintf("add --print-profile for one to start from, with the commands of %s", f.Nearest))
	}
	return out.String() + "\nFAILED: " + f.Step
}
