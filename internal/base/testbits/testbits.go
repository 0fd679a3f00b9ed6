// Package testbits has the seeded inputs and helpers that tests share.
package testbits

import (
	"crypto/sha3"
	"flag"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// Stream returns the endless SHAKE-256 output for a label. The reference
// vectors were made from the labels "carrier-1" and "message-1".
func Stream(label string) io.Reader {
	shake := sha3.NewSHAKE256()
	_, _ = shake.Write([]byte(label)) // cannot fail
	return shake
}

// Bytes returns the first n bytes of Stream(label).
func Bytes(label string, n int) []byte { return sha3.SumSHAKE256([]byte(label), n) }

// Random returns a generator that depends on the label alone. Each case of a map needs one
// of its own: the cases come in another order every time, and would share out the numbers otherwise.
func Random(label string) *rand.Rand { return rand.New(rand.NewChaCha8([32]byte(Bytes(label, 32)))) }

// Sample returns the path of a third-party recording, or skips the test when
// the folder of recordings is not given.
func Sample(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("RBGLAB_SAMPLES")
	if dir == "" {
		t.Skip("RBGLAB_SAMPLES is not set: skipping a test on third-party recordings")
	}
	return filepath.Join(dir, name)
}

// Table reads a tab-separated file into its header and the lines below it.
func Table(t testing.TB, path string) (header []string, lines [][]string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		lines = append(lines, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return lines[0], lines[1:]
}

// Must returns a value that a test cannot go on without.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Properties run on a fixed seed unless -rapid.seed names another.
func init() { _ = flag.Set("rapid.seed", "1") }

// Check runs a seeded property test.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	rapid.Check(t, property)
}
