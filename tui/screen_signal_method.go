package tui

import (
	"fmt"
	"slices"

	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/internal/base/textio"
	"rbglab/internal/bench"
	"rbglab/internal/report"
	"rbglab/profiles"
)

// hasExtractor says why not, where that is not plain to see.
func (s *signalScreen) hasExtractor() bool {
	device := s.state.Signal.Origin.Device
	if device != nil && device.FinishedBits {
		s.notify(warn, "this source gives finished bits, which bypass the extractor")
	}
	return device != nil && !device.FinishedBits
}

// adjustExtractor moves the order or the delay, and the LSBs. The settings of the other methods stay.
func (s *signalScreen) adjustExtractor(across, lsbs int) {
	if !s.hasExtractor() {
		return
	}
	adcBits := s.state.Signal.Origin.Device.ADCBits
	shown, next := s.state.Signal.Settings, s.state.Profile.Extractor
	switch next.Method {
	case extractor.Derivative:
		next.Order = clamp(shown.Order+across, 0, extractor.MaxOrder)
		next.LSBs = clamp(shown.LSBs+lsbs, 1, extractor.MaxLSBs(adcBits, next.Order))
	case extractor.XOR:
		next.XORDelay = max(shown.XORDelay+across, 1)
		next.LSBs = clamp(shown.LSBs+lsbs, 1, adcBits)
	case extractor.Toeplitz:
		s.notify(warn, "a hash has no order and no LSBs: m changes its sizes, or the method")
		return
	}
	s.showError(s.change(func(p *profiles.Profile) { p.Extractor = next }))
}

// chooseMethod opens the form of the methods and their settings.
func (s *signalScreen) chooseMethod() {
	if !s.hasExtractor() {
		return
	}
	adcBits := s.state.Signal.Origin.Device.ADCBits
	e := s.state.Profile.Extractor
	method := e.Method.String()
	matrix := newRow(advice.Matrix, "For toeplitz: a file of packed bits. Without one, each run draws its own.")
	matrix.field = newPathField(e.MatrixFile)
	matrix.store = func(path string) (err error) {
		e.MatrixFile, e.Matrix = path, ""
		if path != "" {
			e.Matrix, err = profiles.ReadMatrix(path)
		}
		return err
	}
	f := &form{shell: s.shell, title: "From codes to bits", verb: "apply", place: inMethodForm}
	f.rows = []*formRow{
		optionRow(advice.Method, "The low bits of a derivative, those of a delayed XOR, or a hash of whole codes.",
			[]string{"derivative", "xor", "toeplitz"}, &method),
		numberRow(advice.XORDelay, "For xor: the samples between the two codes; 37 if empty.", &e.XORDelay),
		switchRow(advice.Reverse, "For xor: put the bits of the earlier code in the opposite order.", &e.Reverse),
		typedRow(advice.MinEntropy, "For toeplitz: the bits a sample to size the hash for; as assessed if empty.",
			&e.MinEntropy, formatReal, parseReal),
		numberRow(advice.HashIn, "For toeplitz: the bits in each input; about 8192 if empty.", &e.HashIn),
		numberRow(advice.HashOut, "For toeplitz: the bits in each output; what the entropy allows if empty.",
			&e.HashOut),
		matrix,
	}
	f.accept = func() error {
		if err := e.Method.UnmarshalText([]byte(method)); err != nil {
			return err
		}
		next := e
		if next.Method == extractor.XOR {
			next.LSBs = min(next.LSBs, adcBits)
		}
		if err := next.Validate(adcBits); err != nil {
			return err
		}
		return s.change(func(p *profiles.Profile) { p.Extractor = next })
	}
	s.open(f)
}

// methodControls shows the settings in force, with the arrows that change them.
func methodControls(s extractor.Settings) string {
	lsbs := "  LSBs " + blue.render("▾ ") + strong.render(fmt.Sprint(s.LSBs)) + blue.render(" ▴")
	switch {
	case s.Method == extractor.Toeplitz:
		return " " + strong.render("Toeplitz hash")
	case s.Method == extractor.XOR && s.Reverse:
		return " reversed XOR, delay " + withArrows(fmt.Sprint(s.XORDelay)) + lsbs
	case s.Method == extractor.XOR:
		return " XOR, delay " + withArrows(fmt.Sprint(s.XORDelay)) + lsbs
	}
	return " order " + withArrows(fmt.Sprint(s.Order)) + lsbs
}

// hashPane stands where the derivative has its map.
func hashPane(signal bench.Signal, width, height int) []string {
	inner := width - 2
	say := func(look style, text string) []string { return paragraph(look, text, inner, height) }
	var lines []string
	switch plan := signal.Hash; {
	case signal.HashErr != nil:
		lines = say(bad, screenWords.Explain(signal.HashErr))
	case !signal.Health.OK():
		lines = say(bad, "Nothing is hashed while a health check fails.")
	case plan == nil:
		lines = say(plain, "The sizes wait for the entropy to be assessed…")
	default:
		lines = slices.Concat(
			say(strong, fmt.Sprintf("%s in, %d out", textio.Count(plan.Settings.HashIn, "bit"), plan.Settings.HashOut)),
			say(plain, fmt.Sprintf("δ = 2^%d needs %.2f bit/sample", plan.Log2Delta, plan.Assumed)),
			[]string{""}, say(faint, report.HashCaveat))
	}
	return box("Hash", "a run assesses its own samples", lines, width, height)
}
