package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// binDir holds the built program: signals, pipes and exit statuses are tested as users meet them.
var binDir string

func TestMain(m *testing.M) {
	var err error
	if binDir, err = os.MkdirTemp("", "rbglab-test-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binDir)
	build := exec.Command("go", "build", "-o", binDir+string(filepath.Separator), "rbglab")
	if out, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, out))
	}
	m.Run()
}

// environment keeps the program's profiles, cache and spools inside home.
func environment(home string) []string {
	vars := []string{"PATH=" + binDir + string(filepath.ListSeparator) + os.Getenv("PATH")}
	folders := []string{"HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "AppData", "LocalAppData", "TMPDIR", "TMP"}
	for _, name := range folders {
		vars = append(vars, name+"="+home)
	}
	return vars
}
