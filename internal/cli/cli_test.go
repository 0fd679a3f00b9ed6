package cli

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestPatternsAreExpandedAsAShellWould(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.bin", "b[1].bin", "c.txt"} {
		if err := os.WriteFile(name, nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	got := expandPatterns([]string{"sweep", "*.bin", "b[1].*", "*.hex", "-k", "9..12"})
	if want := []string{"sweep", "a.bin", "b[1].bin", "b[1].bin", "*.hex", "-k", "9..12"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestAFileNameCannotPassForAStack(t *testing.T) {
	var stdout, stderr bytes.Buffer
	status := Main(t.Context(), []string{"test", "x\ngoroutine \x1b[31m"}, nil, &stdout, &stderr)
	if got := stderr.String(); status != exitError || strings.Count(got, "\n") != 1 || strings.Contains(got, "\x1b") {
		t.Errorf("status %d, %q", status, got)
	}
}
