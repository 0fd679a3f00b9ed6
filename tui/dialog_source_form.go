package tui

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"time"

	"rbglab/device/connect"
	"rbglab/device/file"
	"rbglab/internal/advice"
	"rbglab/internal/format/bitfile"
)

const addressHint = "A file, a serial port, /dev/usbtmcN, an IP address, tcp://host:port, a VISA resource or sim."

// sourceForm asks for an address and how to read it.
func (o *opener) sourceForm(config connect.Config, accept func(connect.Config)) *form {
	f := &form{shell: o.shell, title: "Open a source", verb: "connect", place: inSourceForm}
	f.rows = []*formRow{
		addressRow(addressHint, &config.Address),
		optionRow(advice.Driver, "auto asks a scope for its name; stream is for a digitizer that runs freely.",
			connect.Drivers(), &config.Driver),
		optionRow(advice.SampleFormat, "Of a stream, or of a file with no header.",
			append([]string{automatic}, file.Formats()...), &config.SampleFormat),
		numberRow(advice.Baud, "Of a serial port; 115200 if empty.", &config.Baud),
		numberRow(advice.ADCBits, "The converter's width, where the source does not tell it.", &config.ADCBits),
		numberRow(advice.Channel, "A scope's input or a column of text, from 1.", &config.Channel),
		numberRow(advice.Channels, "How many take turns in raw words; 1 if empty.", &config.Channels),
		numberRow(advice.RecordLength, "The samples in each acquisition of a raw file.", &config.RecordLength),
		typedRow(advice.SampleRate, "Samples a second, such as 40e9, where the source does not tell it.",
			&config.SampleRate, formatReal, parseReal),
		numberRow(advice.Points, "The samples in one record of a scope or of the simulator.", &config.Points),
		numberRow(advice.GPIB, "Of the instrument behind a Prologix adapter.", &config.GPIB),
		typedRow(advice.Timeout, "How long the device may stay silent; 5s if empty.",
			&config.Timeout, time.Duration.String, parseTime),
		switchRow(advice.FinishedBits, "The source sends random bits, not samples.", &config.FinishedBits),
		switchRow(advice.Quantize, "Accept values that are not true ADC codes, such as averages.", &config.Quantize),
		switchRow("simulated", "Mark a stream that cannot say so itself, such as the emulator's.", &config.Simulated),
		typedRow("seed", "Of the simulator; one is drawn if this is empty.", &config.Seed, formatSeed, parseSeed),
	}
	f.accept = func() error {
		if err := config.Validate(); err != nil {
			return err
		}
		accept(config)
		return nil
	}
	return f
}

// bitsForm asks for a file of bits and how to read it.
func (o *opener) bitsForm(path string, options bitfile.Options) *form {
	f := &form{shell: o.shell, title: "Open a file of bits", verb: "open", place: inBitsForm}
	f.rows = []*formRow{
		addressRow("A file of finished bits, in any form that `rbglab test` reads.", &path),
		optionRow(advice.BitFormat, "auto tells the form by the content. bytes is one bit to a byte.",
			bitfile.Formats(), &options.Format),
		numberRow(advice.SymbolBits, "Each byte or number holds only this many low bits.", &options.SymbolBits),
		numberRow(advice.Channel, "The column of a table that has the bits, from 1.", &options.Channel),
		switchRow(advice.LSBFirst, "The lowest bit of each byte comes first.", &options.LSBFirst),
	}
	f.rows[0].label = "File"
	f.accept = func() error {
		o.switchTo(path, func() error {
			o.bench.OpenBits(path, options)
			return nil
		})
		return nil
	}
	return f
}

// editSource opens the form of the present source, on the row that its error names.
func (o *opener) editSource() {
	source := o.state.Profile.Source
	source.Address = cmp.Or(source.Address, "sim")
	f := o.sourceForm(source, o.switchSource)
	if options := o.state.Signal.BitFile; options != nil {
		f = o.bitsForm(source.Address, *options)
	}
	f.problem = o.state.Signal.Err
	f.pointAt(f.problem)
	o.open(f)
}

func addressRow(hint string, address *string) *formRow {
	row := newRow("address", hint)
	row.field = newPathField(*address)
	row.field.suggested = false
	row.store = func(text string) error {
		*address = text
		if text == "" {
			return errors.New("the address is empty: name a file or a port")
		}
		return nil
	}
	return row
}

func parseTime(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a time: give it with its unit, such as 30s or 10m", text)
	}
	return d, nil
}

func formatSeed(seed *uint64) string { return strconv.FormatUint(*seed, 10) }

func parseSeed(text string) (*uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return nil, fmt.Errorf("%q is not a seed: type a whole number from 0", text)
	}
	return &seed, nil
}
