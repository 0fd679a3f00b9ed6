package audit

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/testbits"
)

const (
	blockBits  = 1_000_000
	blockBytes = blockBits / 8
)

func seeded(label string) *rand.Rand { return rand.New(rand.NewChaCha8(sha256.Sum256([]byte(label)))) }

// prose returns n bytes of the sample's words in random order.
func prose(sample string, n int) []byte {
	words, random := strings.Fields(sample), seeded(sample)
	var text []byte
	for len(text) < n {
		text = append(append(text, words[random.IntN(len(words))]...), ' ')
	}
	return text[:n]
}

const (
	english = "The laser is warm by nine, and we take the first thousand blocks before lunch. Keep the mirror where it is!"
	french  = "Le laser est déjà chaud à neuf heures, et nous prenons les données de la journée. " +
		"Ne déplacez pas le miroir."
	russian = "Лазер прогревается к девяти, и первую тысячу блоков мы записываем до обеда. Зеркало оставьте на месте."
)

// coin returns n bytes whose bits are 1 with probability p.
func coin(p float64, n int) []byte {
	packed, random := make([]byte, n), seeded("coin")
	for i := range 8 * n {
		if random.Float64() < p {
			bitpack.Flip(packed, i)
		}
	}
	return packed
}

// embedded returns blocks of the carrier with message in them, or with no message if it is nil.
func embedded(carrier []byte, key embedding.Key, message []byte) []byte {
	codec := testbits.Must(embedding.NewCodec(key, blockBits))
	reader, part := bitpack.NewReader(bytes.NewReader(message)), make([]byte, blockBytes)
	for block := range slices.Chunk(carrier, blockBytes) {
		if message == nil {
			codec.Mark(block)
			continue
		}
		n, _ := reader.ReadBits(part, codec.Capacity())
		codec.Embed(block, part, n)
	}
	return carrier
}

func clean(blocks int) []byte { return testbits.Bytes("carrier-1", blocks*blockBytes) }

// cut drops the first bits of a stream, and with them its last block.
func cut(packed []byte, bits int) []byte {
	rest := make([]byte, len(packed)-blockBytes)
	bitpack.Copy(rest, packed, bits, 8*len(rest))
	return rest
}

func audit(packed []byte, o Options) Result {
	a := testbits.Must(New(blockBits, o))
	for block := range slices.Chunk(packed, blockBytes) {
		a.Add(block)
	}
	return a.Result()
}

func scheme(k, g int, taps ...int) embedding.Key { return embedding.Key{{K: k, G: g, Taps: taps}} }

// randomTaps includes tap 1, so that the key has only one reading.
func randomTaps(k, g int) embedding.Key {
	s := testbits.Must(embedding.RandomTaps(testbits.Stream("taps"), embedding.Scheme{K: k, G: g}))
	return scheme(k, g, slices.Compact(append([]int{1}, s.Taps...))...)
}

func TestRecoversTheKey(t *testing.T) {
	checkRecoversTheKey(t, false)
}

func TestSlowRecoversTheKey(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	checkRecoversTheKey(t, true)
}

func checkRecoversTheKey(t *testing.T, slow bool) {
	const size = 30_000
	text := prose(english, size)
	var utf16 []byte
	for _, c := range text {
		utf16 = append(utf16, c, 0)
	}
	for _, c := range []struct {
		name    string
		key     embedding.Key
		message []byte
		kind    Kind
		cut     int // bits lost from the start
		blocks  int // 1 if not given
		slow    bool
	}{
		{name: "Fig. 3", key: scheme(55, 5), kind: Fixed},
		{name: "Fig. 3 scheme 2", key: scheme(59, 5, 1, 24), kind: Fixed},
		{name: "Fig. A1", slow: true, key: scheme(256, 5), kind: Fixed},
		{name: "Fig. A2", key: scheme(81, -7), kind: Fixed},
		{name: "Fig. A2 scheme 2", key: scheme(71, -9, 1, 30), kind: Fixed},
		{name: "Fig. A5", key: scheme(59, 5, 1, 8, 19, 32, 44), kind: Fixed},
		{name: "smallest K", key: scheme(2, 5), kind: Fixed},
		{name: "no gap", key: scheme(10, 0), kind: Fixed},
		{name: "long gap", slow: true, key: scheme(55, 425), kind: Fixed},
		{name: "deep overlap", key: scheme(23, -18), kind: Fixed},
		{name: "overlap of many segments", key: randomTaps(300, -290), kind: Fixed},
		{name: "late first tap", key: scheme(59, 5, 9, 24), kind: Fixed},
		{name: "longest period", key: scheme(1019, 5), kind: Fixed},
		{name: "longest period scheme 2", slow: true, key: scheme(1019, 5, 1, 400), kind: Fixed},
		{name: "many taps", slow: true, key: randomTaps(600, 5), kind: Fixed},
		{name: "more taps than one block has rows", slow: true, key: randomTaps(1019, 5), kind: Fixed, blocks: 2},
		{name: "all ones", key: randomTaps(55, 5), message: bytes.Repeat([]byte{0xff}, size), kind: Fixed},
		{name: "alternating", slow: true, key: randomTaps(55, 5), message: bytes.Repeat([]byte{0x55}, size), kind: Text},
		{name: "repeated line", key: scheme(55, 5), message: bytes.Repeat([]byte("hello "), size), kind: Text},

		{name: "mid-segment", key: scheme(55, 5), kind: Fixed, cut: 13, blocks: 2},
		{name: "mid-segment scheme 2", key: scheme(59, 5, 1, 24), kind: Fixed, cut: 24},
		{name: "restart mid-block", key: randomTaps(256, 5), kind: Fixed, cut: 500_003, blocks: 2},
		{name: "restart early", slow: true, key: randomTaps(55, 5), kind: Fixed, cut: 997_000},
		{name: "mid-segment long", slow: true, key: scheme(700, 300), kind: Fixed, cut: 777},
		{name: "mid-segment long scheme 2", slow: true, key: scheme(900, -7, 1, 30), kind: Fixed, cut: 77},

		{name: "schedule", key: slices.Concat(scheme(55, 5), scheme(40, -3, 1, 7), scheme(23, 0)), kind: Fixed},
		{name: "schedule with a repeated step", kind: Fixed,
			key: slices.Concat(scheme(25, 5), scheme(20, 5, 1, 7), scheme(25, 5), scheme(20, 5, 1, 9))},
		{name: "schedule of gaps", slow: true, key: slices.Concat(scheme(55, 5), scheme(55, 65)), kind: Fixed},
		{name: "schedule with text", key: slices.Concat(scheme(55, 5), scheme(40, 5)), message: text, kind: Text},
		{name: "random schedule with text", slow: true, message: text, kind: Text,
			key: slices.Concat(randomTaps(50, 5), randomTaps(41, 5), randomTaps(62, 5))},

		{name: "ASCII", key: scheme(55, 5), message: text, kind: Text, blocks: 3},
		{name: "ASCII, longest period", slow: true, key: scheme(1019, 5), message: text, kind: Text},
		{name: "ASCII, many taps", slow: true, key: randomTaps(256, 5), message: text, kind: Text},
		{name: "ASCII, overlap", key: scheme(71, -9, 1, 30), message: text, kind: Text},
		{name: "ASCII, mid-segment", slow: true, key: randomTaps(100, 5), message: text, kind: Text, cut: 40},
		{name: "ASCII, one sentence", key: scheme(55, 5), message: []byte(english[:78]), kind: Text},
		{name: "UTF-16", key: scheme(55, 5), message: utf16, kind: Text},
		{name: "French", key: randomTaps(55, 5), message: prose(french, size), kind: Text},
		{name: "Russian", slow: true, key: scheme(256, 5), message: prose(russian, size), kind: Text},
		{name: "Russian, five taps", slow: true, key: scheme(59, 5, 1, 8, 19, 32, 44),
			message: prose(russian, size), kind: Text},

		{name: "45% ones", key: scheme(55, 5), message: coin(0.45, size), kind: Biased},
		{name: "40% ones, scheme 2", slow: true, key: scheme(71, -9, 1, 30), message: coin(0.4, size), kind: Biased},
		{name: "70% ones, mid-segment", slow: true, key: scheme(500, 5),
			message: coin(0.7, size), kind: Biased, cut: 100},
		{name: "10% ones", slow: true, key: scheme(55, 5), message: coin(0.1, size), kind: Biased},
		{name: "10% ones, many taps", slow: true, key: randomTaps(55, 5), message: coin(0.1, size), kind: Biased},
	} {
		if c.slow != slow {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			blocks := max(c.blocks, 1)
			packed := cut(embedded(clean(blocks+1), c.key, c.message), c.cut)
			r := audit(packed, Options{MaxPeriod: max(c.key.Period(), 128), Workers: 1})
			if len(r.Rules) != len(c.key) || len(r.Degenerate) > 0 {
				t.Fatalf("got %v and %v", r.Rules, r.Degenerate)
			}
			for i, rule := range r.Rules {
				if rule.Period != c.key.Period() || !slices.Equal(rule.Positions, c.key[i].Positions()) ||
					rule.Key.String() != c.key.String() ||
					rule.Kind != c.kind || len(rule.Blocks) != blocks || rule.Log10Chance > -6 {
					t.Errorf("got %v, key %v", rule, rule.Key)
				}
			}
			// Segments start a whole number of periods after the start of one of the embedder's blocks.
			at := r.Rules[0].Offset + c.cut
			if at%c.key.Period() != 0 && (c.cut == 0 || (at-blockBits)%c.key.Period() != 0) {
				t.Errorf("offset %d", r.Rules[0].Offset)
			}
		})
	}
}

func TestSlowRulesInSomeBlocks(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	packed := clean(12)
	keys := map[int]embedding.Key{
		3: scheme(55, 5), 5: scheme(59, 5, 1, 24), 6: scheme(55, 45), 7: scheme(55, 5), 11: scheme(55, 5),
	}
	for block, key := range keys {
		embedded(packed[(block-1)*blockBytes:][:blockBytes], key, nil)
	}
	embedded(packed[8*blockBytes:][:blockBytes], scheme(256, 5), prose(english, 500))
	var got []string
	for _, rule := range audit(packed, Options{MaxPeriod: 300}).Rules {
		got = append(got, fmt.Sprint(rule.Flags, rule.Blocks))
	}
	want := []string{"-k 55 -g 5[3 7 11]", "-k 59 -g 5 --taps 1,24[5]", "-k 55 -g 45[6]", "-k 256 -g 5[9]"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// longRun is the number of blocks for the tests that must find nothing.
func longRun(short int) int {
	if os.Getenv("RBGLAB_LONG") != "" {
		return 1000
	}
	return short
}

// wantNothing audits carrier-1 after change has had each block.
func wantNothing(t *testing.T, blocks int, change func(block []byte)) {
	a, carrier, block := testbits.Must(New(blockBits, Options{})), testbits.Stream("carrier-1"), make([]byte, blockBytes)
	for range blocks {
		testbits.Must(io.ReadFull(carrier, block))
		change(block)
		a.Add(block)
	}
	r := a.Result()
	if len(r.Rules)+len(r.Degenerate) > 0 || r.Blocks != blocks || r.DeepBlocks == 0 {
		t.Errorf("got %+v", r)
	}
	t.Log(r.Searched())
}

func TestACleanBlock(t *testing.T) { wantNothing(t, 1, func([]byte) {}) }

func TestSlowCleanBlocks(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	wantNothing(t, longRun(3), func([]byte) {})
}

func TestSlowSealedZeros(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	codec := testbits.Must(embedding.NewCodec(scheme(55, 5), blockBits))
	zeros := bytes.NewReader(make([]byte, 1<<20))
	sender := testbits.Must(sealed.NewSender(codec, sealed.Secret{1}, zeros, testbits.Stream("nonces")))
	wantNothing(t, longRun(1), func(block []byte) {
		if testbits.Must(sender.Next()) {
			testbits.Must(block, sender.Seal(block))
		}
	})
}

func TestWorkersChangeNothing(t *testing.T) {
	packed := embedded(clean(1), scheme(55, 5), coin(0.3, 3000))
	one := audit(packed, Options{MaxPeriod: 128, Workers: 1})
	all := audit(packed, Options{MaxPeriod: 128})
	if !reflect.DeepEqual(one, all) || len(one.Rules) != 1 {
		t.Errorf("one worker: %v; all: %v", one, all)
	}
}

// endsLater is a context that ends after it has been asked a number of times.
type endsLater struct {
	context.Context
	left int
}

func (c *endsLater) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancelledBlockDoesNotCount(t *testing.T) {
	a, block := testbits.Must(New(blockBits, Options{Workers: 1})), embedded(clean(1), scheme(55, 5), nil)
	err := a.AddContext(&endsLater{t.Context(), 10}, block)
	if !errors.Is(err, context.Canceled) || a.Result().Blocks != 0 {
		t.Fatalf("got %v, %+v", err, a.Result())
	}
	a.Add(block)
	if got, want := a.Result(), audit(block, Options{}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestRefusals(t *testing.T) {
	refused := map[int]Options{100: {}, 2000: {MaxPeriod: -1}, 3000: {MaxPeriod: PeriodLimit + 1}, 4000: {Workers: -1}}
	for bits, o := range refused {
		if _, err := New(bits, o); err == nil {
			t.Errorf("%d bits with %+v was accepted", bits, o)
		}
	}
}

func BenchmarkBlock(b *testing.B) {
	blk, workers := newBlock(blockBits, DefaultMaxPeriod), make([]scratch, 1)
	packed := clean(1)
	for _, depth := range []string{"quick", "deep"} {
		b.Run(depth, func(b *testing.B) {
			for b.Loop() {
				blk.load(packed, 1, nil)
				blk.repetition(0, blockBits)
				if hit, _, _ := search(b.Context(), blk, plan(blk, depth == "deep"), workers); hit != nil {
					b.Fatal(hit)
				}
			}
		})
	}
}
