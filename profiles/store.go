package profiles

import (
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"rbglab/internal/advice"
	"rbglab/internal/base/outfile"
	"rbglab/internal/base/textio"
)

//go:embed builtin/*.toml
var embedded embed.FS

const extension = ".toml"

var nameLetters = regexp.MustCompile(`^[\pL\pN][\pL\pN ._-]*$`)

// isPlainName counts by itself: in the pattern, a count would cost every command 3 ms.
func isPlainName(name string) bool {
	return nameLetters.MatchString(name) && utf8.RuneCountInString(name) <= 64
}

// Entry is one line of the list of profiles.
type Entry struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	Path        string `json:"path,omitempty"`    // empty for a built-in profile
	Problem     string `json:"problem,omitempty"` // why it does not load
}

// Dir returns the folder of the user's profiles, which need not exist.
func Dir() (string, error) {
	dir, err := os.UserConfigDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder for profiles (%w): set HOME", err)
	}
	return filepath.Join(dir, "rbglab", "profiles"), nil
}

// List returns every profile by name. One of the user's hides a built-in one of the same name.
func List() []Entry {
	files, _ := fs.ReadDir(embedded, "builtin")
	if dir, err := Dir(); err == nil {
		own, _ := os.ReadDir(dir) // no folder, no profiles
		files = append(files, own...)
	}
	var names []string
	for _, f := range files {
		if name, ok := strings.CutSuffix(f.Name(), extension); ok && isPlainName(name) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	var list []Entry
	for _, name := range slices.Compact(names) {
		p, err := Load(name)
		entry := Entry{Name: name, Description: p.Description, Path: userPath(name)}
		if err != nil {
			entry.Problem = err.Error()
		}
		list = append(list, entry)
	}
	return list
}

// Load reads the profile with the given name or, failing that, the file at that path.
// It reads the matrix that the profile names too, from the profile's own folder unless the path is absolute.
func Load(nameOrPath string) (Profile, error) {
	f, shown, err := open(nameOrPath)
	if errors.Is(err, fs.ErrNotExist) {
		return Profile{}, advice.Errorf("there is no profile or file %s", nameOrPath).
			Try("see %v for the names", advice.ListProfiles)
	}
	if err != nil {
		return Profile{}, err
	}
	defer f.Close()
	p, err := Decode(f)
	if err == nil {
		err = p.loadMatrix(filepath.Dir(shown))
	}
	if err != nil {
		return Profile{}, fmt.Errorf("%s: %w", shown, err)
	}
	return p, nil
}

// Save stores p among the user's profiles and returns its path. Unless replace
// is set, an existing profile gives an error that matches fs.ErrExist.
func Save(name string, p Profile, replace bool) (string, error) {
	name = strings.TrimSuffix(name, extension)
	if !isPlainName(name) {
		return "", fmt.Errorf("%q cannot name a profile: use up to 64 letters, digits, dots and dashes", name)
	}
	if err := p.Validate(); err != nil {
		return "", err
	}
	dir, err := Dir()
	if err != nil {
		return "", err
	}
	if _, err := os.Stat(p.Source.Address); err == nil && filepath.IsLocal(p.Source.Address) && p.Source.Address != "sim" {
		// The profile will be used from other folders.
		if p.Source.Address, err = filepath.Abs(p.Source.Address); err != nil {
			return "", err
		}
	}
	if p.Extractor.MatrixFile != "" {
		if p.Extractor.MatrixFile, err = filepath.Abs(p.Extractor.MatrixFile); err != nil {
			return "", err
		}
	}
	path := filepath.Join(dir, name+extension)
	return path, outfile.Write(path, outfile.Options{Force: replace}, p.Encode)
}

// Encode writes p as TOML that Load reads back.
func (p Profile) Encode(w io.Writer) error { return encode(w, "An rbglab profile.", p.file()) }

// Decode reads a profile's TOML.
func Decode(r io.Reader) (Profile, error) {
	file := Default().file()
	file.Key.None = nil
	tree, err := decode(r, &file)
	if err != nil {
		return Profile{}, err
	}
	keepZeros(file.Source.Family, tree)
	file.Description = textio.Printable(file.Description)
	return file.profile()
}

func open(nameOrPath string) (f io.ReadCloser, shown string, err error) {
	if path := userPath(nameOrPath); path != "" {
		nameOrPath = path
	} else if f, err := embedded.Open("builtin/" + nameOrPath + extension); err == nil {
		return f, "built-in profile " + nameOrPath, nil
	}
	f, err = os.Open(nameOrPath)
	return f, nameOrPath, err
}

// userPath returns the file of the user's profile with that name, if there is one.
func userPath(name string) string {
	dir, err := Dir()
	if err != nil || !isPlainName(name) {
		return ""
	}
	path := filepath.Join(dir, name+extension)
	if _, err := os.Stat(path); err != nil {
		return ""
	}
	return path
}
