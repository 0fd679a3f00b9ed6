package tui

import (
	"errors"
	"reflect"

	"rbglab/device/connect"
	"rbglab/internal/format/bitfile"
	"rbglab/profiles"
)

// Changing the source.

const standardInput = "-"

var errStandardInput = errors.New("standard input can be opened only at the start: name a file or a port")

// switchTo applies a change of source, which ends a running job, and shows the new signal.
func (a *app) switchTo(address string, apply func() error) {
	if address == standardInput {
		a.showError(errStandardInput)
		return
	}
	a.close()
	a.confirmStop("change the source", func() {
		a.tab = signalTab
		a.showError(apply())
	})
}

func (a *app) switchSource(config connect.Config) {
	a.switchTo(config.Address, func() error {
		if reflect.DeepEqual(config, a.state.Profile.Source) {
			a.bench.Reconnect()
		}
		return a.change(func(p *profiles.Profile) { p.Source = config })
	})
}

// askBitsOrSamples asks, once, about a file that could hold either.
func (a *app) askBitsOrSamples() {
	signal := a.state.Signal
	if !signal.Unmarked {
		a.askedAboutFile = false
		return
	}
	if a.askedAboutFile || a.dialog != nil {
		return
	}
	a.askedAboutFile = true
	path := a.state.Profile.Source.Address
	a.open(&question{a, "Nothing in " + signal.Origin.Name + " says what it holds. Is it bits or samples?", []binding{
		onKey("b", "bits, packed", "", func() { a.bench.OpenBits(path, bitfile.Options{}) }),
		onKey("s", "samples: choose their format", "", a.editSource),
	}})
}

// openProfile keeps the source if the profile has none, and asks for the address if only that is missing.
func (a *app) openProfile(name string) error {
	profile, err := profiles.Load(name)
	if err != nil {
		return err
	}
	finish := func(config connect.Config) {
		profile.Source = config
		a.switchTo(config.Address, func() error { return a.applyProfile(profile) })
	}
	switch {
	case reflect.DeepEqual(profile.Source, connect.Config{}):
		a.close()
		a.notify(good, "Took the settings of "+name+"; the source stays.")
		profile.Source = a.state.Profile.Source
		return a.applyProfile(profile)
	case profile.Source.Address == "":
		a.open(a.sourceForm(profile.Source, finish))
	default:
		finish(profile.Source)
	}
	return nil
}
