package testbits

import (
	"os"
	"testing"
)

// SkipUnlessLong skips a long statistical or kill loop unless RBGLAB_LONG is
// set. The name of such a test begins with TestLong, by which .ci/run finds it.
func SkipUnlessLong(t *testing.T) {
	t.Helper()
	if os.Getenv("RBGLAB_LONG") == "" {
		t.Skip("a long test: set RBGLAB_LONG=1 to run it")
	}
}
