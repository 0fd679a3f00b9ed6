// Package outfile writes files that appear whole or not at all, and never over
// something that the user wants to keep.
package outfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"rbglab/internal/advice"
)

// Options says how a file is made.
type Options struct {
	Force     bool     // replace an existing file
	Inputs    []string // files that are never replaced, even by force
	Private   bool     // readable by its owner alone
	Recording bool     // written under its own name from the start, so that a kill keeps what arrived
}

// File is an output in the making.
type File struct {
	path  string
	draft string // the name until Commit; empty if it is written in place
	force bool
	open  func() (*os.File, error)
	file  *os.File // nil until opened
}

// Create starts the file at path, whose folder is made if need be. The error for
// a file that is there and may not be replaced matches fs.ErrExist.
func Create(path string, o Options) (*File, error) {
	f := &File{path: path, force: o.Force}
	mode := fs.FileMode(0o666)
	existing, err := os.Stat(path)
	_, name := filepath.Split(path)
	switch {
	case name == "" || err == nil && existing.IsDir():
		return nil, advice.Errorf("%s is a folder", path).Try("name a file inside it")
	case IsStream(path): // it has nothing to replace
		f.open = func() (*os.File, error) { return os.OpenFile(path, os.O_WRONLY, 0) }
		return f, nil
	case IsAmong(existing, o.Inputs):
		return nil, advice.Errorf("%s is also an input", path).Try("write to another file")
	case f.isInTheWay():
		return nil, existsError(path)
	case err == nil:
		mode = existing.Mode().Perm() // what was private stays so
	}
	f.path = followLinks(path)
	if o.Private {
		mode = 0o600
	}
	f.open = func() (*os.File, error) {
		name := cmp.Or(f.draft, f.path)
		if err := makeFolderOf(name); err != nil {
			return nil, err
		}
		return os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_TRUNC, mode)
	}
	if o.Recording {
		return f, nil // opened by the first write: a source that never answers replaces nothing
	}
	f.draft = draftIn(nearestFolder(f.path))
	if err := f.use(func(*os.File) error { return nil }); err != nil {
		return nil, err
	}
	// The place is now known to be writable. The draft comes back with the first
	// write, so that a crash during the work before it leaves nothing behind.
	f.Discard()
	f.file = nil
	return f, nil
}

// isInTheWay reports whether the name is taken, if only by a link that leads nowhere.
func (f *File) isInTheWay() bool {
	_, err := os.Lstat(f.path)
	return err == nil && !f.force
}

// nearestFolder is where a draft goes, so that a discarded one leaves no new folders.
func nearestFolder(path string) string {
	dir := filepath.Dir(path)
	if _, err := os.Lstat(dir); errors.Is(err, fs.ErrNotExist) && dir != path {
		return nearestFolder(dir)
	}
	return dir
}

// draftIn returns a name for a file to have until it is whole.
func draftIn(folder string) string { return filepath.Join(folder, ".rbglab-"+rand.Text()[:10]+".tmp") }

func makeFolderOf(path string) error { return os.MkdirAll(filepath.Dir(path), 0o777) }

// Write makes a whole file from what fill writes.
func Write(path string, o Options, fill func(io.Writer) error) error {
	f, err := Create(path, o)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := fill(f); err != nil {
		return err
	}
	return f.Commit()
}

// use opens the file if need be, and names the output rather than its draft in any error.
func (f *File) use(operation func(*os.File) error) (err error) {
	if f.file == nil {
		f.file, err = f.open()
	}
	if err == nil {
		err = operation(f.file)
	}
	return WriteError(f.path, err)
}

func (f *File) Write(p []byte) (n int, err error) {
	err = f.use(func(file *os.File) error {
		n, err = file.Write(p)
		return err
	})
	return n, err
}

// WriteAt writes at an offset.
func (f *File) WriteAt(p []byte, offset int64) (n int, err error) {
	err = f.use(func(file *os.File) error {
		n, err = file.WriteAt(p, offset)
		return err
	})
	return n, err
}

// ReadAt reads back what was written at an offset.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	if f.file == nil {
		return 0, io.EOF
	}
	return f.file.ReadAt(p, offset)
}

// Truncate sets the length.
func (f *File) Truncate(size int64) error {
	return f.use(func(file *os.File) error { return file.Truncate(size) })
}

// Sync waits for the disk. After the first write, it may be called beside further ones.
func (f *File) Sync() error { return f.use((*os.File).Sync) }

// Commit ends the file and gives it its name. If the system refuses the name, the draft stays, and the error names it.
func (f *File) Commit() error {
	if f.draft == "" {
		return f.use((*os.File).Close)
	}
	if err := f.Sync(); err != nil {
		return err
	}
	if err := f.use((*os.File).Close); err != nil {
		return err
	}
	if f.isInTheWay() { // it appeared meanwhile
		return existsError(f.path)
	}
	if err := makeFolderOf(f.path); err != nil {
		return WriteError(f.path, err)
	}
	if err := os.Rename(f.draft, f.path); err != nil { // as Windows does while a program has the old file open
		whole := f.draft
		f.draft = ""
		return fmt.Errorf("cannot write %s: %w: the output is kept as %s", f.path, Cause(err), whole)
	}
	return nil
}

// Discard removes the draft. After Commit it does nothing, so it can be deferred.
func (f *File) Discard() {
	if f.file != nil {
		_ = f.file.Close()
	}
	if f.draft != "" {
		_ = os.Remove(f.draft)
	}
}
