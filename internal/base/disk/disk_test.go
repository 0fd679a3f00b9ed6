package disk

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestTheLastingPlaceIsAtHomeUnlessThatCannotBe(t *testing.T) {
	setHome := func(dir string) {
		for _, variable := range []string{"HOME", "LocalAppData"} {
			t.Setenv(variable, dir)
		}
	}
	t.Setenv("XDG_STATE_HOME", "")
	t.Setenv(lastingVariable, "")
	home := t.TempDir()
	setHome(home)
	file, err := MakeLasting().Scratch()
	if err != nil || !strings.HasPrefix(file.Name(), home) {
		t.Fatalf("%v is not in %s: %v", Lasting(), home, err)
	}
	_ = file.Close()

	notAFolder := filepath.Join(home, "file")
	if err := os.WriteFile(notAFolder, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, unusable := range []string{"", notAFolder} {
		setHome(unusable)
		if got := MakeLasting().Dir; got != os.TempDir() {
			t.Errorf("the home %q gives %s", unusable, got)
		}
	}

	t.Setenv(lastingVariable, notAFolder)
	if _, err := MakeLasting().Scratch(); err == nil || !strings.Contains(err.Error(), "set "+lastingVariable) {
		t.Errorf("a chosen place that cannot be used gives %v", err)
	}
}
