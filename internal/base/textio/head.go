package textio

import (
	"bytes"
	"errors"
	"io"
)

// HeadSize is how much of a file is looked at to tell what it holds.
const HeadSize = 64 << 10

// Head returns the first HeadSize bytes of r, or all if there are fewer, and a
// reader of the whole stream, those bytes included.
func Head(r io.Reader) (head []byte, whole io.Reader, err error) {
	head, err = io.ReadAll(io.LimitReader(r, HeadSize))
	if len(head) < HeadSize {
		return head, bytes.NewReader(head), err // a terminal would wait for a second end of file
	}
	return head, io.MultiReader(bytes.NewReader(head), r), err
}

// Fill reads until p is full or r fails. Unlike io.ReadFull it returns r's own
// error, so that the end of a stream and a stream cut short stay distinct.
func Fill(r io.Reader, p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var got int
		got, err = r.Read(p[n:])
		n += got
	}
	if n == len(p) && errors.Is(err, io.EOF) {
		err = nil
	}
	return n, err
}

// Failing returns a reader that fails with err.
func Failing(err error) io.Reader { return failing{err} }

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }
