package tui

import (
	"errors"
	"reflect"

	"rbglab/device/connect"
	"rbglab/internal/format/bitfile"
	"rbglab/profiles"
)

// opener changes the source.
type opener struct {
	*panel
	askedAboutFile bool
}

const standardInput = "-"

var errStandardInput = errors.New("standard input can be opened only at the start: name a file or a port")

// switchTo applies a change of source, which ends a running job, and shows the new signal.
func (o *opener) switchTo(address string, apply func() error) {
	if address == standardInput {
		o.showError(errStandardInput)
		return
	}
	o.close()
	o.confirmStop("change the source", func() {
		o.tab = signalTab
		o.showError(apply())
	})
}

func (o *opener) switchSource(config connect.Config) {
	o.switchTo(config.Address, func() error {
		if reflect.DeepEqual(config, o.state.Profile.Source) {
			o.bench.Reconnect()
		}
		return o.change(func(p *profiles.Profile) { p.Source = config })
	})
}

// askBitsOrSamples asks, once, about a file that could hold either.
func (o *opener) askBitsOrSamples() {
	signal := o.state.Signal
	if !signal.Unmarked {
		o.askedAboutFile = false
		return
	}
	if o.askedAboutFile || o.dialog != nil {
		return
	}
	o.askedAboutFile = true
	path := o.state.Profile.Source.Address
	o.open(&question{o.shell, "Nothing in " + signal.Origin.Name + " says what it holds. Is it bits or samples?", []binding{
		onKey("b", "bits, packed", "", func() { o.bench.OpenBits(path, bitfile.Options{}) }),
		onKey("s", "samples: choose their format", "", o.editSource),
	}})
}

// openProfile keeps the source if the profile has none, and asks for the address if only that is missing.
func (o *opener) openProfile(name string) error {
	profile, err := profiles.Load(name)
	if err != nil {
		return err
	}
	finish := func(config connect.Config) {
		profile.Source = config
		o.switchTo(config.Address, func() error { return o.applyProfile(profile) })
	}
	switch {
	case reflect.DeepEqual(profile.Source, connect.Config{}):
		o.close()
		o.notify(good, "Took the settings of "+name+"; the source stays.")
		profile.Source = o.state.Profile.Source
		return o.applyProfile(profile)
	case profile.Source.Address == "":
		o.open(o.sourceForm(profile.Source, finish))
	default:
		finish(profile.Source)
	}
	return nil
}
