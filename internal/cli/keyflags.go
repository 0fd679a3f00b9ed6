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

func (c *command) schemeFlags() *schemeFlags {
	s := &schemeFlags{g: profiles.DefaultG, m: 1}
	c.Flags().VarP(number{&s.g, anyNumber}, "gap", "g", "G, the gap between segments; negative for an overlap")
	c.Flags().VarP(number{&s.m, 1}, "first-tap", "m", "scheme 2: the first tap")
	c.Flags().StringVarP(&s.q, "tap-offsets", "q", "", "scheme 2: the `LIST` of distances from it to the other taps")
	c.Flags().StringVar(&s.taps, "taps", "", "scheme 2: the `LIST` of taps, from 1 to K-1; or all, which is scheme 1")
	return s
}

// over returns the profile's scheme with the flags laid over it.
func (s *schemeFlags) over(c *command) (scheme embedding.Scheme, err error) {
	if len(c.profile.Key) == 1 {
		scheme = c.profile.Key[0]
	}
	if len(c.profile.Key) != 1 || c.given("gap") {
		scheme.G = s.g
	}
	switch offsets := c.given("tap-offsets"); {
	case c.given("taps") && (offsets || c.given("first-tap")):
		err = errors.New("--taps and -m with -q are two ways to give the taps: use one")
	case c.given("first-tap") && !offsets:
		err = errors.New("-m needs -q, the distance to the second tap: add it, or use --taps")
	case offsets:
		var q []int
		q, err = parseList("-q", s.q, embedding.MaxK)
		scheme.Taps = embedding.Taps(s.m, q...)
	case s.taps == "all":
		scheme.Taps = nil
	case c.given("taps"):
		scheme.Taps, err = parseList("--taps", s.taps, embedding.MaxK)
	}
	return scheme, err
}

func (c *command) keyFileFlag() {
	c.Flags().StringVar(&c.keyPath, "key", "", "the key `FILE` from keygen")
	c.whenGiven("key", func() (err error) {
		c.keyFile, err = profiles.LoadKey(c.keyPath)
		c.profile.Key = c.keyFile.Key
		return err
	})
}

func (c *command) keyFlags() {
	var k int
	c.Flags().VarP(number{&k, anyNumber}, "segment", "k", "K, the length of a segment, 2 to 4096")
	rest := c.schemeFlags()
	c.keyFileFlag()
	c.overrides = append(c.overrides, func() error {
		switch {
		case !slices.ContainsFunc([]string{"segment", "gap", "first-tap", "tap-offsets", "taps"}, c.given):
			return nil
		case c.given("key"):
			return errors.New("--key has a whole scheme in it: leave out -k, -g, -m, -q and --taps")
		case !c.given("segment") && len(c.profile.Key) != 1:
			return errNoKey
		}
		scheme, err := rest.over(c)
		if c.given("segment") {
			scheme.K = k
		}
		c.profile.Key = embedding.Key{scheme}
		return err
	})
}

var errNoKey = errors.New("no scheme is given: add -k 55 (the segment length), or --key FILE")

func (c *command) randomMessageFlag() {
	setting(c, c.Flags().BoolVar, &c.profile.RandomMessage, "random-message",
		"let random message bits ride along (Eq. 3); the same ones in every run")
}

func (c *command) messageFlags() {
	c.Flags().StringVar(&c.messagePath, "message", "",
		"embed the bits of `FILE` as they are (Eq. 3); hide seals them first")
	c.randomMessageFlag()
}

func (c *command) skipFlag() *string {
	return c.Flags().String("skip", "", "the `LIST` of blocks, from 1, that carry nothing, such as 3,17")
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
