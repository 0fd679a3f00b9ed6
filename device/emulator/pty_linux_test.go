package emulator

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/creack/pty"

	"rbglab/internal/base/testbits"
)

func TestKilledEmulatorLeavesNoLinkToAnotherTerminal(t *testing.T) {
	const child = "RBGLAB_TEST_EMULATOR"
	if os.Getenv(child) != "" {
		fmt.Println(start(t, Config{Points: 1000}).Address())
		_, _ = io.Copy(io.Discard, os.Stdin)
		return
	}
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), child+"=1", "TMPDIR="+t.TempDir())
	defer testbits.Must(cmd.StdinPipe()).Close()
	lines := bufio.NewReader(testbits.Must(cmd.StdoutPipe()))
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	address := strings.TrimSpace(testbits.Must(lines.ReadString('\n')))
	if _, err := os.Stat(address); err != nil {
		t.Fatal(err)
	}
	_ = cmd.Process.Kill()
	_ = cmd.Wait()

	master, terminal, err := pty.Open() // takes the lowest number that is free
	if err != nil {
		t.Fatal(err)
	}
	defer master.Close()
	defer terminal.Close()
	if _, err := os.Stat(address); err == nil {
		t.Errorf("%s still leads to a terminal", address)
	}
}
