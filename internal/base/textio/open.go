package textio

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"rbglab/internal/advice"
)

// Open opens a file to read. Its error is one printable line with the next step.
func Open(path string) (*os.File, error) {
	f, err := os.Open(path)
	switch name := Printable(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s: %w: check the path", name, fs.ErrNotExist)
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("%s: %w: make the file readable", name, fs.ErrPermission)
	case err != nil:
		return nil, Named(path, err)
	}
	if stat, err := f.Stat(); err == nil && stat.IsDir() {
		f.Close()
		return nil, Named(path, errors.New("this is a folder: name a file in it"))
	}
	return f, nil
}

// Named puts a file's name before an error. It leaves nil and io.EOF as they are, and all without a name.
func Named(name string, err error) error {
	if name == "" || err == nil || err == io.EOF { //nolint:errorlint // only the bare io.EOF is the end of a stream
		return err
	}
	if path, ok := err.(*fs.PathError); ok { //nolint:errorlint // a wrapped one has more to say
		err = WithoutFullStop(path.Err)
	}
	return advice.Wrapf("%s: %v", Printable(name), err)
}

// WithoutFullStop fits an error of the system into a sentence: Windows ends its messages with a full stop.
func WithoutFullStop(err error) error { return systemError{err} }

type systemError struct{ error }

func (e systemError) Error() string { return strings.TrimRight(e.error.Error(), ". \r\n") }
func (e systemError) Unwrap() error { return e.error }

// Remainder returns what is left to read of r if r is a regular file, as
// redirected standard input may be, and otherwise nil.
func Remainder(r io.Reader) *io.SectionReader {
	f, ok := r.(*os.File)
	if !ok {
		return nil
	}
	stat, err := f.Stat()
	if err != nil || !stat.Mode().IsRegular() {
		return nil
	}
	at, err := f.Seek(0, io.SeekCurrent)
	if err != nil || at >= stat.Size() { // files under /proc claim to be empty
		return nil
	}
	return io.NewSectionReader(f, at, stat.Size()-at)
}

// IgnoreEOF is err, unless that only says that the input has ended.
func IgnoreEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
