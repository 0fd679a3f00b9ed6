package cli

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// The layers of docs/architecture.md, lowest first. Each includes the ones below it.
var (
	base         = []string{"internal/advice", "internal/base"}
	helpers      = slices.Concat(base, []string{"internal/format"})
	libraries    = slices.Concat(helpers, []string{"device", "extractor", "embedding", "sp80022"})
	withProfiles = slices.Concat(libraries, []string{"profiles"})
	experiments  = slices.Concat(withProfiles, []string{"internal/lab", "internal/runs"})
	presentation = slices.Concat(experiments, []string{"internal/bench", "internal/report", "tui"})
)

// mayImport has a rule for every folder at the top level and under internal.
// A package may always import others of its own folder.
var mayImport = map[string][]string{
	"rbglab":          {"internal/cli"},
	"internal/cli":    presentation,
	"tui":             presentation,
	"internal/report": experiments,
	"internal/bench":  experiments,
	"internal/runs":   slices.Concat(withProfiles, []string{"internal/lab"}),
	"internal/lab":    withProfiles,
	"profiles":        libraries,
	"device":          helpers,
	"extractor":       helpers,
	"embedding":       helpers,
	"sp80022":         helpers,

	"internal/format": base,
	"internal/base":   {"internal/advice"},
	"internal/advice": nil,
	"internal/tools":  libraries,
}

func folderOf(importPath string) string {
	steps := strings.Split(strings.TrimPrefix(importPath, "rbglab/"), "/")
	if steps[0] == "internal" {
		return "internal/" + steps[1]
	}
	return steps[0]
}

func TestImportsPointDownwards(t *testing.T) {
	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "rbglab/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		from := folderOf(paths[0])
		allowed, ruled := mayImport[from]
		if !ruled {
			t.Errorf("%s has no rule: give it a layer here and in docs/architecture.md", paths[0])
			continue
		}
		for _, path := range paths[1:] {
			to := folderOf(path)
			if strings.HasPrefix(path, "rbglab/") && to != from && !slices.Contains(allowed, to) {
				t.Errorf("%s imports %s", paths[0], path)
			}
		}
	}
}
