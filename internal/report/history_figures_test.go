package report

import (
	"fmt"
	"io"
	"testing"
	"time"

	"rbglab/internal/lab/acquire"
	"rbglab/internal/lab/history"
)

func TestTheHistoryIsNotDrawnAcrossABreak(t *testing.T) {
	at := func(seconds int64) time.Time { return time.Unix(seconds, 0) }
	run := &history.Run{Timed: true}
	for _, times := range [][2]int64{{0, 1}, {1, 2}, {2, 100}, {100, 101}} {
		span := history.Span{Began: at(times[0]), Ended: at(times[1])}
		span.FailingRows = 2
		run.Spans = append(run.Spans, span)
	}
	failing := historyFigures(run, &acquire.Saved{Resumed: []time.Time{at(99)}})[0]
	if got := fmt.Sprint(failing.series[0].x, failing.series[0].y); got != "[1 2 100 100 101] [2 2 NaN 2 2]" {
		t.Errorf("got %s", got)
	}
	if err := failing.svg(io.Discard); err != nil {
		t.Error(err)
	}
}
