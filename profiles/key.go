package profiles

import (
	"errors"
	"fmt"
	"io"
	"os"

	"rbglab/embedding"
	"rbglab/embedding/sealed"
	"rbglab/internal/advice"
)

// DefaultG is the gap between segments where none is given: the paper's.
const DefaultG = 5

// KeyFile is what sender and receiver share.
type KeyFile struct {
	Key    embedding.Key
	Secret *sealed.Secret // nil in a file that gives only the scheme
}

// LoadKey reads a key file.
func LoadKey(path string) (KeyFile, error) {
	f, err := os.Open(path)
	if err != nil {
		return KeyFile{}, advice.Errorf("cannot read the key %s: %v", path, errors.Unwrap(err)).
			Try("check the name, or make one with %v", advice.MakeKey)
	}
	defer f.Close()
	k, err := parseKey(f)
	if err != nil {
		return KeyFile{}, fmt.Errorf("%s: %w", path, err)
	}
	return k, nil
}

// Encode writes the key file, secret included.
func (k KeyFile) Encode(w io.Writer) error {
	f := keyFile{Format: format, Key: tableOf(k.Key)}
	if k.Secret != nil {
		f.Secret = k.Secret.Hex()
	}
	return encode(w, "An rbglab key. Whoever has this file can read and forge the messages.", f)
}

type keyFile struct {
	Format int      `toml:"format"`
	Secret string   `toml:"secret,omitempty"`
	Key    keyTable `toml:"key"`
}

func parseKey(r io.Reader) (KeyFile, error) {
	var f keyFile
	if _, err := decode(r, &f); err != nil {
		return KeyFile{}, err
	}
	key, err := f.Key.key()
	if err != nil {
		return KeyFile{}, err
	}
	if len(key) == 0 {
		return KeyFile{}, errors.New("no scheme is given: add a [key] table with k, and g and taps if need be")
	}
	if err := key.Validate(); err != nil {
		return KeyFile{}, fmt.Errorf("[key] %w", err)
	}
	if f.Secret == "" {
		return KeyFile{Key: key}, nil
	}
	secret, err := sealed.ParseSecret(f.Secret)
	if err != nil {
		return KeyFile{}, errors.New("secret is not 64 hexadecimal digits: copy the key file again")
	}
	return KeyFile{Key: key, Secret: &secret}, nil
}

// keyTable is the [key] table of profiles and key files: one scheme, or a schedule.
type keyTable struct {
	schemeTable
	Schedule []schemeTable `toml:"schedule,omitempty"`
}

type schemeTable struct {
	K    *int  `toml:"k,omitempty"`
	G    *int  `toml:"g,omitempty"`
	Taps []int `toml:"taps,omitempty"`
}

func tableOf(key embedding.Key) keyTable {
	var steps []schemeTable
	for _, s := range key {
		steps = append(steps, schemeTable{K: &s.K, G: &s.G, Taps: s.Taps})
	}
	if len(steps) == 1 {
		return keyTable{schemeTable: steps[0]}
	}
	return keyTable{Schedule: steps}
}

func (t keyTable) key() (embedding.Key, error) {
	steps := t.Schedule
	if t.K != nil || t.G != nil || t.Taps != nil {
		if len(steps) > 0 {
			return nil, errors.New("[key] has both a scheme and a schedule: " +
				"move k, g and taps into a [[key.schedule]] step")
		}
		steps = []schemeTable{t.schemeTable}
	}
	var key embedding.Key
	for _, step := range steps {
		if step.K == nil {
			return nil, errors.New("[key] k is missing: give the segment length, 2 to 4096")
		}
		if step.Taps != nil && len(step.Taps) == 0 {
			return nil, errors.New("[key] taps is empty: list positions from 1 to k−1, or leave taps out to use them all")
		}
		s := embedding.Scheme{K: *step.K, G: DefaultG, Taps: step.Taps}
		if step.G != nil {
			s.G = *step.G
		}
		key = append(key, s)
	}
	return key, nil
}
