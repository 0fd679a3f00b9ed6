package runs

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"time"

	"rbglab/internal/advice"
	"rbglab/internal/base/bitpack"
	"rbglab/internal/base/disk"
	"rbglab/internal/base/outfile"
)

// change opens, writes, syncs or renames a file.
func (f *Folder) change(operation, name string, do func() error) error {
	path := f.path(name)
	var err error
	if f.intercept == nil {
		err = do()
	} else {
		err = f.intercept(operation, path, do)
	}
	switch {
	case err == nil:
		return nil
	case operation == "rename" && !outfile.IsDiskFull(err):
		return fmt.Errorf("cannot replace %s: %w: close any program that has it open", path, outfile.Cause(err))
	case f.temporary:
		return advice.Errorf("cannot write %s: %v", path, outfile.Cause(err)).
			Try("choose another disk with %v, or set %s", SaveSetting, disk.Lasting().Variable)
	case f.state == Planned:
		return outfile.WriteError(path, err)
	}
	return fmt.Errorf("cannot write %s: %w: mend that, or move the whole folder to another disk", path, outfile.Cause(err))
}

// runFile is a file of the run that is open for writing.
type runFile struct {
	folder *Folder
	name   string
	file   *os.File
}

func (f *Folder) openFile(name string, flags int) (*runFile, error) {
	opened := &runFile{folder: f, name: name}
	err := f.change("open", name, func() (err error) {
		if f.temporary {
			opened.file, err = openUnlinkable(f.Dir, name, os.O_RDWR|flags)
			return err
		}
		opened.file, err = os.OpenFile(f.path(name), os.O_RDWR|flags, 0o666)
		return err
	})
	return opened, err
}

// openUnlinkable lets Windows remove a name of the file while it is open, as a move that is refused must.
func openUnlinkable(dir, name string, flags int) (*os.File, error) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	return root.OpenFile(name, flags, 0o666)
}

func (r *runFile) ReadAt(p []byte, offset int64) (int, error) { return r.file.ReadAt(p, offset) }

func (r *runFile) WriteAt(p []byte, offset int64) (n int, err error) {
	err = r.folder.change("write", r.name, func() (err error) {
		n, err = r.file.WriteAt(p, offset)
		return err
	})
	return n, err
}

func (r *runFile) Truncate(size int64) error {
	return r.folder.change("truncate", r.name, func() error { return r.file.Truncate(size) })
}

func (r *runFile) Sync() error { return r.folder.change("sync", r.name, r.file.Sync) }

// fill writes from the start of the file, and syncs.
func (r *runFile) fill(write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(io.NewOffsetWriter(r, 0), 1<<20)
	if err := write(buffer); err != nil {
		return err
	}
	if err := buffer.Flush(); err != nil {
		return err
	}
	return r.Sync()
}

// patience is how long a name is waited for. On Windows, a file cannot be replaced
// while a program has it open, as a virus scanner or a backup does for a moment.
const patience = 5 * time.Second

func (f *Folder) replace(name string, write func(io.Writer) error) error {
	return f.replaceWithin(patience, name, write)
}

// replaceWithin gives a file its name once it is whole. Under the lock, the draft can have a fixed name.
func (f *Folder) replaceWithin(wait time.Duration, name string, write func(io.Writer) error) error {
	draftName := "." + name + ".draft"
	draft, err := f.openFile(draftName, os.O_CREATE|os.O_TRUNC)
	if err != nil {
		return err
	}
	defer os.Remove(f.path(draftName))
	err = draft.fill(write)
	_ = draft.file.Close() // it was synced
	if err != nil {
		return err
	}
	return f.rename(wait, draftName, name)
}

func content(data []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

func (f *Folder) rename(wait time.Duration, from, to string) error {
	const pause = 100 * time.Millisecond
	for ; ; wait -= pause {
		err := f.change("rename", to, func() error { return os.Rename(f.path(from), f.path(to)) })
		if err == nil || wait <= 0 {
			return err
		}
		time.Sleep(pause)
	}
}

// syncNames makes the renaming so far outlast a power cut.
func (f *Folder) syncNames() error {
	return f.change("sync", ".", func() error {
		disk.SyncFolder(f.Dir)
		return nil
	})
}

// bitFile is given a run's bits from the first on, and appends those that it does not hold yet.
type bitFile struct {
	*runFile
	bits   *bitpack.Writer
	buffer *bufio.Writer
	offset int64 // of the next byte given
	held   int64 // bytes; the file's last does not count, since zeros may pad it
}

func (f *Folder) openBitFile(name string) (*bitFile, error) {
	file, err := f.openFile(name, os.O_CREATE)
	b := &bitFile{runFile: file, held: f.size(name) - 1}
	b.buffer = bufio.NewWriter(b)
	b.bits = bitpack.NewWriter(b.buffer)
	return b, err
}

func (b *bitFile) Write(p []byte) (int, error) {
	known := max(min(b.held-b.offset, int64(len(p))), 0)
	if known < int64(len(p)) {
		if _, err := b.WriteAt(p[known:], b.offset+known); err != nil {
			return 0, err
		}
	}
	b.offset += int64(len(p))
	return len(p), nil
}

func (b *bitFile) finish() error {
	if err := b.bits.Flush(); err != nil {
		return err
	}
	if err := b.buffer.Flush(); err != nil {
		return err
	}
	return b.Sync()
}
