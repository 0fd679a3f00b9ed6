package cli

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/text/encoding/unicode"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

func TestScripts(t *testing.T) { runScripts(t, "testdata/script") }

// These need millions of the simulator's samples for their statistics.
func TestSlowScripts(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	runScripts(t, "testdata/slow")
}

func runScripts(t *testing.T, dir string) {
	t.Parallel()
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: dir,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, environment(env.WorkDir)...)
			env.Vars = append(env.Vars, "ROOT="+root, "SAMPLES="+os.Getenv("RBGLAB_SAMPLES"))
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "samples" {
				return false, fmt.Errorf("unknown condition %s", name)
			}
			return os.Getenv("RBGLAB_SAMPLES") != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "refused": refused, "shake": shake, "fill": fill, "resave": resave,
			"sha256": checkSHA256, "field": field, "setfield": setField, "starts": starts, "flip": flip, "cut": cut,
		},
	})
}

func atoi(ts *testscript.TestScript, text string) int {
	n, err := strconv.Atoi(text)
	ts.Check(err)
	return n
}

func write(ts *testscript.TestScript, name string, data []byte) {
	ts.Check(os.WriteFile(ts.MkAbs(name), data, 0o666))
}

// exits STATUS ARGS... runs rbglab and checks its exit status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	var exit *exec.ExitError
	if err := ts.Exec("rbglab", args[1:]...); errors.As(err, &exit) {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if status != atoi(ts, args[0]) {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// refused TEXT ARGS... wants status 2, no results, and one line with TEXT in it.
func refused(ts *testscript.TestScript, _ bool, args []string) {
	exits(ts, false, append([]string{"2"}, args[1:]...))
	line := ts.ReadFile("stderr")
	if strings.Count(line, "\n") != 1 || !strings.Contains(line, args[0]) || ts.ReadFile("stdout") != "" {
		ts.Fatalf("want only one line, with %q", args[0])
	}
}

// shake FILE LABEL BYTES writes seeded random bytes.
func shake(ts *testscript.TestScript, _ bool, args []string) {
	write(ts, args[0], testbits.Bytes(args[1], atoi(ts, args[2])))
}

// fill FILE BYTE COUNT writes one byte over and over.
func fill(ts *testscript.TestScript, _ bool, args []string) {
	write(ts, args[0], bytes.Repeat([]byte{byte(atoi(ts, args[1]))}, atoi(ts, args[2])))
}

// resave FROM TO STEP... saves a file again as other programs would.
func resave(ts *testscript.TestScript, _ bool, args []string) {
	data := []byte(ts.ReadFile(args[0]))
	eachBit := func(zero, one string) (out []byte) {
		for i := range 8 * len(data) {
			out = append(out, []string{zero, one}[bitpack.Bit(data, i)]...)
		}
		return out
	}
	for _, step := range args[2:] {
		switch step {
		case "digits":
			data = eachBit("0", "1")
		case "lines":
			data = eachBit("0\n", "1\n")
		case "bytes":
			data = eachBit("\x00", "\x01")
		case "savetxt":
			data = eachBit("0.000000000000000000e+00\n", "1.000000000000000000e+00\n")
		case "hex":
			data = fmt.Appendf(nil, "%x\n", data)
		case "nibbles":
			var out []byte
			for _, b := range data {
				out = append(out, b>>4, b&15)
			}
			data = out
		case "title":
			data = append([]byte("Run 101, laser 1\n"), data...)
		case "crlf":
			data = bytes.ReplaceAll(data, []byte("\n"), []byte("\r\n"))
		case "bom":
			data = append([]byte("\ufeff"), data...)
		case "utf16":
			var err error
			data, err = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(data)
			ts.Check(err)
		case "gzip":
			var out bytes.Buffer
			w := gzip.NewWriter(&out)
			_, err := w.Write(data)
			ts.Check(errors.Join(err, w.Close()))
			data = out.Bytes()
		default:
			ts.Fatalf("unknown step %s", step)
		}
	}
	write(ts, args[1], data)
}

// sha256 FILE HEX
func checkSHA256(ts *testscript.TestScript, _ bool, args []string) {
	if got := fmt.Sprintf("%x", sha256.Sum256([]byte(ts.ReadFile(args[0])))); got != args[1] {
		ts.Fatalf("SHA-256 is %s", got)
	}
}

// lookUp follows a path such as rows.0.name through the last JSON printed; a list has a length.
func lookUp(ts *testscript.TestScript, path string) string {
	var value any
	decoder := json.NewDecoder(strings.NewReader(ts.ReadFile("stdout")))
	decoder.UseNumber()
	ts.Check(decoder.Decode(&value))
	for step := range strings.SplitSeq(path, ".") {
		found := true
		switch list, isList := value.([]any); {
		case isList && step == "length":
			value = len(list)
		case isList:
			value = list[atoi(ts, step)]
		default:
			value, found = value.(map[string]any)[step]
		}
		if !found {
			ts.Fatalf("there is no field %s", step)
		}
	}
	text, err := json.Marshal(value)
	ts.Check(err)
	return strings.Trim(string(text), `"`)
}

// field PATH VALUE
func field(ts *testscript.TestScript, not bool, args []string) {
	if got := lookUp(ts, args[0]); (got == args[1]) == not {
		ts.Fatalf("%s is %s", args[0], got)
	}
}

// setfield VARIABLE PATH
func setField(ts *testscript.TestScript, _ bool, args []string) {
	ts.Setenv(args[0], lookUp(ts, args[1]))
}

// starts FILE PREFIX-FILE
func starts(ts *testscript.TestScript, not bool, args []string) {
	if strings.HasPrefix(ts.ReadFile(args[0]), ts.ReadFile(args[1])) == not {
		ts.Fatalf("whether %s starts with %s: %v", args[0], args[1], not)
	}
}

// flip FROM TO BIT
func flip(ts *testscript.TestScript, _ bool, args []string) {
	data := []byte(ts.ReadFile(args[0]))
	bitpack.Flip(data, atoi(ts, args[2]))
	write(ts, args[1], data)
}

// cut FROM TO FIRST-BYTE END-BYTE leaves some bytes out.
func cut(ts *testscript.TestScript, _ bool, args []string) {
	write(ts, args[1], slices.Delete([]byte(ts.ReadFile(args[0])), atoi(ts, args[2]), atoi(ts, args[3])))
}
