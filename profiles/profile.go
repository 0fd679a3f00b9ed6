// Package profiles loads, checks and saves the TOML files that hold settings
// and keys. Built-in profiles are embedded; the user's live in Dir.
package profiles

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"rbglab/device/connect"
	"rbglab/embedding"
	"rbglab/extractor"
	"rbglab/internal/advice"
	"rbglab/sp80022"
)

// MaxBlocks bounds the blocks of one run, whose p-values are all kept in memory.
const MaxBlocks = 1_000_000

// Profile is everything that describes an experiment.
type Profile struct {
	Description   string
	Tour          bool // the screen offers its guided tour
	Source        connect.Config
	Extractor     extractor.Settings
	Key           embedding.Key // empty for no embedding
	NoKey         bool          // without a Key, the screen does not offer the paper's either
	RandomMessage bool          // random message bits ride along (Eq. 3)
	Battery       sp80022.Params
	StandardOnly  bool  // the tests over the whole run, which are not NIST's, are left out
	Blocks        int   // 0 leaves the number to the command
	SweepK        []int // the values of K that a sweep tries
}

// Default returns the settings in force where a profile is silent.
func Default() Profile {
	return Profile{Extractor: extractor.DefaultSettings(), Battery: sp80022.DefaultParams()}
}

// Validate reports the first setting that is not allowed, with its table.
// Unwrapping the error leaves the table out.
func (p Profile) Validate() error {
	if err := p.Source.Validate(); err != nil {
		return fmt.Errorf("[source] %w", err)
	}
	// The width of the ADC is known only once the source is open.
	if err := p.Extractor.ValidateForAnyADC(); err != nil {
		return fmt.Errorf("[extractor] %w", err)
	}
	if len(p.Key) > 0 {
		if err := p.Key.Validate(); err != nil {
			return fmt.Errorf("[key] %w", err)
		}
	}
	if err := p.Battery.Validate(); err != nil {
		return fmt.Errorf("[battery] %w", err)
	}
	if p.Blocks < 0 || p.Blocks > MaxBlocks {
		err := advice.Errorf("%v is %d", advice.Blocks, p.Blocks).Try("use 1 to %d", MaxBlocks)
		return fmt.Errorf("[battery] %w", err)
	}
	for _, k := range p.SweepK {
		if err := (embedding.Scheme{K: k}).Validate(); err != nil {
			return fmt.Errorf("[sweep] %w", err)
		}
	}
	return nil
}

// profileFile is a profile as TOML lays it out.
type profileFile struct {
	Format      int                `toml:"format"`
	Description string             `toml:"description,omitempty"`
	Tour        bool               `toml:"tour,omitempty"`
	Source      connect.Config     `toml:"source"`
	Extractor   extractor.Settings `toml:"extractor"`
	Key         struct {
		keyTable
		None          *bool `toml:"none,omitempty"`
		RandomMessage bool  `toml:"random_message,omitempty"`
	} `toml:"key,omitempty"`
	Battery struct {
		Blocks *int `toml:"blocks,omitempty"`
		sp80022.Params
		StandardOnly bool `toml:"standard_only,omitempty"`
	} `toml:"battery"`
	Sweep struct {
		K []int `toml:"k,omitempty"`
	} `toml:"sweep,omitempty"`
}

func (p Profile) file() profileFile {
	f := profileFile{
		Format: format, Description: p.Description, Tour: p.Tour, Source: p.Source, Extractor: ownSettings(p.Extractor),
	}
	f.Key.keyTable = tableOf(p.Key)
	f.Key.RandomMessage = p.RandomMessage
	if len(p.Key) == 0 {
		f.Key.None = &p.NoKey
	}
	f.Battery.Params = p.Battery
	f.Battery.StandardOnly = p.StandardOnly
	f.Sweep.K = p.SweepK
	if p.Blocks > 0 {
		f.Battery.Blocks = &p.Blocks
	}
	return f
}

func (f profileFile) profile() (Profile, error) {
	key, err := f.Key.key()
	if err != nil {
		return Profile{}, err
	}
	p := Profile{
		Description: f.Description, Tour: f.Tour, Source: f.Source, Extractor: f.Extractor,
		Key: key, RandomMessage: f.Key.RandomMessage, Battery: f.Battery.Params, SweepK: f.Sweep.K,
		StandardOnly: f.Battery.StandardOnly,
	}
	if f.Battery.Blocks != nil {
		p.Blocks = *f.Battery.Blocks
	}
	if f.Key.None == nil {
		// Profiles from before that key was there said it by having a description.
		p.NoKey = len(key) == 0 && f.Description != ""
	} else {
		p.NoKey = *f.Key.None
	}
	if p.NoKey && len(key) > 0 {
		return Profile{}, errors.New("[key] has both a scheme and none = true: leave one out")
	}
	if strings.ContainsFunc(f.Source.Address, unicode.IsControl) {
		return Profile{}, fmt.Errorf("[source] address is read as %q: %s", f.Source.Address, backslashAdvice)
	}
	if err := checkMethod(p.Extractor); err != nil {
		return Profile{}, fmt.Errorf("[extractor] %w", err)
	}
	return p, p.Validate()
}
