package cli

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"rbglab/device/connect"
	"rbglab/internal/base/progress"
	"rbglab/internal/base/textio"
	"rbglab/internal/report"
)

// statusLine owns standard error while a command works: warnings, the faults
// of a link as they happen and, on a terminal, progress.
type statusLine struct {
	out  io.Writer
	stop func() // clears the line; it may be called twice

	mu     sync.Mutex
	shown  int // columns of progress on the line
	link   func() connect.Status
	faults int
}

const (
	statusEvery = 200 * time.Millisecond
	// A link that fails for hours must not flood a log; the report has the count.
	maxFaultWarnings = 20
)

func (s *statusLine) start(out io.Writer, meter *progress.Meter) {
	s.out = out
	quit, done := make(chan struct{}), make(chan struct{})
	s.stop = sync.OnceFunc(func() {
		close(quit)
		<-done
	})
	terminal := isTerminal(out)
	go func() {
		defer close(done)
		ticker := time.NewTicker(statusEvery)
		defer ticker.Stop()
		for warnings := 0; ; {
			select {
			case <-quit:
				s.show("")
				return
			case <-ticker.C:
			}
			if fault := s.newFault(); fault != "" && warnings < maxFaultWarnings {
				warnings++
				s.warn(fault)
			}
			if terminal {
				s.show(describeProgress(meter.Progress()))
			}
		}
	}()
}

func (s *statusLine) watch(link func() connect.Status) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.link = link
	s.faults = 0
}

func (s *statusLine) newFault() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.link == nil {
		return ""
	}
	status := s.link()
	if status.Faults == s.faults {
		return ""
	}
	s.faults = status.Faults
	return report.LastFault(status, report.Flags)
}

func (s *statusLine) warn(text string) { s.say("warning: " + text) }

// say prints a line that stays.
func (s *statusLine) say(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.overwrite("")
	fmt.Fprintln(s.out, "rbglab: "+textio.Printable(text))
}

func (s *statusLine) show(progress string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.overwrite(progress)
}

// overwrite uses blanks, not an escape code, which an old Windows console would print.
func (s *statusLine) overwrite(progress string) {
	if s.shown > 0 || progress != "" {
		fmt.Fprintf(s.out, "\r%s%s\r", progress, strings.Repeat(" ", max(s.shown-len(progress), 0)))
	}
	s.shown = len(progress)
}

func describeProgress(p progress.State) string {
	switch {
	case p.Stage == "":
		return ""
	case p.Total == 0:
		return fmt.Sprintf("%s: %d", p.Stage, p.Done)
	case p.Left == 0:
		return fmt.Sprintf("%s: %d/%d", p.Stage, p.Done, p.Total)
	}
	return fmt.Sprintf("%s: %d/%d, %s left", p.Stage, p.Done, p.Total, report.Duration(p.Left))
}
