package testbits

import (
	"os"
	"testing"
)

// SkipUnlessSlow skips a long statistical or kill loop unless RBGLAB_SLOW is
// set. The name of such a test begins with TestSlow, by which .ci/run finds it.
func SkipUnlessSlow(t *testing.T) {
	t.Helper()
	if os.Getenv("RBGLAB_SLOW") == "" {
		t.Skip("a slow test: set RBGLAB_SLOW=1 to run it")
	}
}
