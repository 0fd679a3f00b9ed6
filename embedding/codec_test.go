package embedding

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

const blockBits = 1_000_000

func mustCodec(t testing.TB, key Key, bits int) *Codec {
	t.Helper()
	c, err := NewCodec(key, bits)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// checkVector embeds in carrier-1 as a line of a vector file says (k, g, taps,
// message, ..., sha256), compares the hash and returns the codec.
func checkVector(t *testing.T, line []string, blocks int) *Codec {
	t.Helper()
	number := func(text string) int {
		n, err := strconv.Atoi(text)
		if err != nil {
			t.Fatal(err)
		}
		return n
	}
	s := Scheme{K: number(line[0]), G: number(line[1])}
	if line[2] != "all" {
		for tap := range strings.SplitSeq(line[2], ",") {
			s.Taps = append(s.Taps, number(tap))
		}
	}
	c := mustCodec(t, Key{s}, blockBits)
	carrier, message := testbits.Stream("carrier-1"), bitpack.NewReader(testbits.Stream(line[3]))
	block, part, hash := make([]byte, blockBits/8), make([]byte, blockBits/8), sha256.New()
	for range blocks {
		_, _ = io.ReadFull(carrier, block)
		if line[3] == "-" {
			c.Mark(block)
		} else {
			_, _ = message.ReadBits(part, c.Capacity())
			c.Embed(block, part, c.Capacity())
		}
		hash.Write(block)
	}
	if got, want := hex.EncodeToString(hash.Sum(nil)), line[len(line)-1]; got != want {
		t.Errorf("%v, message %s: SHA-256 %s, want %s", s, line[3], got, want)
	}
	return c
}

func TestReferenceVectors(t *testing.T) {
	_, lines := testbits.Table(t, "testdata/embedding.tsv")
	for _, line := range lines {
		if got := checkVector(t, line, 2).Capacity(); strconv.Itoa(got) != line[4] {
			t.Errorf("%v: capacity %d", line[:5], got)
		}
	}
}

func TestPaperSequences(t *testing.T) {
	if os.Getenv("RBGLAB_LONG") == "" {
		t.Skip("RBGLAB_LONG is not set: skipping 14 sequences of 1000 blocks")
	}
	_, lines := testbits.Table(t, "testdata/paper.tsv")
	for _, line := range lines {
		checkVector(t, line, 1000)
	}
}

// slowEmbed follows the definition bit by bit and returns where all segments start.
func slowEmbed(key Key, block []byte, bits int, message []byte, n int) (starts []int) {
	for i, start := 0, 0; start+key[i%len(key)].K <= bits; i++ {
		s := key[i%len(key)]
		if i < n {
			value := bitpack.Bit(message, i)
			for tap := 1; tap < s.K; tap++ {
				if len(s.Taps) == 0 || slices.Contains(s.Taps, tap) {
					value ^= bitpack.Bit(block, start+tap-1)
				}
			}
			if bitpack.Bit(block, start+s.K-1) != value {
				bitpack.Flip(block, start+s.K-1)
			}
		}
		starts = append(starts, start)
		start += s.K + s.G
	}
	return starts
}

func drawScheme(t *rapid.T) Scheme {
	k := rapid.IntRange(MinK, 200).Draw(t, "K")
	return Scheme{
		K:    k,
		G:    rapid.OneOf(rapid.IntRange(1-k, 70), rapid.Just(1-k)).Draw(t, "G"),
		Taps: rapid.SliceOfNDistinct(rapid.IntRange(1, k-1), 0, min(k-1, 6), rapid.ID).Draw(t, "taps"),
	}
}

func TestCodecFollowsTheDefinition(t *testing.T) {
	valid := func(k []Scheme) bool { return Key(k).Validate() == nil }
	keys := rapid.SliceOfN(rapid.Custom(drawScheme), 1, 4).Filter(valid)
	testbits.Check(t, func(rt *rapid.T) {
		key := Key(keys.Draw(rt, "key"))
		bits := key[0].K + rapid.OneOf(rapid.IntRange(0, 300), rapid.IntRange(8000, 20000)).Draw(rt, "spare bits")
		c := mustCodec(t, key, bits)
		message := testbits.Bytes("message-1", bitpack.Bytes(c.Capacity()))
		for _, n := range []int{rapid.IntRange(0, c.Capacity()).Draw(rt, "n"), c.Capacity()} {
			got := testbits.Bytes(key.String(), bitpack.Bytes(bits))
			want := bytes.Clone(got)
			c.Embed(got, message, n)
			wantStarts := slowEmbed(key, want, bits, message, n)
			var starts []int
			for start := range c.Segments() {
				starts = append(starts, start)
			}
			if !bytes.Equal(got, want) || !slices.Equal(starts, wantStarts) {
				rt.Fatalf("embedding %d bits differs from the definition", n)
			}
			decoded := bytes.Repeat([]byte{0xff}, len(message))
			c.Decode(got, decoded)
			for i := range 8 * len(decoded) {
				bit := bitpack.Bit(decoded, i)
				if i < n && bit != bitpack.Bit(message, i) || i >= c.Capacity() && bit != 0 {
					rt.Fatalf("bit %d of %d decodes wrongly", i, n)
				}
			}
		}
	})
}

func BenchmarkCodec(b *testing.B) {
	for _, key := range []Key{
		{{K: 55, G: 5}}, {{K: 10, G: 0}}, {{K: 256, G: 5}}, {{K: 81, G: -7}},
		{{K: 59, G: 5, Taps: Taps(1, 23)}}, {{K: 55, G: 5}, {K: 40, G: -3}},
	} {
		c := mustCodec(b, key, blockBits)
		block := testbits.Bytes("carrier-1", blockBits/8)
		// Alternating between two messages flips half of the bits K, as a fresh block would.
		messages := [2][]byte{testbits.Bytes("message-1", blockBits/8), make([]byte, blockBits/8)}
		run := func(name string, op func(i int)) {
			b.Run(name+"/"+key.String(), func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					op(i)
				}
				b.ReportMetric(float64(b.N)*blockBits/1e9/b.Elapsed().Seconds(), "Gb/s")
			})
		}
		run("Embed", func(i int) { c.Embed(block, messages[i&1], c.Capacity()) })
		run("Decode", func(int) { c.Decode(block, messages[1]) })
	}
}
