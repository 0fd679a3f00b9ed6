package tui

import (
	"io"
	"net"
	"testing"

	"rbglab/device/connect"
	"rbglab/extractor"
	"rbglab/internal/base/testbits"
	"rbglab/internal/bench"
)

func TestSlowTuningOnTheScreen(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	r := newTestApp(t, quickProfile())
	r.shows("ADC codes")
	r.pressKeys("s")
	r.shows("Tuning: LSBs", "The tuning")
	r.finish()
	r.shows("[ok]", "FAULT", "Recommended: order 3 with 4 LSBs", "runs of about 2,000,000 bits")
	r.checkSizes("the tuning")
	r.pressKeys("enter")
	if got := r.state.Profile.Extractor; got != (extractor.Settings{Order: 3, LSBs: 4}) || r.dialog != nil {
		t.Errorf("Enter left the settings %+v", got)
	}
	r.pressKeys("c")
	if r.state.Tuning != nil {
		t.Error("the map outlived its source")
	}
}

func TestTuningStopsAtOnce(t *testing.T) {
	// The source falls silent long before a tuning has its samples.
	listener := testbits.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	go func() {
		if conn, err := listener.Accept(); err == nil {
			defer conn.Close()
			_, _ = conn.Write(testbits.Bytes("codes", 1<<18))
			_, _ = io.Copy(io.Discard, conn)
		}
	}()
	p := quickProfile()
	p.Source = connect.Config{
		Address: "tcp://" + listener.Addr().String(), Driver: "stream", SampleFormat: "u8", Timeout: waitLimit,
	}
	r := newTestApp(t, p)
	r.shows("ADC codes")
	r.pressKeys("s")
	r.shows("Taking the samples")
	r.pressKeys("x")
	r.finish()
	r.shows("No setting has been tested")
	if job := r.state.Job; job.Kind != bench.TuneJob || job.Err != nil {
		t.Errorf("the job ended as %+v", job)
	}
}
