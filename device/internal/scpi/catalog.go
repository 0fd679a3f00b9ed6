package scpi

import (
	"embed"
	"fmt"
	"io/fs"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/BurntSushi/toml"
)

// definition is a family with the keys that only a built-in file may have.
type definition struct {
	Family
	// Like matches unknown models that resemble the family. The longest match wins.
	Like string `toml:"like"`
	// Needs is the firmware without which queries go unanswered.
	Needs string `toml:"needs"`
	// NoGrid says why words may lie on no grid even in plain sampling.
	NoGrid string `toml:"no_grid"`
	// NoClear says that a device clear hangs the instrument.
	NoClear bool `toml:"no_clear"`
	// Models have the keys that differ for the models that each one matches. The first one wins.
	Models []definition `toml:"model"`
}

// fallbackFamily is the nearest for a vendor that is not known at all. Its
// commands are the ones that other makers copy most.
const fallbackFamily = "keysight-infiniivision"

//go:embed families/*.toml
var familyFiles embed.FS

// builtIn parses the embedded files. A test reads them all, so it cannot fail later.
var builtIn = sync.OnceValue(func() []definition {
	paths, _ := fs.Glob(familyFiles, "families/*.toml")
	definitions := make([]definition, len(paths))
	for i, path := range paths {
		meta, err := toml.DecodeFS(familyFiles, path, &definitions[i])
		if err != nil || len(meta.Undecoded()) > 0 {
			panic(fmt.Sprintf("scpi: %s: %v %v", path, err, meta.Undecoded()))
		}
	}
	return definitions
})

// Drivers lists the built-in families and their vendors, sorted.
func Drivers() []string {
	var names []string
	for _, d := range builtIn() {
		names = append(names, d.resolve("").Vendor, d.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func named(name string) (definition, bool) {
	return find(func(d definition) bool { return d.Name == name })
}

func matching(identity string) (definition, bool) {
	return find(func(d definition) bool { return d.matches(identity) })
}

func find(wanted func(definition) bool) (definition, bool) {
	i := slices.IndexFunc(builtIn(), wanted)
	if i < 0 {
		return definition{}, false
	}
	return builtIn()[i], true
}

// nearest returns the family of an instrument, or else the one that it resembles most.
func nearest(identity string) definition {
	if own, ok := matching(identity); ok {
		return own
	}
	best, _ := named(fallbackFamily)
	longest := 0
	for _, d := range builtIn() {
		if length := len(pattern(d.Like).FindString(identity)); length > longest {
			best = d
			longest = length
		}
	}
	return best
}

func (f Family) matches(identity string) bool { return pattern(f.Match).MatchString(identity) }

var patterns sync.Map

// pattern compiles a valid family's expression for identities, once.
func pattern(expression string) *regexp.Regexp {
	compiled, ok := patterns.Load(expression)
	if !ok {
		compiled = regexp.MustCompile("(?i)" + expression)
		patterns.Store(expression, compiled)
	}
	return compiled.(*regexp.Regexp)
}

// resolve returns the keys for one instrument: those of its model, then the
// family's own, then those of its base.
func (d definition) resolve(identity string) definition {
	var resolved definition
	for _, model := range d.Models {
		if model.matches(identity) {
			resolved.fillFrom(model)
		}
	}
	resolved.fillFrom(d)
	if base, ok := named(d.Base); ok {
		resolved.fillFrom(base.resolve(identity))
	}
	// A derived family is for other models than its base.
	resolved.Name = d.Name
	resolved.Match = d.Match
	resolved.Models = nil
	resolved.Without = nil
	return resolved
}

// fillFrom copies the keys that d leaves out, but for those that it is to be without.
func (d *definition) fillFrom(other definition) {
	without := d.Without
	own, given := reflect.ValueOf(d).Elem(), reflect.ValueOf(other)
	for _, field := range reflect.VisibleFields(own.Type()) {
		key := own.FieldByIndex(field.Index)
		if !field.Anonymous && key.IsZero() && !slices.Contains(without, keyName(field)) {
			key.Set(given.FieldByIndex(field.Index))
		}
	}
	d.Without = slices.Concat(without, other.Without)
}

func keyName(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
	return name
}

// Starter returns every key of the family that an instrument has or resembles
// most, matched to that model alone, and the name of the built-in family.
func Starter(identity string) (family Family, from string) {
	family = nearest(identity).resolve(identity).Family
	from = family.Name
	fields := strings.Split(identity, ",")
	family.Match = "^" + regexp.QuoteMeta(strings.Join(fields[:min(2, len(fields))], ","))
	family.Name = ""
	family.Vendor = ""
	family.Base = ""
	return family, from
}
