// Package outfile writes files that appear whole or not at all, and never over
// something that the user wants to keep.
package outfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Options says how a file is made.
type Options struct {
	Force     bool     // replace an existing file
	Inputs    []string // files that are never replaced, even by force
	Private   bool     // readable by its owner alone
	Recording bool     // written under its own name from the start, so that a kill keeps what arrived
}

// File is an output in the making. Until Commit it has a temporary name.
type File struct {
	*os.File
	path  string
	force bool
	draft bool
}

// Create starts the file at path, making its folder if need be. The error for a
// file that is there and may not be replaced matches fs.ErrExist.
func Create(path string, o Options) (*File, error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	existing, err := os.Stat(path)
	switch {
	case err != nil:
	case existing.IsDir():
		return nil, fmt.Errorf("%s is a folder: name a file inside it", path)
	case !existing.Mode().IsRegular(): // a pipe or a device has nothing to replace
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		return &File{File: f, path: path}, explain(path, err)
	case isAmong(existing, o.Inputs):
		return nil, fmt.Errorf("%s is also an input: write to another file", path)
	case !o.Force:
		return nil, existsError(path)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, explain(path, err)
	}
	mode := fs.FileMode(0o666)
	if o.Private {
		mode = 0o600
	}
	name := path
	if !o.Recording {
		name = filepath.Join(filepath.Dir(path), ".rbglab-"+rand.Text()[:10]+".tmp")
	}
	f, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_TRUNC, mode)
	if err != nil {
		return nil, explain(path, err)
	}
	return &File{File: f, path: path, force: o.Force, draft: !o.Recording}, nil
}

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

// Write is os.File's, with errors that name the output rather than its draft.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.File.Write(p)
	return n, explain(f.path, err)
}

// Commit gives the file its name.
func (f *File) Commit() error {
	if !f.draft {
		return explain(f.path, f.Close())
	}
	if err := f.Sync(); err != nil {
		return explain(f.path, err)
	}
	if err := f.Close(); err != nil {
		return explain(f.path, err)
	}
	if _, err := os.Lstat(f.path); err == nil && !f.force { // it appeared meanwhile
		return existsError(f.path)
	}
	return explain(f.path, os.Rename(f.Name(), f.path))
}

// Discard removes the draft. After Commit it does nothing, so it can be deferred.
func (f *File) Discard() {
	_ = f.Close()
	if f.draft {
		_ = os.Remove(f.Name())
	}
}

func isAmong(file fs.FileInfo, paths []string) bool {
	for _, path := range paths {
		other, err := os.Stat(path)
		if path == "-" {
			other, err = os.Stdin.Stat()
		}
		if err == nil && os.SameFile(file, other) {
			return true
		}
	}
	return false
}

func existsError(path string) error {
	return fmt.Errorf("%s: %w: choose another name, or replace it with --force", path, fs.ErrExist)
}

func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	advice := "choose another place"
	if errors.Is(err, syscall.ENOSPC) {
		advice = "free some space or " + advice
	}
	return fmt.Errorf("cannot write %s: %w: %s", path, err, advice)
}
