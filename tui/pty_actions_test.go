//go:build linux

package tui

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"rbglab/device/emulator"
	"rbglab/internal/base/testbits"
)

func (c *terminal) read(name string) []byte {
	c.t.Helper()
	content, err := os.ReadFile(c.path(name))
	if err != nil {
		c.t.Fatal(err)
	}
	return content
}

func (c *terminal) sha256(name string) string { return fmt.Sprintf("%x", sha256.Sum256(c.read(name))) }

// startOnDigitizer opens a device whose bits cannot be had again. It gives about 20 blocks a second.
func startOnDigitizer(t *testing.T, blocks int) *terminal {
	port, _ := digitizer(t)
	c := start(t, port, "--driver", "stream", "--timeout", "2m", "--block-bits", "100000", "--tests", "frequency,runs",
		"--blocks", fmt.Sprint(blocks))
	c.send("2") // where no entropy is assessed
	c.shows("[2 Embed]")
	return c
}

func TestRecordingSamples(t *testing.T) {
	t.Parallel()
	c := startOnDigitizer(t, 1)
	c.send("a", "soon", keyEnter)
	c.shows("neither a number of samples nor a time")
	c.send(keyClearLine, "30000", keyEnter, keyEnter)
	c.shows("Recorded 30,000 samples", "capture.npy")
	expect(t, c.command("check", "capture.npy", "--json"), `"samples": 30000`)

	c.send("a", "8h", keyEnter, keyEnter)
	c.shows("capture.npy exists. Replace it?")
	c.send("y")
	c.matches(`The recording .* samples \d`)
	c.send("x")
	c.shows("Recorded ")
	c.send("q")
	c.exits(0)
}

func TestSavingEachKindOfBits(t *testing.T) {
	t.Parallel()
	c := start(t, append([]string{"--blocks", "10", "-k", "56"}, quick...)...)
	c.send("3v")
	c.shows("no bits are kept yet")
	c.send("s")
	c.shows("No fault found: a perfect source", "s start")
	c.send("w", "before.json", keyEnter)
	c.shows("Saved before.json")
	c.send("rr")
	c.shows("no evidence of better randomness", "s start")
	c.send("r")
	c.shows("Repair again")
	c.send("s")
	c.shows("no evidence of better randomness", "s start")
	c.send("w", "after.json", keyEnter)
	c.shows("Saved after.json")
	for _, name := range []string{"original.bin", "embedded.bin", "repaired.bin"} {
		c.send("v", name[:1], keyEnter)
		c.shows("Saved 10 blocks to " + name)
	}
	expect(t, string(c.read("before.json")), c.sha256("original.bin"), c.sha256("embedded.bin"))
	expect(t, string(c.read("after.json")), c.sha256("repaired.bin"))
	if c.sha256("embedded.bin") == c.sha256("repaired.bin") {
		t.Error("the repair changed no bit")
	}
	c.command(append([]string{"extract", "sim", "--blocks", "10", "-o", "command.bin"}, quick...)...)
	if !bytes.Equal(c.read("command.bin"), c.read("original.bin")) {
		t.Error("the screen and the command give other bits")
	}
}

func TestUnsavedBitsAreNotDroppedUnasked(t *testing.T) {
	t.Parallel()
	c := startOnDigitizer(t, 3)
	c.send("3s")
	c.shows(" 3 blocks", "s start")
	for _, way := range []struct{ keys, question string }{
		{"q", "Lose them and quit?"},
		{keyCtrlC, "Lose them and quit?"},
		{"n", "Lose them and start anew?"},
		{"1" + keyUp + "3s", "Lose them and start?"},
		{"4s", "Lose them and start?"},
		{"5s", "Lose them and send?"},
	} {
		c.send(way.keys)
		c.shows("Not saved: 3 blocks", way.question)
		c.send("n")
		c.shows("q quit")
	}
	c.send("q", "v", "o", keyEnter)
	c.shows("Saved 3 blocks to original.bin")
	c.send("q")
	c.exits(0)
	if size := len(c.read("original.bin")); size != 3*100_000/8 {
		t.Errorf("%d bytes were saved", size)
	}
}

func TestSecondCtrlCQuitsWithUnsavedBits(t *testing.T) {
	t.Parallel()
	c := startOnDigitizer(t, 1)
	c.send("3s")
	c.shows(" 1 block", "s start", "NIST's rule")
	c.send(keyCtrlC, keyCtrlC)
	c.exits(130)
}

func TestSlowSavingARunThatIsUnderWayAndResumingIt(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	t.Parallel()
	c := startOnDigitizer(t, 3)
	c.send("3s")
	c.shows(" 3 blocks", "s start")
	c.send("vo", "first.bin", keyEnter)
	c.shows("Saved 3 blocks")
	c.send("b", "150", keyEnter, "s")
	c.shows("so far", "d save run")
	c.send("d", "night", keyEnter)
	c.shows("Saving in night", "it needs")
	c.matches(`testing +\d{2,}/150`)
	c.send("s")
	c.shows("PARTIAL", "s resume")
	c.send("q")
	c.exits(0)

	port := c.cmd.Args[1]
	again := start(t, c.path("night"))
	again.shows("is not finished", "r resume it")
	again.send("l")
	again.shows("PARTIAL", "s resume")
	again.send("s")
	again.shows("Resume from " + port)
	again.send(keyEnter)
	again.shows(" 150 blocks", "The run is saved in")
	again.send("q")
	again.exits(0)

	if !bytes.HasPrefix(c.read("night/original.bin"), c.read("first.bin")) {
		t.Error("the folder lacks the bits from before it was asked for")
	}
	repeated := c.command("run", "night/capture.npy", "--profile", "night/profile.toml", "--json")
	for _, report := range []string{repeated, string(c.read("night/report.json"))} {
		expect(t, report, c.sha256("night/original.bin"), c.sha256("night/embedded.bin"))
	}
}

func TestOpeningAFinishedRun(t *testing.T) {
	t.Parallel()
	c := start(t, quick...)
	c.send("2")
	c.command(append([]string{"run", "sim", "--blocks", "4", "-k", "20", "--save", "night"}, quick...)...)
	c.send("u", "nowhere", keyEnter)
	c.shows("nowhere holds no saved run")
	c.send(keyClearLine, "ni\t", keyEnter)
	c.shows("[3 Battery]", "K=20 G=5", " 4 blocks", "s start", "SIMULATED")
	c.send("ve", keyEnter)
	c.shows("Saved 4 blocks")
	if c.sha256("embedded.bin") != c.sha256("night/embedded.bin") {
		t.Error("the opened run has other bits than its folder")
	}
	c.send("w", "night/run.json", keyEnter)
	c.shows("belongs to a saved run")
}

func TestFileOfBitsWithADefect(t *testing.T) {
	t.Parallel()
	bits := testbits.Bytes("carrier-1", 5*100_000/8)
	clear(bits[30_000:30_040])
	var text strings.Builder
	for _, b := range bits {
		fmt.Fprintf(&text, "%08b\n", b)
	}
	dir := t.TempDir()
	for name, content := range map[string][]byte{"data.e": []byte(text.String()), "data.packed": bits} {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	c := start(t, filepath.Join(dir, "data.e"), "--block-bits", "100000")
	c.shows("data.e", "finished bits", "500,000 bits", "5 blocks")
	c.send("a")
	c.shows("a file of bits has no samples")
	c.send("3s")
	c.shows("Fault found: chance cannot explain a run of 32", "zeros", "block 3", "original fault found", "s start")
	c.send("6")
	c.shows("bits a sample by SP 800-90B", "500,000 samples")

	c.send("o", strings.Repeat(keyDown, 4), keyEnter, filepath.Join(dir, "d"), "\t")
	c.shows("data.e  data.packed")
	c.send("p\t", keyEnter)
	c.shows("data.packed", "finished bits", "500,000 bits")
	c.send("3s")
	c.shows("Fault found", "block 3", "s start")
	c.send("vo", keyEnter)
	c.shows("Saved 5 blocks")
	if !bytes.Equal(c.read("original.bin"), bits) {
		t.Error("the packed file was read as other bits")
	}
}

func TestUnmarkedFileIsAskedAbout(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "original.bin")
	if err := os.WriteFile(path, testbits.Bytes("carrier-1", 5000), 0o600); err != nil {
		t.Fatal(err)
	}
	c := start(t, path)
	c.shows("Is it bits or samples?")
	c.send("s")
	c.shows("▸ Sample format")
	c = start(t, path)
	c.shows("Is it bits or samples?")
	c.send("b")
	c.shows("finished bits", "40,000 bits")
	start(t, path, "--finished-bits").shows("finished bits", "40,000 bits")
}

func TestChoosingTests(t *testing.T) {
	t.Parallel()
	c := start(t, append([]string{"--blocks", "2"}, quick...)...)
	c.send("3t", keyRight, "a", keyEnter)
	c.shows("no test is chosen")
	c.send(keyDown, keyRight, keyEnter, "s")
	c.shows("1 of 15 tests", "corrected", "of 1 row", "s start")
	c.send("w", "table.json", keyEnter)
	c.shows("Saved table.json")
	expect(t, string(c.read("table.json")), `"corrected": true`, `"tests": \[\s*"Frequency"\s*\]`)
}

func TestWrittenStreamCanBeRevealed(t *testing.T) {
	t.Parallel()
	c := startOnDigitizer(t, 1)
	c.send("5w", keyEnter, "lab.key", keyEnter)
	c.shows("that file is the key")
	c.send(keyClearLine, "stream.bin", keyEnter)
	c.shows("rbglab reveal stream.bin --key", "--block-bits 100000")
	key := c.read("lab.key")
	c.send("w", keyEnter, "second.bin", keyEnter)
	c.shows("rbglab reveal second.bin")
	for _, stream := range []string{"stream.bin", "second.bin"} {
		expect(t, c.command("reveal", stream, "--key", "lab.key", "--block-bits", "100000", "-o", "-"),
			"^"+sampleMessage+"$")
	}
	info := testbits.Must(os.Stat(c.path("lab.key")))
	if !bytes.Equal(key, c.read("lab.key")) || info.Mode().Perm() != 0o600 {
		t.Errorf("the key file was changed, or has the mode %v", info.Mode())
	}
}

func TestSearchingTheActions(t *testing.T) {
	t.Parallel()
	c := start(t, quick...)
	c.send("2?", "xyzzy")
	c.shows("Nothing matches")
	c.send(keyClearLine, "values of K")
	c.shows("Sweep", "edit the values of K")
	c.send(keyEnter)
	c.shows("[4 Sweep]", "Numbers and ranges")
}

func TestSlowEntropyFollowsTheKnobs(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	t.Parallel()
	c := start(t, quick...)
	c.send("6")
	c.shows("[6 Entropy]", " 4.", "bits a sample by SP 800-90B", "LSBs taken", "5 GHz", "at 1.5 ns")
	c.send(keyDown, keyEnter, "500", keyEnter)
	c.shows("Delay 500 is out of range")
	c.send(keyClearLine, "2.5", keyEnter, keyRight)
	c.shows("Delay ◂ 3 ▸", "at 3 ns", "by SP 800-90B")
	c.send("w", "entropy.json", keyEnter)
	c.shows("Saved entropy.json")
	expect(t, string(c.read("entropy.json")), `"assessed": `, `"delay_samples": 30`)
}

func TestSlowHistorySaysWhenARunWentBad(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	t.Parallel()
	server := testbits.Must(emulator.Start(emulator.Config{Listen: "127.0.0.1:0", Seed: 1, Faults: []string{"drift"}}))
	defer server.Close()
	c := start(t, append(server.Args(), "--blocks", "36", "--timeout", "2m", "--tests", "frequency,runs,serial")...)
	c.send("3s")
	c.shows("One stretch went bad", "s start")
	c.send("h")
	c.shows("One stretch went bad", "the codes' σ is", "failing rows", "mean code", "clipped", "bias", "rate",
		"link faults")
}

func TestFailedFirstContactIsExplained(t *testing.T) {
	t.Parallel()
	listener := testbits.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				defer conn.Close()
				for lines := bufio.NewScanner(conn); lines.Scan(); {
					if strings.Contains(lines.Text(), "*IDN?") {
						fmt.Fprintln(conn, "ACME,Scope9,1,1.0")
					}
				}
			}()
		}
	}()
	c := start(t, quick...)
	c.send("2o", keyDown, keyDown, keyEnter, "tcp://"+listener.Addr().String(), keyEnter)
	c.shows("failed step", "ACME,Scope9", "e changes how this source is read")
	c.send("e")
	c.shows("Open a source", "tcp://127.0.0.1")
}

func TestAHangUpLeavesUnsavedSamplesAsARun(t *testing.T) {
	t.Parallel()
	c := startOnDigitizer(t, 3)
	c.send("3s")
	c.shows(" 3 blocks", "s start")
	_ = c.cmd.Process.Signal(syscall.SIGHUP)
	printed := c.exits(130)
	left := testbits.Must(filepath.Glob(c.path(".local/state/rbglab/unsaved/rbglab-run-*")))
	if len(left) != 1 {
		t.Fatalf("left behind: %v", left)
	}
	next := startWith(t, exec.Command(binary(), quick...), "HOME="+c.cmd.Dir)
	next.shows("An unsaved run was left in")
	next.send("2u", keyEnter)
	next.shows("is not finished", "r resume it")
	next.send("nq")
	next.exits(0)
	resumed := c.command("run", "--resume", left[0], "--json")
	expect(t, printed, "kept as a run in "+regexp.QuoteMeta(left[0]))
	expect(t, resumed, `"partial": false`, `"blocks": 3`)
}
