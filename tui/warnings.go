package tui

import (
	"sync"

	"rbglab/device/connect"
)

// A warningRelay passes on a source's warnings: to the screen while that is open, and otherwise to the program.
type warningRelay struct {
	outside connect.Warner // may be nil

	mu     sync.Mutex
	screen chan string // nil while the screen is closed
}

func (r *warningRelay) Warn(message string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.screen != nil && len(r.screen) < cap(r.screen):
		r.screen <- message
	case r.screen == nil && r.outside != nil:
		r.outside.Warn(message)
	}
}

// hold sends the warnings to the returned channel, until release.
func (r *warningRelay) hold() <-chan string {
	const waitingAtMost = 16
	r.mu.Lock()
	defer r.mu.Unlock()
	r.screen = make(chan string, waitingAtMost)
	return r.screen
}

// release gives the program the warnings that the screen has not shown, and all later ones.
func (r *warningRelay) release() {
	r.mu.Lock()
	unseen := r.screen
	r.screen = nil
	r.mu.Unlock()
	close(unseen)
	for message := range unseen {
		r.Warn(message)
	}
}
