package testbits

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"testing"
	"time"
)

// WaitLimit ends any wait of a test. It is long, since only a test that fails uses it up.
const WaitLimit = 3 * time.Minute

// Command prepares a program that is killed at the end of the test, or after WaitLimit.
func Command(t *testing.T, name string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(t.Context(), WaitLimit)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.WaitDelay = WaitLimit // a child of its own may hold the pipes
	return cmd
}

// RunWithProgram is the TestMain of a package that tests the built rbglab. It sets dir to the folder that has it.
func RunWithProgram(m *testing.M, dir *string) {
	var err error
	if *dir, err = os.MkdirTemp("", "rbglab-test-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(*dir)
	folder := *dir + string(os.PathSeparator)
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", folder, "rbglab")
	if out, err := build.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v: %s", err, out))
	}
	// A program inherits a signal that is ignored, as SIGHUP is under nohup, but not one that is caught.
	if signal.Ignored(syscall.SIGHUP) {
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
	_ = flag.Set("test.parallel", "6") // they mostly wait for the program; the command line can still change it
	m.Run()
}
