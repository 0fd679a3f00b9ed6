package cli

import (
	"os"
	"path/filepath"
	"testing"

	"rbglab/internal/base/testbits"
)

// binDir holds the built program: signals, pipes and exit statuses are tested as users meet them.
var binDir string

func TestMain(m *testing.M) { testbits.RunWithProgram(m, &binDir) }

// environment keeps the program's profiles, cache and spools inside home.
func environment(home string) []string {
	vars := []string{"PATH=" + binDir + string(filepath.ListSeparator) + os.Getenv("PATH")}
	folders := []string{"HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "AppData", "LocalAppData", "TMPDIR", "TMP"}
	for _, name := range folders {
		vars = append(vars, name+"="+home)
	}
	return vars
}
