package lab

import (
	"context"
	"io"
	"reflect"
	"slices"
	"testing"

	"rbglab/device"
	"rbglab/device/connect"
)

// listedChunks is a source that gives its chunks once.
type listedChunks struct{ chunks []device.Chunk }

func (*listedChunks) Info() device.Info { return device.Info{} }
func (*listedChunks) Close() error      { return nil }

func (l *listedChunks) Read(context.Context) (device.Chunk, error) {
	if len(l.chunks) == 0 {
		return device.Chunk{}, io.EOF
	}
	next := l.chunks[0]
	l.chunks = l.chunks[1:]
	return next, nil
}

func TestReplayGivesTheLoggedChunksAndThenNewOnes(t *testing.T) {
	want := []device.Chunk{
		{Codes: []int32{-32768, 32767, 0}, First: true},
		{Codes: []int32{65535}},
		{Codes: []int32{7, 7}, First: true},
		{Codes: []int32{1, 2}},
	}
	feed, log := LogSamples(NewFeed(&listedChunks{want}, connect.Config{}))
	defer feed.Close()
	for range 3 {
		if _, err := feed.Read(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	replay := log.Replay()
	for i, chunk := range want {
		got, err := replay.Read(t.Context())
		got.Codes = slices.Clone(got.Codes)
		if err != nil || !reflect.DeepEqual(got, chunk) || replay.CaughtUp() != (i == 3) {
			t.Errorf("chunk %d: %v, %v; caught up: %v", i, got, err, replay.CaughtUp())
		}
	}
}
