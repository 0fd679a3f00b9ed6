package cli

import (
	"errors"
	"fmt"
	"slices"

	"rbglab/embedding"
	"rbglab/internal/base/numlist"
	"rbglab/internal/lab"
	"rbglab/profiles"
)

// schemeFlags are the parts of a scheme other than K.
type schemeFlags struct {
	g, m    int
	q, taps string
}

func (s *settings) schemeFlags() *schemeFlags {
	f := &schemeFlags{g: profiles.DefaultG, m: 1}
	s.Flags().VarP(number{&f.g, anyNumber}, "gap", "g", "G, the gap between segments; negative for an overlap")
	s.Flags().VarP(number{&f.m, 1}, "first-tap", "m", "scheme 2: the first tap")
	s.Flags().StringVarP(&f.q, "tap-offsets", "q", "", "scheme 2: the `LIST` of distances from it to the other taps")
	s.Flags().StringVar(&f.taps, "taps", "", "scheme 2: the `LIST` of taps, from 1 to K-1; or all, which is scheme 1")
	return f
}

// over returns the profile's scheme with the flags laid over it.
func (f *schemeFlags) over(s *settings) (scheme embedding.Scheme, err error) {
	if len(s.profile.Key) == 1 {
		scheme = s.profile.Key[0]
	}
	if len(s.profile.Key) != 1 || s.given("gap") {
		scheme.G = f.g
	}
	switch offsets := s.given("tap-offsets"); {
	case s.given("taps") && (offsets || s.given("first-tap")):
		err = errors.New("--taps and -m with -q are two ways to give the taps: use one")
	case s.given("first-tap") && !offsets:
		err = errors.New("-m needs -q, the distance to the second tap: add it, or use --taps")
	case offsets:
		var q []int
		q, err = parseList("-q", f.q, embedding.MaxK)
		scheme.Taps = embedding.Taps(f.m, q...)
	case f.taps == "all":
		scheme.Taps = nil
	case s.given("taps"):
		scheme.Taps, err = parseList("--taps", f.taps, embedding.MaxK)
	}
	return scheme, err
}

func (s *settings) keyFileFlag() {
	s.Flags().StringVar(&s.keyPath, "key", "", "the key `FILE` from keygen")
	s.whenGiven("key", func() (err error) {
		s.keyFile, err = profiles.LoadKey(s.keyPath)
		s.profile.Key = s.keyFile.Key
		return err
	})
}

func (s *settings) keyFlags() {
	var k int
	s.Flags().VarP(number{&k, anyNumber}, "segment", "k", "K, the length of a segment, 2 to 4096")
	rest := s.schemeFlags()
	s.keyFileFlag()
	s.overrides = append(s.overrides, func() error {
		switch {
		case !slices.ContainsFunc([]string{"segment", "gap", "first-tap", "tap-offsets", "taps"}, s.given):
			return nil
		case s.given("key"):
			return errors.New("--key has a whole scheme in it: leave out -k, -g, -m, -q and --taps")
		case !s.given("segment") && len(s.profile.Key) != 1:
			return errNoKey
		}
		scheme, err := rest.over(s)
		if s.given("segment") {
			scheme.K = k
		}
		s.profile.Key = embedding.Key{scheme}
		return err
	})
}

var errNoKey = errors.New("no scheme is given: add -k 55 (the segment length), or --key FILE")

func (s *settings) randomMessageFlag() {
	setting(s, s.Flags().BoolVar, &s.profile.RandomMessage, "random-message",
		"let random message bits ride along (Eq. 3); the same ones in every run")
}

func (s *settings) messageFlags() {
	s.Flags().StringVar(&s.messagePath, "message", "",
		"embed the bits of `FILE` as they are (Eq. 3); hide seals them first")
	s.randomMessageFlag()
}

// payload gathers the key, the message and the blocks to skip.
func (c *command) payload(skip string) (p lab.Payload, err error) {
	p = lab.Payload{Key: c.profile.Key, Random: c.profile.RandomMessage && !c.given("message")}
	switch {
	case len(p.Key) == 0:
		return p, errNoKey
	case c.given("message") && c.given("random-message"):
		return p, errors.New("--message and --random-message exclude each other: use one")
	case c.given("message"):
		if p.Message, err = c.readMessage(); err != nil {
			return p, err
		}
	}
	// An empty list is fine: it is what certify reports when it had nothing to repair.
	if p.Skip, err = numlist.Parse(skip, profiles.MaxBlocks); err != nil {
		return p, fmt.Errorf("--skip: %w", err)
	}
	return p, nil
}

func parseList(flag, text string, highest int) ([]int, error) {
	list, err := numlist.Parse(text, highest)
	if err == nil && len(list) == 0 {
		err = errors.New("the list is empty: give numbers such as 1,24")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	return list, nil
}

// checkSecret makes sure that a sealed message has what it needs.
func (s *settings) checkSecret() error {
	switch {
	case s.keyPath == "":
		return errors.New("no key is given: add --key FILE; `rbglab keygen -k 55 -o FILE` makes one")
	case s.keyFile.Secret == nil:
		return fmt.Errorf("%s has no secret: make a key with `rbglab keygen --key %[1]s -o FILE`", s.keyPath)
	}
	return nil
}
