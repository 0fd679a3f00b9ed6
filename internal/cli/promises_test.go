package cli

import (
	"crypto/sha256"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rbglab/device/emulator"
	"rbglab/internal/base/testbits"
)

var recordPromises = flag.String("record-promises", "", "add what the released `BINARY` does to "+promisesFile)

// promisesFile lists what the releases have offered to scripts. Lines are added to it, and never removed.
const promisesFile = "testdata/promises.txt"

// promisedRuns are run in order in one folder, each with --json.
var promisedRuns = []string{
	"extract sim --seed 1 --points 50000 --blocks 2 -o laser",
	"capture sim --seed 1 --points 50000 --records 3 -o laser.npy",
	"check laser.npy",
	"check EMULATOR --duration 100ms --timeout 1m",
	"run laser.npy -k 55 --random-message --block-bits 100000",
	"run sim --seed 1 --points 50000 -k 59 --taps 1,24 --message note --blocks 1",
	"test bits --block-bits 20000",
	"test zeros --block-bits 20000 --tests frequency",
	"embed bits -k 20 -o marked",
	"decode marked -k 20 -o decoded",
	"audit marked --blocks 1 --max-period 32",
	"audit zeros --blocks 1 --max-period 8",
	"certify bits",
	"certify bits -k 10 -o certified",
	"sweep bits -k 10,55 --tests serial,frequency",
	"keygen -k 55 -o key",
	"hide bits --key key --message note -o hidden",
	"reveal hidden --key key -o revealed",
	"reveal bits --key key -o nothing",
	"entropy laser.npy --samples 5000",
	"entropy bits --finished-bits --samples 5000 --standard-only",
	"run laser.npy -k 55 --block-bits 100000 --blocks 2 --tests frequency --save night",
	"run --resume night",
	"profiles",
	"profiles paper",
}

// promisedCodes cross the simulator's batches of records, and the end of a record of the default length.
var promisedCodes = []string{
	"--seed 0 --points 3000 --blocks 2", "--seed 4294967295 --points 50000 --blocks 2", "--seed 1 --blocks 9",
}

func TestThePromisesOfTheReleasesAreKept(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile(promisesFile)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	if *recordPromises != "" {
		promised = append(promised, slices.Collect(maps.Keys(behaviourOf(t, *recordPromises)))...)
		slices.Sort(promised)
		promised = slices.Compact(promised)
		if err := os.WriteFile(promisesFile, []byte(strings.Join(promised, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if len(promised) == 0 {
		t.Fatal("nothing is promised")
	}
	kept := behaviourOf(t, filepath.Join(binDir, "rbglab"))
	for _, promise := range promised {
		if !kept[promise] {
			t.Errorf("broken: %s", promise)
		}
	}
}

// behaviourOf lists a program's commands, flags, exit statuses, JSON fields and simulated codes.
func behaviourOf(t *testing.T, binary string) map[string]bool {
	dir := t.TempDir()
	files := map[string][]byte{
		"bits": testbits.Bytes("carrier-1", 250_000), "zeros": make([]byte, 125_000), "note": []byte("at noon"),
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	server, err := emulator.Start(emulator.Config{Listen: "127.0.0.1:0", Seed: 1, Points: 50_000})
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	output := func(arguments string) ([]byte, int) {
		arguments = strings.ReplaceAll(arguments, "EMULATOR", server.Address())
		cmd := testbits.Command(t, binary, strings.Fields(arguments)...)
		cmd.Dir = dir
		cmd.Env = environment(dir)
		out, _ := cmd.Output()
		return out, cmd.ProcessState.ExitCode()
	}

	found := map[string]bool{}
	help, _ := output("--help")
	for _, command := range append(commandsIn(string(help)), "") {
		completions, _ := output("__complete " + command + " -")
		for line := range strings.Lines(string(completions)) {
			if name := strings.Fields(line)[0]; strings.HasPrefix(name, "-") {
				found[strings.Join(strings.Fields("flag rbglab "+command+" "+name), " ")] = true
			}
		}
	}
	for _, arguments := range promisedRuns {
		out, status := output(arguments + " --json")
		if !strings.Contains(arguments, "EMULATOR") { // how many samples come in the time is up to the machine
			found[fmt.Sprintf("status of %s: %d", arguments, status)] = true
		}
		var document any
		if json.Unmarshal(out, &document) != nil {
			continue // an error has none
		}
		addFields(found, "field of "+strings.Fields(arguments)[0]+" ", document)
	}
	for _, arguments := range promisedCodes {
		codes, _ := output("extract sim --order 0 --lsbs 8 -o - " + arguments)
		found[fmt.Sprintf("codes of sim %s: %x", arguments, sha256.Sum256(codes))] = true
	}
	return found
}

// commandsIn returns the first word of each line of the help's lists of commands.
func commandsIn(help string) []string {
	var commands []string
	for line := range strings.Lines(help) {
		words := strings.Fields(line)
		if strings.HasPrefix(line, "  ") && len(words) > 1 && words[0] != "rbglab" && words[0][0] != '-' {
			commands = append(commands, words[0])
		}
	}
	return commands
}

func addFields(found map[string]bool, path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			addFields(found, path+"."+name, field)
		}
	case []any:
		found[path+" list"] = true
		for _, item := range value {
			addFields(found, path+"[]", item)
		}
	case nil:
		found[path+" null"] = true
	default:
		found[fmt.Sprintf("%s %T", path, value)] = true
	}
}
