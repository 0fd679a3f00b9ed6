package textio

import (
	"bufio"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"io"
)

// IsGzip reports whether head begins a gzip stream. It checks every fixed field
// of the header (RFC 1952), which random bytes pass less than once in 10^10.
func IsGzip(head []byte) bool {
	if len(head) < 10 || !bytes.HasPrefix(head, []byte("\x1f\x8b\x08")) {
		return false
	}
	flags, effort, system := head[3], head[8], head[9]
	return flags < 32 && effort <= 4 && (system < 32 || system == 255)
}

// Gunzip decompresses r. Its errors say what is wrong with the file.
func Gunzip(r io.Reader) io.Reader {
	z, err := gzip.NewReader(bufio.NewReaderSize(r, HeadSize))
	if err != nil {
		return failing{explain(err)}
	}
	return decompressor{z}
}

// Inflate is Gunzip for a zlib stream.
func Inflate(r io.Reader) io.Reader {
	z, err := zlib.NewReader(bufio.NewReaderSize(r, 16<<10))
	if err != nil {
		return failing{explain(err)}
	}
	return decompressor{z}
}

type decompressor struct{ z io.Reader }

func (d decompressor) Read(p []byte) (int, error) {
	n, err := d.z.Read(p)
	return n, explain(err)
}

func explain(err error) error {
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the compressed data is cut short: copy or compress the file again")
	case corrupt, errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader),
		errors.Is(err, zlib.ErrChecksum), errors.Is(err, zlib.ErrHeader), errors.Is(err, zlib.ErrDictionary):
		return errors.New("the compressed data is damaged: copy or compress the file again")
	}
	return err
}
