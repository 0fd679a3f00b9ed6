package tui

import (
	"fmt"

	"rbglab/extractor"
	"rbglab/internal/bench"
)

const (
	mapMargin, mapCell = 3, 3
	widestFlatnessMap  = 2 + mapMargin + mapCell*(extractor.MaxOrder+1)

	// The map has hundreds of cells, of which the usual 0.01 would keep some flickering.
	flatFrom = 1e-4
)

func flatnessStyle(p float64) style {
	if p >= flatFrom {
		return good
	}
	return bad
}

// flatnessMap shows the settings around the present one, with orders across and LSBs upwards.
func flatnessMap(s bench.Signal, width, height int) []string {
	columns := min((width-2-mapMargin)/mapCell, extractor.MaxOrder+1)
	rows := height - 3
	most := extractor.MaxLSBs(s.Origin.Device.ADCBits, extractor.MaxOrder)
	firstOrder := scrollStart(s.Settings.Order, extractor.MaxOrder+1, columns)
	fewest := 1 + clamp(s.Settings.LSBs+1-rows, 0, most-rows)

	var lines []string
	for lsbs := fewest + rows - 1; lsbs >= fewest; lsbs-- {
		var line styledLine
		line.add(faint, fmt.Sprintf("%2d ", lsbs))
		for order := firstOrder; order < firstOrder+columns; order++ {
			look, glyph := mapGlyph(s, order, lsbs)
			if s.Settings == (extractor.Settings{Order: order, LSBs: lsbs}) {
				line.add(strong, "[")
				line.add(look, glyph)
				line.add(strong, "]")
			} else {
				line.add(look, " "+glyph+" ")
			}
		}
		lines = append(lines, line.String())
	}
	axis := repeat(" ", mapMargin)
	for order := firstOrder; order < firstOrder+columns; order++ {
		axis += fmt.Sprintf("%2d ", order)
	}
	flaw, _ := s.Flatness.Flaw(s.Settings.Order, s.Settings.LSBs)
	legend := good.render("■") + " ok  " + blue.render("□") + " past entropy  " + bad.render("×") + " " + flawWords[flaw]
	return box("Settings: LSBs ↑ by order →", legend, append(lines, faint.render(axis)), width, height)
}

// flawWords explain the cross: by the present setting's flaw, if it has one.
var flawWords = map[extractor.Flaw]string{
	extractor.NoFlaw: "flawed", extractor.NotFlat: "not flat", extractor.Correlated: "correlated",
	extractor.WillFail: "will fail",
}

func mapGlyph(s bench.Signal, order, lsbs int) (style, string) {
	switch flaw, known := s.Flatness.Flaw(order, lsbs); {
	case !known:
		return faint, " "
	case flaw != extractor.NoFlaw:
		return bad, "×"
	case float64(lsbs) > s.EntropyPerSample():
		return blue, "□"
	}
	return good, "■"
}
