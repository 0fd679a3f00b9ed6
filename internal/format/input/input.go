// Package input lets a reader go through a file or a pipe more than once, gzipped or not.
package input

import (
	"errors"
	"io"
	"math"

	"rbglab/internal/base/textio"
	"rbglab/internal/format/sniff"
)

// Input is the content of a file or pipe, unpacked.
type Input struct {
	sniff.Content // after Identify
	Name          string
	Gzip          bool

	file     *io.SectionReader // or
	pipe     *spool            // or
	part     func() io.Reader
	unpacked *spool // of a gzipped file that is read out of order
	owned    []io.Closer
}

// New returns the input that r holds. It does not close r.
func New(r io.Reader, name string) *Input {
	if f, ok := r.(*io.SectionReader); ok {
		return &Input{Name: name, file: f}
	}
	if f := textio.Remainder(r); f != nil {
		return &Input{Name: name, file: f}
	}
	return &Input{Name: name, pipe: &spool{src: r}}
}

// Part returns an input that open gives anew for each pass, such as a compressed part of another.
func Part(open func() io.Reader) *Input { return &Input{part: open} }

// Identify looks at the first bytes of the content, having found out whether it is gzipped.
func (in *Input) Identify() error {
	head, _, err := textio.Head(in.Open())
	if err == nil && !in.Gzip && textio.IsGzip(head) {
		in.Gzip = true
		head, _, err = textio.Head(in.Open())
	}
	in.Head = head
	size, known := in.Size()
	if !known {
		size = -1
	}
	in.Content = sniff.Identify(head, size)
	return err
}

// Whole reports whether the head is all there is.
func (in *Input) Whole() bool { return in.Head != nil && len(in.Head) < textio.HeadSize }

// IsPipe reports whether the content may never end.
func (in *Input) IsPipe() bool { return in.pipe != nil }

// Size returns the length of the content, if that is known without reading it.
func (in *Input) Size() (int64, bool) {
	switch {
	case in.Whole():
		return int64(len(in.Head)), true
	case in.file == nil || in.Gzip:
		return 0, false
	}
	return in.file.Size(), true
}

// Open starts a pass over the content.
func (in *Input) Open() *Cursor {
	var src io.Reader
	switch {
	case in.file != nil:
		src = io.NewSectionReader(in.file, 0, in.file.Size())
	case in.pipe != nil:
		src = &spoolReader{spool: in.pipe}
	default:
		src = in.part()
	}
	if in.Gzip {
		src = textio.Gunzip(src)
	}
	return NewCursor(src)
}

// OpenText starts a pass over a text, as UTF-8 and without its footer. It tells onFooter the footer's first line.
func (in *Input) OpenText(onFooter func(line []byte)) io.Reader {
	return textio.WithoutFooter(in.Encoding.Decode(in.Open()), onFooter)
}

// Seekable returns all the content, to be read in any order. A pipe or a gzipped file is first read to its end.
func (in *Input) Seekable() (*io.SectionReader, error) {
	if in.file != nil && !in.Gzip {
		return in.file, nil
	}
	kept := in.pipe
	if kept == nil || in.Gzip {
		if in.unpacked == nil {
			in.unpacked = &spool{src: in.Open()}
		}
		kept = in.unpacked
	}
	size, err := io.CopyN(io.Discard, &spoolReader{spool: kept}, math.MaxInt64)
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return io.NewSectionReader(kept, 0, size), nil
}

// LastPass promises that only one pass goes on from here, so that an endless pipe fills no disk.
func (in *Input) LastPass() {
	if in.pipe != nil {
		in.pipe.passThrough = true
	}
}

// Own has Close close something else too, such as the file that the input reads.
func (in *Input) Own(c io.Closer) { in.owned = append(in.owned, c) }

// Close drops what was kept for later passes. It may be called twice.
func (in *Input) Close() (err error) {
	in.pipe.close()
	in.unpacked.close()
	for _, c := range in.owned {
		err = errors.Join(err, c.Close())
	}
	in.owned = nil
	return err
}
