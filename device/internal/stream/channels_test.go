package stream

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rbglab/device/internal/loss"
	"rbglab/internal/base/testbits"
)

func takingTurns(channels [][]int32) (codes []int32) {
	for i := range channels[0] {
		for _, channel := range channels {
			codes = append(codes, channel[i])
		}
	}
	return codes
}

func TestOneOfSeveralChannels(t *testing.T) {
	testbits.Check(t, func(t *rapid.T) {
		c := Config{Format: rapid.SampledFrom([]string{"u8", "u16le", "u16be"}).Draw(t, "format"), ADCBits: 8}
		c.Channels = rapid.IntRange(2, 5).Draw(t, "channels")
		c.Channel = rapid.IntRange(1, c.Channels).Draw(t, "channel")
		var channels [][]int32
		for seed := range c.Channels {
			channels = append(channels, wander(uint64(seed), 1500, 8, false, 0.9))
		}
		data := pack(takingTurns(channels), c.Format, 0)
		if c.Format == "u8" {
			data = nil
			for _, code := range takingTurns(channels) {
				data = append(data, byte(code))
			}
		}
		got, err := decodeAll(c, data, rapid.IntRange(1, 5000).Draw(t, "piece"))
		if err != nil || len(got.records) != 1 || !slices.Equal(got.records[0], channels[c.Channel-1]) {
			t.Fatalf("%d records, losses %v, error %v", len(got.records), got.losses, err)
		}
	})
}

func TestALossAmongChannelsStartsAfresh(t *testing.T) {
	data := pack(takingTurns([][]int32{wander(1, 3000, 12, false, 0.9), wander(2, 3000, 12, false, 0.9)}), "u16le", 0)
	got, err := decodeAll(Config{Format: "u16le", ADCBits: 12, Channels: 2}, slices.Delete(data, 9000, 9001), 500)
	if err != nil || len(got.losses) != 1 {
		t.Fatal(got.losses, err)
	}
	_, goesOn := errors.AsType[*loss.Error](got.losses[0])
	if goesOn || !strings.Contains(got.losses[0].Error(), "order of the channels") {
		t.Error(got.losses[0])
	}
}
