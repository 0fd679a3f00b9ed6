package textio

import (
	"bufio"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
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
		return failing{explainGzip(err)}
	}
	return gunzipper{z}
}

type gunzipper struct{ z *gzip.Reader }

func (g gunzipper) Read(p []byte) (int, error) {
	n, err := g.z.Read(p)
	return n, explainGzip(err)
}

func explainGzip(err error) error {
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the gzip data is cut short: copy or compress the file again")
	case corrupt, errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader):
		return errors.New("the gzip data is damaged: copy or compress the file again")
	}
	return err
}

// RefuseContainer returns an error if head begins an archive or document that
// is not read here. Compressed bytes look random, so they must not pass for data.
func RefuseContainer(head []byte) error {
	const unpack, export = "unpack it first", "export the data as text or .npy"
	if IsGzip(head) {
		return fmt.Errorf("this is gzip inside gzip: %s", unpack)
	}
	for _, c := range []struct {
		at                  int
		magic, name, remedy string
	}{
		{0, "PK\x03\x04", "a zip archive (or .npz, .xlsx)", unpack + ", or " + export},
		{0, "\xfd7zXZ\x00", "an xz archive", unpack},
		{0, "\x28\xb5\x2f\xfd", "a zstd archive", unpack},
		{0, "7z\xbc\xaf\x27\x1c", "a 7z archive", unpack},
		{0, "Rar!\x1a\x07", "a RAR archive", unpack},
		{4, "1AY&SY", "a bzip2 archive", unpack},
		{257, "ustar", "a tar archive", unpack},
		{0, "\x89HDF\r\n", "an HDF5 file", export},
		{0, "MATLAB ", "a MATLAB file", export},
		{0, "\xd0\xcf\x11\xe0\xa1\xb1", "an Office document", export},
		{0, "\x89PNG\r\n", "a PNG picture", export},
		{0, "%PDF-", "a PDF document", export},
	} {
		if len(head) > c.at && bytes.HasPrefix(head[c.at:], []byte(c.magic)) {
			return fmt.Errorf("this is %s: %s", c.name, c.remedy)
		}
	}
	return nil
}
