//go:build unix

package cli

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"

	"rbglab/internal/base/testbits"
)

// table is what a repeat of a run must give again.
type table struct {
	Blocks   int
	Partial  bool
	SHA256   string
	Rows     []map[string]any
	Original *table
}

func readIn(t *testing.T, dir, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// verdictOf waits for a command whose verdict, on bits that depend on timing, may be any.
func verdictOf(t *testing.T, p *process) table {
	t.Helper()
	_ = p.Wait()
	if status := p.ProcessState.ExitCode(); status != 0 && status != exitFinding {
		t.Fatalf("%v: status %d\n%s", p.Args[1:], status, &p.stderr)
	}
	var got table
	p.decode(t, &got)
	return got
}

func TestSlowARunThatIsKilledTenTimesEqualsItsOwnRepeat(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	t.Parallel()
	const blocks, step = 60, 10_000 // bytes of bits, of 150,000 in all
	_, source := emulate(t, "--listen 127.0.0.1:0 --points 5000 --fault dropped-link,garbage,stale-record")
	dir := t.TempDir()
	arguments := fmt.Sprint("run ", source, " --save night -k 20 --block-bits 20001 --blocks ", blocks)
	random := rand.New(rand.NewPCG(1, 2))
	for kill := range int64(10) {
		p := prepare(t, dir, arguments).start(t)
		size := step*kill + random.Int64N(step)
		eventually(t, "more bits", func() bool { return sizeOf(dir, "night/original.bin") > size })
		signal := []os.Signal{syscall.SIGKILL, syscall.SIGKILL, syscall.SIGINT}[kill%3]
		_ = p.Process.Signal(signal)
		_ = p.Wait()
		arguments = "run --resume night"
	}
	got := verdictOf(t, prepare(t, dir, arguments+" --json").start(t))
	repeat := verdictOf(t, prepare(t, dir, "run night/capture.npy --profile night/profile.toml --json").start(t))
	if got.Blocks != blocks || got.Partial || !reflect.DeepEqual(got, repeat) {
		t.Errorf("%d blocks with %s, and %d with %s when repeated", got.Blocks, got.SHA256, repeat.Blocks, repeat.SHA256)
	}
	for name, want := range map[string]string{"original.bin": got.Original.SHA256, "embedded.bin": got.SHA256} {
		if sum := fmt.Sprintf("%x", sha256.Sum256(readIn(t, dir, "night/"+name))); sum != want {
			t.Errorf("%s is not what was tested", name)
		}
	}
	if left := filesIn(dir, "night/.*"); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestARunOutlastsALostLinkAndRefusesAnotherInstrument(t *testing.T) {
	t.Parallel()
	server, source := emulate(t, "--listen 127.0.0.1:0")
	dir := t.TempDir()
	p := prepare(t, dir, "run "+source+" --save night --block-bits 20000 --blocks 100000 --give-up 2s").start(t)
	eventually(t, "bits", func() bool { return sizeOf(dir, "night/original.bin") > 0 })
	second := prepare(t, dir, "run --resume night").start(t).exits(t, exitError)
	if !strings.Contains(second.stderr.String(), "still going on") {
		t.Errorf("a second program got %s", &second.stderr)
	}
	_ = server.Process.Kill()
	p.exits(t, exitError)
	if !strings.Contains(p.stderr.String(), "--resume night") || sizeOf(dir, "night/report.html") == 0 {
		t.Errorf("no advice, or no report: %s", &p.stderr)
	}

	kept := readIn(t, dir, "night/capture.npy")
	_, other := emulate(t, "--as tektronix --listen 127.0.0.1:0")
	refused := prepare(t, dir, "run --resume night "+other).start(t).exits(t, exitError)
	if !strings.Contains(refused.stderr.String(), "was begun on") || refused.stdout.Len() > 0 {
		t.Errorf("another scope got %s", &refused.stderr)
	}
	if !bytes.Equal(readIn(t, dir, "night/capture.npy"), kept) || sizeOf(dir, "night/report.json") == 0 {
		t.Error("the refusal changed the folder")
	}
}

func TestSlowAReportSaysWhenTheLaserDrifted(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	t.Parallel()
	_, source := emulate(t, "--listen 127.0.0.1:0 --points 100000 --fault drift")
	dir := t.TempDir()
	p := prepare(t, dir, "run "+source+" --timeout 1m --blocks 40 --save night").start(t).exits(t, exitFinding)
	for _, want := range []string{"blocks 21 to 30, read between ", "the codes' σ is "} {
		if !strings.Contains(p.stdout.String(), want) {
			t.Errorf("no %q in\n%s", want, &p.stdout)
		}
	}
	if page := string(readIn(t, dir, "night/report.html")); !strings.Contains(page, "blocks 21 to 30") {
		t.Error("the page does not say so")
	}
}
