package stream

import (
	"errors"
	"fmt"

	"rbglab/device/internal/loss"
	"rbglab/internal/advice"
	"rbglab/internal/format/table"
)

// oneChannel takes every nth code of a decoder of binary words.
type oneChannel struct {
	decoder
	wordSize, channels int
	wanted             int // from 0
	offset             int // of the next byte within a set of words, one from each channel
}

// interleave makes a reading of all words into that of one channel.
func (o opening) interleave(r reading, wordSize int) (reading, error) {
	channel := max(o.Channel, 1)
	switch {
	case o.Channels <= 1 && channel > 1:
		return reading{}, advice.Errorf("a binary stream is taken for one channel").
			Try("leave out %v, or give %v if it has more", advice.Channel, advice.Channels)
	case o.Channels <= 1:
		return r, nil
	case channel > o.Channels:
		return reading{}, table.NoChannel(channel, o.Channels)
	}
	r.decoder = &oneChannel{decoder: r.decoder, wordSize: wordSize, channels: o.Channels, wanted: channel - 1}
	r.info.Identity += fmt.Sprintf(", channel %d of %d", channel, o.Channels)
	r.info.AddNote(advice.Textf("the first word to come is taken for channel 1: " +
		"a device that was already sending, or a word that is lost, changes which channel is read"))
	return r, nil
}

func (c *oneChannel) restart() {
	c.offset = 0
	c.decoder.restart()
}

func (c *oneChannel) decode(dst []int32, data []byte, idle bool) ([]int32, int, error) {
	all, used, err := c.decoder.decode(dst, data, idle)
	// After a loss nothing tells the channels apart, so the error must be one that starts the device afresh.
	if _, lost := errors.AsType[*loss.Error](err); lost {
		return dst, used, fmt.Errorf("the order of the channels is lost (%s)", err.Error())
	}
	channel := (c.offset + c.wordSize - 1) / c.wordSize
	for _, code := range all[len(dst):] {
		if channel%c.channels == c.wanted {
			dst = append(dst, code)
		}
		channel++
	}
	c.offset = (c.offset + used) % (c.wordSize * c.channels)
	return dst, used, err
}
