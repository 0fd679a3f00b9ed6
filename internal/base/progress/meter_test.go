package progress

import (
	"testing"
	"time"
)

func TestTheWaitForTheFirstStepGivesNoEstimate(t *testing.T) {
	var m Meter
	m.Begin("testing", 1000)
	const eachStep = 8 * time.Millisecond
	now := time.Now().Add(time.Second)
	for done := 1; done <= 1000; done++ {
		now = now.Add(eachStep)
		m.reachAt(done, now)
		want := time.Duration(1000-done) * eachStep
		if time.Duration(done-1)*eachStep < leastPaceTime {
			want = 0
		}
		if got := m.progressAt(now).Left; got != want {
			t.Fatalf("after %d steps: %v left, want %v", done, got, want)
		}
	}
}
