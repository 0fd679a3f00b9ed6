package tui

import (
	"math"
	"strings"

	"rbglab/device/connect"
	"rbglab/device/laser"
	"rbglab/internal/advice"
	"rbglab/profiles"
)

// A knob is one of the simulated laser's.
type knob struct {
	setting    advice.Setting
	unit, hint string
	step       float64
	of         func(*laser.Knobs) *float64
}

var knobs = []knob{
	{"feedback", "/ns", "The light that returns to the laser, per nanosecond. Below about 3 there is no chaos.", 2,
		func(k *laser.Knobs) *float64 { return &k.Feedback }},
	{"delay_ns", "ns", "The round trip to the mirror, in nanoseconds.", 0.5,
		func(k *laser.Knobs) *float64 { return &k.DelayNS }},
	{"noise", "codes", "The σ of the detector's noise, in ADC codes.", 0.5,
		func(k *laser.Knobs) *float64 { return &k.Noise }},
	{"uneven", "", "The part of a step by which the ADC's even codes are too wide.", 0.05,
		func(k *laser.Knobs) *float64 { return &k.Uneven }},
	{"mismatch", "", "The σ, in steps, by which the code widths of the ADC's cores differ.", 0.05,
		func(k *laser.Knobs) *float64 { return &k.Mismatch }},
}

// knobKeys stay in the list of actions on any source, but in the footer only on the simulator.
func (e *entropyScreen) knobKeys() []binding {
	keys := []binding{
		scrollKeys(&e.knob, len(knobs), "knob", "choose a knob of the simulator: of its laser, its detector or its ADC"),
		{"left right shift+left shift+right", "←→", "turn", "turn the knob; with shift, five times as far", e.turnKnob},
		onKey("enter", "type", "type the knob's value", e.askForKnob),
	}
	if e.state.Signal.Origin.Kind == connect.Simulator {
		return keys
	}
	for i := range keys {
		keys[i].brief = ""
		keys[i].do = func(string) { e.notify(warn, "only the simulator has knobs: o opens it") }
	}
	return keys
}

func (e *entropyScreen) turnKnob(key string) {
	chosen := knobs[e.knob]
	steps := float64(direction(key))
	if strings.HasPrefix(key, "shift") {
		steps *= 5
	}
	settings := e.state.Profile.Source.Knobs()
	value := chosen.of(&settings)
	*value = (math.Round(*value/chosen.step) + steps) / (1 / chosen.step) // 3 × 0.05 is not 0.15, but 3 / 20 is
	e.setKnobs(settings.Clamp())
}

func (e *entropyScreen) askForKnob() {
	chosen := knobs[e.knob]
	settings := e.state.Profile.Source.Knobs()
	value := chosen.of(&settings)
	e.ask(controls[chosen.setting].label, chosen.hint, newField(formatReal(*value)), func(text string) (err error) {
		if *value, err = parseReal(text); err != nil {
			return err
		}
		if err := settings.Validate(); err != nil {
			return err
		}
		e.setKnobs(settings)
		return nil
	}).place = onEntropy
}

// setKnobs starts the simulator anew.
func (e *entropyScreen) setKnobs(settings laser.Knobs) {
	if settings == e.state.Profile.Source.Knobs() {
		return
	}
	e.confirmStop("turn the knob", func() {
		e.showError(e.change(func(p *profiles.Profile) { p.Source = withKnobs(p.Source, settings) }))
	})
}

func withKnobs(source connect.Config, k laser.Knobs) connect.Config {
	source.Feedback = &k.Feedback
	source.DelayNS = &k.DelayNS
	source.Noise = &k.Noise
	source.Uneven = k.Uneven
	source.Mismatch = k.Mismatch
	return source
}

func (e *entropyScreen) knobLine(width int) []string {
	if e.state.Signal.Origin.Kind != connect.Simulator {
		return nil
	}
	settings := e.state.Profile.Source.Knobs()
	var parts []string
	for i, k := range knobs {
		value := formatReal(*k.of(&settings))
		if i == e.knob {
			value = withArrows(value)
		}
		if k.unit != "" {
			value += " " + faint.render(k.unit)
		}
		parts = append(parts, cursorMark(i == e.knob)+controls[k.setting].label+" "+value)
	}
	// Those farthest from the chosen knob give way.
	from, to := 0, len(parts)
	for to-from > 1 && cells(strings.Join(parts[from:to], " ")) > width {
		if e.knob-from > to-1-e.knob {
			from++
		} else {
			to--
		}
	}
	return []string{strings.Join(parts[from:to], " ")}
}
