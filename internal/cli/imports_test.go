package cli

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// The table of docs/architecture.md.
func TestImportsPointDownwards(t *testing.T) {
	libraries := []string{"device", "extractor", "embedding", "sp80022"}
	helpers := []string{"internal/advice", "internal/bitpack", "internal/npy", "internal/textio"}
	belowLab := slices.Concat(libraries, helpers, []string{"profiles", "internal/bitfile", "internal/interrupt", "internal/outfile"})
	allowed := map[string][]string{
		"rbglab": {"internal/cli"},
		"device": helpers, "extractor": helpers, "embedding": helpers, "sp80022": helpers,
		"profiles": belowLab, "internal/lab": belowLab,
		"tui": append(belowLab, "internal/lab"),
	}
	part := func(path string) string {
		steps := strings.Split(strings.TrimPrefix(path, "rbglab/"), "/")
		if steps[0] == "internal" {
			return "internal/" + steps[1]
		}
		return steps[0]
	}
	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "rbglab/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		from := part(paths[0])
		for _, path := range paths[1:] {
			if may, ruled := allowed[from]; ruled && strings.HasPrefix(path, "rbglab/") && part(path) != from && !slices.Contains(may, part(path)) {
				t.Errorf("%s imports %s", paths[0], path)
			}
		}
	}
}
