package audit

import (
	"os"
	"testing"

	"rbglab/embedding"
)

// TestReach measures the table in docs/audit.md: how often, in ten blocks audited
// one by one, the key is recovered from a message near the limit of the search.
func TestReach(t *testing.T) {
	if os.Getenv("RBGLAB_LONG") == "" {
		t.Skip("RBGLAB_LONG is not set: skipping 130 deep searches")
	}
	const size, trials = 9000, 10
	carrier := clean(trials)
	for _, c := range []struct {
		name         string
		key          embedding.Key
		message      []byte
		bytes, found int
	}{
		{"60 bytes of English", scheme(55, 5), prose(english, size), 60, 10},
		{"45 bytes of English", scheme(55, 5), prose(english, size), 45, 7},
		{"45% ones", scheme(55, 5), coin(0.45, size), 3000, 10},
		{"47% ones", scheme(55, 5), coin(0.47, size), 3000, 3},
		{"40% ones", scheme(256, 5), coin(0.4, size), 3000, 10},
		{"30% ones", scheme(1019, 5), coin(0.3, size), 3000, 10},
		{"200 bytes of English", randomTaps(55, 5), prose(english, size), 200, 10},
		{"French", randomTaps(55, 5), prose(french, size), 3000, 10},
		{"Russian", randomTaps(55, 5), prose(russian, size), 3000, 7},
		{"10% ones", randomTaps(55, 5), coin(0.1, size), 3000, 10},
		{"15% ones", randomTaps(55, 5), coin(0.15, size), 3000, 6},
		{"20% ones", randomTaps(55, 5), coin(0.2, size), 3000, 0},
		{"25% ones", randomTaps(23, 5), coin(0.25, size), 5000, 9},
	} {
		found := 0
		for i := range trials {
			block := append([]byte(nil), carrier[i*blockBytes:][:blockBytes]...)
			r := audit(embedded(block, c.key, c.message[301*i:][:c.bytes]), Options{MaxPeriod: c.key.Period()})
			if len(r.Rules) == 1 && r.Rules[0].Key.String() == c.key.String() {
				found++
			}
		}
		if found != c.found {
			t.Errorf("K=%d with %d taps, %s: found in %d of %d, the docs say %d",
				c.key[0].K, len(c.key[0].Taps), c.name, found, trials, c.found)
		}
	}
}
