package file

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// rsHeader describes 600 samples between 7 and 3 that are none. The settings, in pairs, overrule that.
func rsHeader(format string, settings ...string) []byte {
	out := []byte(`<?xml version="1.0" standalone="no"?>` + "\n" + `<Database FWVersion="" SaveItemType="Data">`)
	settings = append(settings, "SignalFormat", "eRS_SIGNAL_FORMAT_"+format, "Resolution", "1e-10",
		"RecordLength", "600", "SignalHardwareRecordLength", "610", "LeadingSettlingSamples", "7",
		"Source", "eRS_SIGNAL_SOURCE_CH1_TR1", "EnhancementMode", "eRS_ENHANCEMENT_MODE_INTERPOLATED_TIME")
	for pair := range slices.Chunk(settings, 2) {
		out = fmt.Appendf(out, "<Prop Name=%q Value=%q/>\n", pair[0], pair[1])
	}
	return append(out, `<Prop Name="MultiChannelExportState" I_0="eRS_ONOFF_ON" I_1="eRS_ONOFF_OFF" I_2="eRS_ONOFF_ON"/>
<Prop Name="MultiChannelSource" I_0="eRS_SIGNAL_SOURCE_CH1_TR1" I_2="eRS_SIGNAL_SOURCE_CH3_TR1"/></Database>`...)
}

// savePair returns the path of the header.
func savePair(t testing.TB, dir string, header, data []byte) string {
	path := filepath.Join(dir, "a.bin")
	err := errors.Join(os.WriteFile(path, header, 0o600), os.WriteFile(filepath.Join(dir, "a.Wfm.bin"), data, 0o600))
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRohdeSchwarz(t *testing.T) {
	codes := signal(600)
	signed := shifted(codes, -128)
	settled := func(codes []int32) []int32 { return slices.Concat(make([]int32, 7), codes, make([]int32, 3)) }
	data := func(code uint32, rows any) []byte { return pack(le, code, uint32(610), rows) }
	volts := data(4, voltsOf(settled(codes)))
	type timed struct {
		Time  float64
		Volts [2]float32
	}
	for _, c := range []struct {
		header []byte
		example
	}{
		{rsHeader("FLOAT"), example{name: "volts", data: volts, want: one(codes)}},
		{rsHeader("INT8BIT"), example{name: "int8", data: data(0, bytesOf(settled(signed))), want: one(signed),
			signed: true}},
		{rsHeader("INT16BIT", "MultiChannelExport", "eRS_ONOFF_ON"),
			example{name: "channel 3", options: Options{Channel: 3},
				data: data(1, interleaved(make([]uint16, 610),
					words(settled(signed), 256, 0))), want: one(signed), signed: true}},
		{rsHeader("XYDOUBLEFLOAT", "MultiChannelExport", "eRS_ONOFF_ON"), example{name: "with times", want: one(codes),
			data: data(6, mapped(settled(codes),
				func(c int32) timed { return timed{1, [2]float32{0.02 * float32(c), 9}} }))}},
		{rsHeader("FLOAT", "NumberOfAcquisitions", "2"), example{name: "history",
			data: append(slices.Clip(volts), volts[8:]...), want: [][]int32{codes, codes}}},
		{rsHeader("FLOAT", "DecimationMode", "eRS_DECIMATION_MODE_HIGH_RES"),
			example{data: volts, refusal: "high-resolution"}},
		{rsHeader("FLOAT", "TraceArithmetics", "eRS_TRACE_ARITHMETICS_AVERAGE"),
			example{data: volts, refusal: "averaged"}},
		{rsHeader("FLOAT", "Source", "eRS_SIGNAL_SOURCE_MATH1"), example{data: volts, refusal: "math"}},
		{rsHeader("FLOAT", "HWRecordLength", "150"), example{data: volts, refusal: "interpolated"}},
		{rsHeader("INT8BIT"), example{name: "another's header", data: volts, refusal: "does not match"}},
		{rsHeader("FLOAT"), example{name: "cut data", data: volts[:2000], refusal: "ends before"}},
		{rsHeader("FLOAT")[:300], example{name: "cut header", data: volts, refusal: "damaged"}},
	} {
		c.rate = 1e10
		path := savePair(t, t.TempDir(), c.header, c.data)
		c.compare(t, c.name+", by its header", drain(Open(path, c.options)))
		c.compare(t, c.name+", by its data", drain(Open(strings.TrimSuffix(path, "bin")+"Wfm.bin", c.options)))
	}
	example{refusal: "b.bin is missing"}.compare(t, "alone", drain(Open(saved(t, "b.Wfm.bin", volts), Options{})))
	example{refusal: "one of two files"}.compare(t, "piped", fromPipe(volts, Options{Format: "f32le"}))
}
